package promise_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// storedBatches are commands that keep their jobs in a folder, which the pattern finds.
var storedBatches = []struct {
	name, since, truth, line, folder string
}{
	{
		name: "study", folder: "run",
		truth: "fit vasicek:1 yields.csv --out truth" + quick,
		line:  "study truth/model.toml --like yields.csv --replications 4 --volatility 1Y --out run",
	},
	{
		name: "backtest", folder: "run",
		line: "backtest vasicek:1 yields.csv --horizons 1M,6M --out run" + quick,
	},
	{
		name: "study with persistent errors", since: "8f6934c", folder: "run",
		truth: "fit vasicek:1 yields.csv --errors persistent --out truth" + quick,
		line:  "study truth/model.toml --like yields.csv --errors persistent --replications 4 --out run",
	},
	{
		name: "backtest with surveys and a walk", since: "8f6934c", folder: "run",
		line: "backtest afns:0 wide.csv --test-from 2014 --surveys surveys.csv --mean-reversion unit-root --out run" + quick,
	},
	{
		name: "bootstrap", since: "8f6934c", folder: "run/bootstrap-*",
		line: "fit vasicek:1 yields.csv --out run" + bootstrap,
	},
}

// TestStoredBatches merges the finished folders of each release, and goes on with its half-finished ones.
func TestStoredBatches(t *testing.T) {
	t.Parallel()
	for _, c := range storedBatches {
		eachRelease(t, c.since, c.name, func(t *testing.T, r release) {
			before := r.install(t)
			if c.truth != "" {
				before.output(t, c.truth)
			}
			before.output(t, c.line+" --shard 1/2")
			folder := before.find(t, c.folder)
			// A folder's jobs must all come from one plugin binary, and one version of tenor.
			resumed, repeated := before.handOver(t, r.bin()), before.handOver(t, r.bin())
			resume, merge := []string{"batch run " + folder}, []string{"batch merge " + folder}
			finished := before.answers(t, resume)

			merged := before.handOver(t, *today)
			for _, summary := range []string{"result.json", "detail.csv"} {
				check(t, os.Remove(filepath.Join(merged.dir, folder, summary)))
			}
			sameValues(t, before.answers(t, merge), merged.answers(t, merge), leeway{corrected: corrected(r, c.name)})

			if resumed.version(t) != before.version(t) {
				_, refusal, code := resumed.run(t, strings.Fields(resume[0])...)
				if code != 2 || !strings.Contains(refusal, before.version(t)) {
					t.Errorf("another version's folder must be refused by name, but got exit code %d\n%s", code, refusal)
				}
				return
			}
			refitted := leeway{approximate: true, corrected: corrected(r, c.name)}
			sameValues(t, finished, resumed.answers(t, resume), refitted)

			before.output(t, c.line)
			repeated.output(t, c.line+formerDefaults[r.commit+" "+c.name])
			sameValues(t, before.answers(t, nil), repeated.answers(t, nil), refitted)
		})
	}
}

// find returns the one path that matches a pattern.
func (in installation) find(t *testing.T, pattern string) string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(in.dir, pattern))
	if err != nil || len(paths) != 1 {
		t.Fatalf("%s matches %v: %v", pattern, paths, err)
	}
	path, err := filepath.Rel(in.dir, paths[0])
	check(t, err)
	return path
}

func (in installation) version(t *testing.T) string {
	t.Helper()
	return parse(t, ".json", in.output(t, "version --json")).(map[string]any)["version"].(string)
}
