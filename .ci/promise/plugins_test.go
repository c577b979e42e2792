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

// TestReleasedPlugins runs the released plugins under both hosts. Between them the cases make every call of the protocol.
func TestReleasedPlugins(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind, model, state string
		yield, loglik      float64 // tolerances; with none for the likelihood, only yields are compared
	}{
		{"declarative", "afns:0", "0.05,-0.02,0.01", 1e-10, 1e-6},
		{"declarative with square roots", "cir:2", "0.02,0.01", 1e-10, 1e-6},
		{"declarative in discrete time", "quadratic:Q3.2", "0.01,0.1,0.1", 1e-10, 0},
		// Each host is within 0.1 bp of the PDE's solution.
		{"rate function", "black:1", "0.002", 0.2e-4, 0},
		{"prices itself", "black:afns", "0.03,-0.035,-0.02", 1e-10, 1e-6},
	} {
		t.Run(c.kind, func(t *testing.T) {
			t.Parallel()
			before, after := install(t, *released, *released), install(t, *today, *released)
			family, _, _ := strings.Cut(c.model, ":")
			if path := filepath.Join(*released, "tenor-plugin-"+family); !strings.Contains(after.output(t, "plugin list"), path) {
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
	t.Run("fit", func(t *testing.T) {
		t.Parallel()
		agree(t, install(t, *released, *released), install(t, *today, *released), "fit vasicek:2 yields.csv --noise common", 0.01)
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
		if gap := math.Abs(got[i] - want[i]); gap > tolerance {
			t.Errorf("tenor %s: got %v, want %v, a gap of %.3g with tolerance %g", line, got[i], want[i], gap, tolerance)
		}
	}
}
