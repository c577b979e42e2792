package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/internal/testkit"
)

var whole = Shard{1, 1}

func quiet(int, int) {}

// scripted is work whose results the test chooses.
type scripted func(job int) (any, error)

func (scripted) prepare(context.Context, *Folder) error       { return nil }
func (s scripted) do(_ context.Context, job int) (any, error) { return s(job) }

var converges = scripted(func(int) (any, error) { return outcome{Converged: true}, nil })

func newStudyFolder(t *testing.T, jobs int, truth ...Value) *Folder {
	return testkit.Must(Create(t.TempDir(), Settings{Study: &Design{Truth: truth}}, regular(5, 1, 1), jobs))
}

func wantInvalid(t *testing.T, err error, words string) {
	t.Helper()
	if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want invalid input with %q", err, words)
	}
}

func mustRun(t *testing.T, f *Folder, work Work, shard Shard) {
	t.Helper()
	if err := f.Run(t.Context(), work, shard, quiet); err != nil {
		t.Fatal(err)
	}
}

func TestTallyAccountsForEveryReplication(t *testing.T) {
	with := func(converged bool, value, se float64, status estimate.Status) outcome {
		return outcome{Converged: converged, Estimates: []estimated{{"a", value, Number(se), status}, {"b", 1, Number(math.NaN()), estimate.Fixed}}}
	}
	outcomes := []outcome{with(true, 1, 0.52, estimate.Estimated), {Failure: "no luck"}, with(true, 3, 0.5, estimate.Estimated),
		with(false, 100, 1, estimate.Estimated), with(true, 8, math.NaN(), estimate.AtBound)}
	f := newStudyFolder(t, 5, Value{"a", 2}, Value{"b", 1})
	mustRun(t, f, scripted(func(job int) (any, error) { return outcomes[job-1], nil }), whole)
	tally := testkit.Must(f.Tally())
	if want := (Health{3, []int{4}, []Failure{{2, "no luck"}}}); !reflect.DeepEqual(tally.Health, want) || !reflect.DeepEqual(tally.Names, []string{"a"}) {
		t.Errorf("got %+v of %v, want %+v of a alone", tally.Health, tally.Names, want)
	}
	a := tally.Params["a"]
	testkit.Near(t, "a", convert[float64]([]Number{a.Mean, a.Median, a.Bias, a.SD, a.RMSE, a.MeanSE, a.Coverage, Number(a.NoSE), Number(a.AtBound)}),
		[]float64{4, 3, 2, math.Sqrt(13), math.Sqrt(38.0 / 3), 0.51, 0.5, 1, 1}, 1e-12)
	var rows []string
	for row := range tally.Detail {
		rows = append(rows, strings.Join(row, ","))
	}
	if got, want := strings.Join(rows, " "), "replication,converged,loglik,a,a_se 1,true,0,1,0.52 2,false,,, 3,true,0,3,0.5 4,false,0,100,1 5,true,0,8,"; got != want {
		t.Errorf("got the rows %s, want %s", got, want)
	}
}

func TestMergeNamesMissingParts(t *testing.T) {
	f := newStudyFolder(t, 7)
	mustRun(t, f, converges, Shard{1, 4})
	mustRun(t, f, converges, Shard{4, 4})
	_, err := testkit.Must(Open(f.Dir)).Tally()
	wantInvalid(t, err, "lacks 4 of 7 replications: 2-3, 6-7; the unfinished shards are 2-3 of 4")
}

func TestInterruptedJobIsNotSaved(t *testing.T) {
	f := newStudyFolder(t, 3)
	ctx, cancel := context.WithCancel(t.Context())
	err := f.Run(ctx, scripted(func(int) (any, error) { cancel(); return outcome{}, nil }), whole, quiet)
	if pending := f.Pending(whole); !errors.Is(err, context.Canceled) || len(pending) != 3 {
		t.Errorf("got the error %v with %v pending", err, pending)
	}
}

func TestForeignAndDamagedFilesAreRefused(t *testing.T) {
	other := newStudyFolder(t, 1, Value{"a", 1})
	mustRun(t, other, converges, whole)
	for _, c := range []struct{ file, contents, words string }{
		{"jobs/000001.json", string(testkit.Must(os.ReadFile(other.jobPath(1)))), "comes from other settings"},
		{"jobs/000001.json", `{"job":1,`, "000001.json is damaged"},
		{panelFile, "{}", "panel.json is not the one"},
		{manifestFile, "{", "is damaged"},
		{manifestFile, `{"format":2}`, "use a newer tenor"},
	} {
		f := newStudyFolder(t, 1)
		mustRun(t, f, converges, whole)
		if err := os.WriteFile(filepath.Join(f.Dir, c.file), []byte(c.contents), 0o666); err != nil {
			t.Fatal(err)
		}
		f, err := Open(f.Dir)
		if err == nil {
			_, err = f.Tally()
		}
		wantInvalid(t, err, c.words)
	}
}

func TestSeedsThatAFloatWouldConfuseDiffer(t *testing.T) {
	dir, panel := t.TempDir(), regular(5, 1, 1)
	testkit.Must(Create(dir, Settings{Seed: 1 << 60, Study: &Design{}}, panel, 1))
	_, err := Create(dir, Settings{Seed: 1<<60 + 1, Study: &Design{}}, panel, 1)
	wantInvalid(t, err, "seed was 1152921504606846976 and is now 1152921504606846977")
}

// The folders in testdata/format1 were written by tenor 0.1.0. Never regenerate them.
func TestFoldersOfFormat1StillOpen(t *testing.T) {
	for dir, summary := range map[string]any{
		"study":    testkit.Must(testkit.Must(Open("testdata/format1/study")).Tally()),
		"backtest": testkit.Must(testkit.Must(Open("testdata/format1/backtest")).Scorecard()),
	} {
		var got, want any
		err := errors.Join(json.Unmarshal(testkit.Must(json.Marshal(summary)), &got),
			json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join("testdata/format1", dir, ResultFile))), &want))
		if err != nil {
			t.Fatal(err)
		}
		wantFields(t, dir, got, want)
	}
}

// wantFields checks that JSON still has every value it had, but for rounding. It may have more.
func wantFields(t *testing.T, path string, got, want any) {
	switch want := want.(type) {
	case map[string]any:
		for name, field := range want {
			wantFields(t, path+"."+name, got.(map[string]any)[name], field)
		}
	case []any:
		for i, item := range want {
			wantFields(t, fmt.Sprint(path, ".", i), got.([]any)[i], item)
		}
	case float64:
		testkit.Near(t, path, []float64{got.(float64)}, []float64{want}, 1e-12*math.Abs(want))
	default:
		if got != want {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
}
