package solverbench_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"image/png"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/host/solverbench"
)

type refusing struct{}

func (refusing) Solve(context.Context, core.PDEProblem, core.Grid, []float64) (*core.Surfaces, error) {
	return nil, core.Invalidf("unstable")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRunAndWrite(t *testing.T) {
	list, err := solverbench.BuiltIn("adi")
	must(t, err)
	list = append(list, solverbench.Solver{Name: "broken", Solver: refusing{}})
	results, err := solverbench.Run(t.Context(), list, solverbench.Options{Patience: time.Nanosecond})
	must(t, err)
	if len(results) != 2*len(solverbench.Problems()) {
		t.Fatalf("got %d results, want one for each solver and problem", len(results))
	}
	for _, r := range results {
		measured := r.Failure == "" && r.ErrorBP > 0 && r.ErrorBP < 5 && r.Time > 0 && r.Bytes > 0
		failed := r.Failure == "unstable" && math.IsNaN(r.ErrorBP)
		if r.Solver == "adi" && !measured || r.Solver == "broken" && !failed {
			t.Errorf("got %+v", r)
		}
	}

	var table, records, svg, image bytes.Buffer
	must(t, errors.Join(solverbench.WriteTable(&table, results), solverbench.WriteCSV(&records, results),
		solverbench.WritePlot(&svg, results, "svg"), solverbench.WritePlot(&image, results, "png")))
	if !strings.Contains(table.String(), "failed: unstable") || !strings.Contains(svg.String(), "high-correlation") {
		t.Errorf("the table lacks the failures, or the plot a panel:\n%s", &table)
	}
	rows, err := csv.NewReader(&records).ReadAll()
	if err != nil || len(rows) != len(results)+1 || rows[1][2] != "101x101 nodes, 10 steps" {
		t.Errorf("got CSV %v (%v)", rows, err)
	}
	_, err = png.Decode(&image)
	must(t, err)
}

func TestRefusals(t *testing.T) {
	_, unknownSolver := solverbench.BuiltIn("euler")
	_, unknownProblem := solverbench.Run(t.Context(), nil, solverbench.Options{Problems: []string{"heston"}})
	for _, err := range []error{unknownSolver, unknownProblem, solverbench.WritePlot(nil, nil, "gif"), solverbench.WritePlot(nil, nil, "svg")} {
		if !errors.Is(err, core.ErrInvalid) {
			t.Errorf("got %v, want invalid input", err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solverbench.Run(ctx, []solverbench.Solver{{Name: "adi", Solver: pde.ADI{}}}, solverbench.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: got %v", err)
	}
}

// The times are for people to read. What is tested is that the work timed gives right answers.
func TestTargets(t *testing.T) {
	before := linalg.Active()
	results, err := solverbench.Targets(t.Context())
	must(t, err)
	if r := results[0]; r.Size != "101x101 nodes, 120 steps" || !(r.ErrorBP < 0.01) {
		t.Errorf("got %+v", r)
	}
	if r := results[1]; !(r.ErrorBP < 0.1) {
		t.Errorf("got %+v", r)
	}
	if first, last := results[2], results[len(results)-1]; !(math.Abs(first.ErrorBP-last.ErrorBP) < 1e-6) {
		t.Errorf("the back ends disagree: %+v and %+v", first, last)
	}
	exponentials, err := solverbench.Exponentials(t.Context())
	must(t, err)
	if len(exponentials) != 5*len(results[2:]) || linalg.Active() != before {
		t.Errorf("got %d exponentials, and the back end went from %s to %s", len(exponentials), before, linalg.Active())
	}
}
