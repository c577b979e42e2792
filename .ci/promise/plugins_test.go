package promise_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type numbers struct {
	Yields []float64
	LogLik *float64
}

// Between them, these models make the calls that price and filter.
var pluginModels = []struct {
	kind, since, model, state string
	yield, loglik             float64 // tolerances; with none for the likelihood, only yields are compared
}{
	{"declarative", "", "afns:0", "0.05,-0.02,0.01", 1e-10, 1e-6},
	{"declarative with square roots", "", "cir:2", "0.02,0.01", 1e-10, 1e-6},
	{"declarative in discrete time", "", "quadratic:Q3.2", "0.01,0.1,0.1", 1e-10, 0},
	// Each host is within 0.1 bp of the PDE's solution.
	{"rate function", "", "black:1", "0.002", 0.2e-4, 0},
	{"prices itself", "", "black:afns", "0.03,-0.035,-0.02", 1e-10, 1e-6},
	{"allows arbitrage", "8f6934c", "afns:dns", "0.05,-0.02,0.01", 1e-10, 1e-6},
	{"has a floor and forward rates", "8f6934c", "black:wu-xia", "-0.14,-0.02,0", 1e-10, 0},
}

// These fits make the calls that only estimation does.
var pluginFits = []struct{ kind, since, line string }{
	{"search", "", "fit vasicek:2 yields.csv --noise common"},
	{"series", "", "fit macro:constant wide.csv --search none" + latentFactors},
	{"portfolios", "8f6934c", "fit gaussian:jsz wide.csv" + quick},
	{"parameters of P alone", "8f6934c", "fit afns:0 wide.csv --mean-reversion unit-root" + quick},
}

// TestReleasedPlugins runs each release's plugins under its own host and today's.
func TestReleasedPlugins(t *testing.T) {
	t.Parallel()
	for _, c := range pluginModels {
		eachRelease(t, c.since, c.kind, func(t *testing.T, r release) {
			before, after := r.install(t), install(t, *today, r.bin())
			family, _, _ := strings.Cut(c.model, ":")
			if path := filepath.Join(r.bin(), "tenor-plugin-"+family); !strings.Contains(after.output(t, "plugin list"), path) {
				t.Fatalf("today's host does not use %s", path)
			}
			file := []byte(before.output(t, "describe --toml "+c.model))
			check(t, os.WriteFile(filepath.Join(before.dir, "model.toml"), file, 0o600))
			check(t, os.WriteFile(filepath.Join(after.dir, "model.toml"), file, 0o600))
			agree(t, before, after, "curve model.toml --state="+c.state, c.yield)
			if c.loglik > 0 {
				agree(t, before, after, "filter model.toml yields.csv", c.loglik)
			}
		})
	}
	for _, c := range pluginFits {
		eachRelease(t, c.since, c.kind, func(t *testing.T, r release) {
			agree(t, r.install(t), install(t, *today, r.bin()), c.line, 0.01)
		})
	}
	eachRelease(t, "8f6934c", "needs a curve", func(t *testing.T, r release) {
		before, after := r.install(t), install(t, *today, r.bin())
		lines := []string{"calibrate vasicek:hull-white" + market}
		sameValues(t, before.answers(t, lines), after.answers(t, lines), leeway{approximate: true})
	})
}

// agree compares the yields or the log-likelihood that two installations print.
func agree(t *testing.T, before, after installation, line string, tolerance float64) {
	t.Helper()
	read := func(in installation) []float64 {
		var n numbers
		check(t, json.Unmarshal([]byte(in.output(t, line+" --json")), &n))
		if n.LogLik != nil {
			return []float64{*n.LogLik}
		}
		return n.Yields
	}
	want, got := read(before), read(after)
	if len(want) == 0 || len(got) != len(want) {
		t.Fatalf("tenor %s: got %v, want %v", line, got, want)
	}
	for i := range want {
		if gap := math.Abs(got[i] - want[i]); !(gap <= tolerance) {
			t.Errorf("tenor %s: got %v, want %v, a gap of %.3g with tolerance %g", line, got[i], want[i], gap, tolerance)
		}
	}
}
