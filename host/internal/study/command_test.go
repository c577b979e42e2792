//go:build unix

package study_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/internal/testkit"
)

// bin holds tenor and a plugin.
var bin string

func TestMain(m *testing.M) {
	bin = testkit.Must(os.MkdirTemp("", "tenor's bin "))
	code := 1
	if err := testkit.Build(bin, "host/cmd/tenor", "plugins/cir/cmd/tenor-plugin-cir"); err != nil {
		fmt.Fprintln(os.Stderr, err)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(bin)
	os.Exit(code)
}

const (
	studyLine    = "study testdata/cir.toml --like testdata/yields.csv --replications 5 --volatility 1Y"
	backtestLine = "backtest cir:1 testdata/yields.csv --paths 100 --window rolling --filter inversion --exact 2Y --to 2013 --refit-every 6"
)

// command runs tenor with a line's words and then more.
func command(line string, more ...string) *exec.Cmd {
	return exec.Command(filepath.Join(bin, "tenor"), append(strings.Fields(line), more...)...)
}

// expect checks the exit code and some words on stderr, and returns stdout.
func expect(t *testing.T, code int, words, line string, more ...string) string {
	t.Helper()
	c := command(line, more...)
	var complaints bytes.Buffer
	c.Stderr = &complaints
	out, err := c.Output()
	if c.ProcessState.ExitCode() != code || !strings.Contains(complaints.String(), words) {
		t.Fatalf("%s %s: got %v, want exit %d with %q:\n%s", line, more, err, code, words, &complaints)
	}
	return string(out)
}

func TestCoresAndShardsGiveTheSameResult(t *testing.T) {
	for _, line := range []string{studyLine, backtestLine} {
		t.Setenv("GOMAXPROCS", "1")
		want := expect(t, 0, "", line, "--json", "--out", t.TempDir())
		t.Setenv("GOMAXPROCS", "4")
		many, dir := expect(t, 0, "", line, "--json", "--out", t.TempDir()), t.TempDir()
		expect(t, 0, "", line, "--shard", "2/2", "--out", dir)
		expect(t, 2, "the unfinished shards are 1 of 2", "batch merge", dir)
		expect(t, 0, "", "batch run --shard 1/2", dir)
		merged := expect(t, 0, "", "batch merge --json", dir)
		if saved := string(testkit.Must(os.ReadFile(filepath.Join(dir, "result.json")))); many != want || merged != want || saved != want {
			t.Errorf("%s: on one core\n%s\non many\n%s\nin shards\n%s\nsaved\n%s", line, want, many, merged, saved)
		}
	}
}

func TestStoppedStudyResumes(t *testing.T) {
	want := expect(t, 0, "", studyLine, "--replications", "20", "--json", "--out", t.TempDir())
	var fields struct {
		Replications int
		Params       map[string]struct{ Mean, SD float64 }
	}
	if err := json.Unmarshal([]byte(want), &fields); err != nil || fields.Replications != 20 {
		t.Fatalf("%v in %s", err, want)
	}
	testkit.Near(t, "sigma1", []float64{fields.Params["sigma1"].Mean, fields.Params["sigma1"].SD}, []float64{0.06, 0.005}, 0.004)
	for signal, code := range map[os.Signal]int{os.Interrupt: 3, os.Kill: -1} {
		dir := t.TempDir()
		c := command(studyLine, "--replications", "5000", "--out", dir)
		if err := c.Start(); err != nil {
			t.Fatal(err)
		}
		var first os.FileInfo
		for deadline := time.Now().Add(20 * time.Second); first == nil && time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
			first, _ = os.Stat(filepath.Join(dir, "jobs", "000001.json"))
		}
		if _, _ = c.Process.Signal(signal), c.Wait(); c.ProcessState.ExitCode() != code {
			t.Errorf("%v: got %v, want exit %d", signal, c.ProcessState, code)
		}
		if got := expect(t, 0, "already has", studyLine, "--replications", "20", "--json", "--out", dir); got != want {
			t.Errorf("%v: got\n%s\nwant\n%s", signal, got, want)
		}
		if !os.SameFile(first, testkit.Must(os.Stat(filepath.Join(dir, "jobs", "000001.json")))) {
			t.Errorf("%v: a finished replication was done again", signal)
		}
	}
}

func TestResumingWithOtherSettingsIsRefused(t *testing.T) {
	dir := t.TempDir()
	expect(t, 0, "", studyLine, "--out", dir)
	for change, words := range map[string]string{
		"--seed 2":          "seed was 1 and is now 2",
		"--to 2014":         "the data differs",
		"--noise common":    "flags.noise was not set and is now [common]",
		"--search standard": "flags.search was [none]",
		"--set feller=true": "options.feller was false and is now true",
	} {
		expect(t, 2, words, studyLine+" "+change, "--out", dir)
	}
	if table := expect(t, 0, "already has 5 of 6", studyLine, "--replications", "6", "--se", "opg", "--csv", "--out", dir); !strings.Contains(table, "\nkappa1,0.5,") {
		t.Errorf("got %s", table)
	}
	// Another build of the plugin may be another model.
	other := t.TempDir()
	writeProgram(t, other, "tenor-plugin-cir", fmt.Sprintf("exec %q", filepath.Join(bin, "tenor-plugin-cir")))
	t.Setenv("TENOR_PLUGIN_PATH", other)
	expect(t, 2, "plugin_sha256 differs", "batch run", dir)
}

func TestStudyWithNoConvergedFitExits3(t *testing.T) {
	expect(t, 3, "5 of 5 replications (1-5) did not converge", studyLine, "--fix", "sigma1=0.5", "--max-iterations", "1", "--out", t.TempDir())
}

func TestBacktestIgnoresValuesFittedOnItsFuture(t *testing.T) {
	dir := t.TempDir()
	expect(t, 0, "", "fit cir:1 testdata/yields.csv --out", dir)
	fromFile := expect(t, 0, "only its model and options are used", "backtest --json --paths 100", dir, "testdata/yields.csv")
	if fromFile != expect(t, 0, "", "backtest --json --paths 100 cir:1 testdata/yields.csv") {
		t.Error("the file's values changed the result")
	}
	expect(t, 2, "result.json of another command", studyLine, "--out", dir)
}

func TestBadInputLeavesNoFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	for line, words := range map[string]string{
		"study cir:1 --like testdata/yields.csv":        "give a model file",
		"study testdata/cir.toml":                       "give --like",
		studyLine + " --replications 0":                 "--replications must be",
		studyLine + " --shard 0/3":                      "I from 1 to N",
		studyLine + " --fix kapa1=1":                    "kappa1",
		studyLine + " --every quarter --to 2011":        "too few dates",
		studyLine + " --sbatch=--time=1":                "go with --slurm",
		studyLine + " --slurm --sbatch=--array=1":       "tenor sets the array",
		backtestLine + " --horizons 10Y":                "only 24 follow",
		backtestLine + " --test-from 2010-06":           "the first window, to 2010-05-31: too few dates",
		backtestLine + " --interval 90":                 "between 0 and 1",
		backtestLine + " --refit-every 0":               "at least 1",
		backtestLine + " --every quarter --horizons 1M": "not near a whole number of dates",
	} {
		expect(t, 2, words, line, "--out", dir)
		if _, err := os.Stat(dir); err == nil {
			t.Fatalf("%s made its folder", line)
		}
	}
	expect(t, 2, "need --out", backtestLine+" --shard 1/2")
}

func writeProgram(t *testing.T, dir, name, body string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+body+"\n"), 0o777); err != nil {
		t.Fatal(err)
	}
}

// This checks the scripts and sbatch's arguments with a stand-in; .ci/slurm uses a real cluster.
func TestBatchScriptsSurviveAwkwardPaths(t *testing.T) {
	fake, dir := t.TempDir(), filepath.Join(t.TempDir(), "it's \"odd\" $HOME `x` \\ %j\n")
	writeProgram(t, fake, "sbatch", `printf '%s\0' "$@" >>"$0.args"; echo 'a welcome'; echo '41;cluster'`)
	t.Setenv("PATH", fake)
	expect(t, 0, "", studyLine, "--slurm", "--shards", "2", "--sbatch=--comment=a b,c", "--out", dir)
	args := strings.Split(string(testkit.Must(os.ReadFile(filepath.Join(fake, "sbatch.args")))), "\x00")
	for _, want := range []string{"--comment=a b,c", "--array=1-2", "--dependency=afterany:41"} {
		if !slices.Contains(args, want) {
			t.Errorf("sbatch got %q, without %s", args, want)
		}
	}
	var log []byte
	for task, script := range []string{"shard.sh", "shard.sh", "merge.sh"} {
		c := exec.Command("/bin/sh", filepath.Join(dir, "slurm", script))
		c.Dir, c.Env = fake, []string{fmt.Sprint("SLURM_ARRAY_TASK_ID=", task+1)}
		log = testkit.Must(c.Output())
	}
	if want := expect(t, 0, "", studyLine, "--out", t.TempDir()); string(log) != want {
		t.Errorf("got\n%s\nwant\n%s", log, want)
	}
}
