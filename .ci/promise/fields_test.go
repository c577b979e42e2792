package promise_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

const quick = " --search none --noise common"

// sessions hold every command, with the flags that add fields. A line may use the files of those above it.
var sessions = map[string][]string{
	"look": {
		"version", "models", "describe afns:0", "describe cir:2", "describe macro:constant", "describe black:1",
		"data yields.csv", "data yields.csv --quote par --every quarter",
		"plugin list", "plugin new mine --dir mine", "plugin check vasicek:1",
		"bench solvers --solver adi --problem paper-10 --patience 1ms --out bench",
	},
	"estimate": {
		"demo vasicek:1 --out demo" + quick,
		"fit vasicek:2 yields.csv --noise common --fix kappa2=3,sigma2=0.002,lambda2=0 --out run",
		"fit vasicek:1 yields.csv --exact 2Y --test-from 2014 --fix lambda1=0 --out exact" + quick,
		"fit vasicek:1 yields.csv --method sse --search none --out sse",
		"fit black.toml yields.csv --fix q1=1.2 --max-iterations 1 --out shadow" + quick, // at q1 = 1 these data leave alpha without a standard error
		"filter run/model.toml yields.csv --out filtered",
		"compare vasicek:1 cir:1 --data yields.csv --test-from 2014 --out ranking" + quick,
		"fit macro:observed-cir yields.csv --macro macro.csv --series short_rate=rate --series mood:+50 --match 2Y --match-date 2012-12-31 --out macro",
	},
	"use": {
		"fit cir:1 yields.csv --out run" + quick,
		"check run", "curve run", "curve run --method mc --paths 1000", "curve black.toml --state=0.01",
		"volatility run/model.toml yields.csv --horizon 3M --split 2013",
		"distribution run yields.csv --paths 1000",
		"forecast run --below 0.01 --observed --paths 1000",
		"simulate run --paths 256 --horizon 1Y --out scenarios.csv",
		"simulate run --paths 256 --horizon 1Y --measure q",
		"simulate run --like yields.csv --out like.csv",
		"premia run", "premia run yields.csv",
		"risk run portfolio.toml --paths 10000",
		"debt run strategies.toml --paths 1000 --horizon 2Y",
		"report run yields.csv --out page.html",
	},
	"batch": {
		"fit cir:1 yields.csv --out run" + quick,
		"study run/model.toml --like yields.csv --replications 3 --volatility 1Y --out study",
		"backtest vasicek:1 yields.csv --horizons 1M,6M --out backtest" + quick,
		"study run/model.toml --like yields.csv --replications 2 --shard 1/2 --out parts",
		"batch run parts --shard 2/2", "batch merge parts",
	},
}

func TestFields(t *testing.T) {
	t.Parallel()
	for name, lines := range sessions {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			before, after := install(t, *released, *released), install(t, *today, *today)
			count := 0
			for _, line := range lines {
				line += " --json"
				count += keeps(t, "tenor "+line, fieldsOf(t, ".json", before.output(t, line)), fieldsOf(t, ".json", after.output(t, line)))
			}
			check(t, fs.WalkDir(os.DirFS(before.dir), ".", func(path string, entry fs.DirEntry, err error) error {
				if err != nil || entry.IsDir() {
					return err
				}
				old, err := os.ReadFile(filepath.Join(before.dir, path))
				if now, lost := os.ReadFile(filepath.Join(after.dir, path)); lost != nil {
					t.Errorf("%s is no longer written", path)
				} else {
					count += keeps(t, path, fieldsOf(t, filepath.Ext(path), string(old)), fieldsOf(t, filepath.Ext(path), string(now)))
				}
				return err
			}))
			t.Logf("compared %d fields", count)
		})
	}
}

func TestEveryCommandHasASession(t *testing.T) {
	t.Parallel()
	lines := slices.Concat(slices.Collect(maps.Values(sessions))...)
	for _, command := range commands(t, install(t, *released, *released), "") {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(" "+line+" ", command+" ") }) {
			t.Errorf("no session runs tenor%s", command)
		}
	}
}

// fields maps each path in a document to the types found there. The entries of a list share one path.
type fields map[string][]string

func fieldsOf(t *testing.T, extension, text string) fields {
	t.Helper()
	found := fields{}
	var document any
	switch extension {
	case ".json":
		check(t, json.Unmarshal([]byte(text), &document))
	case ".toml":
		check(t, toml.Unmarshal([]byte(text), &document))
	case ".csv":
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "#") {
				for heading := range strings.SplitSeq(strings.TrimSpace(line), ",") {
					found["column "+heading] = nil
				}
				break
			}
		}
		return found
	default:
		return found
	}
	found.add("", document)
	return found
}

func (f fields) add(path string, value any) {
	kind := fmt.Sprintf("%T", value)
	switch value := value.(type) {
	case nil:
		if f[path] == nil {
			f[path] = nil // the field is there, but null has no type
		}
		return
	case map[string]any:
		kind = "object"
		for key, entry := range value {
			f.add(path+"."+key, entry)
		}
	case []any:
		kind = "list"
		for _, entry := range value {
			f.add(path+"[]", entry)
		}
	}
	if !slices.Contains(f[path], kind) {
		f[path] = append(f[path], kind)
		slices.Sort(f[path])
	}
}

// keeps checks that no field is lost or has changed its type, and returns how many it looked at.
func keeps(t *testing.T, what string, before, after fields) int {
	t.Helper()
	lost := "none"
	for _, path := range slices.Sorted(maps.Keys(before)) {
		got, ok := after[path]
		switch want := before[path]; {
		case strings.HasPrefix(path, lost+".") || strings.HasPrefix(path, lost+"["):
		case !ok && (strings.HasSuffix(path, "warnings[]") || strings.HasSuffix(path, "notes[]")): // there may be less to say
		case !ok:
			t.Errorf("%s: %s is gone", what, path)
			lost = path
		case want != nil && !slices.Equal(got, want):
			t.Errorf("%s: %s was %v, and is %v", what, path, want, got)
		}
	}
	return len(before)
}
