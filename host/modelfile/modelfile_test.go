package modelfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestEverythingSurvivesARoundTrip(t *testing.T) {
	want := &File{Format: Format, Model: "own:1", Options: core.Options{"full": true, "count": 2.0, "name": `a "b"`},
		Params: map[string]float64{"a": 0.1 + 0.2, "odd name": 1e-300, "whole": 3}, Noise: map[string]float64{"18M": 1e-7, "10Y": 0},
		State:      &State{Date: "2020-01-31", Values: []float64{-1.0 / 3}, Covariance: core.Matrix{{1e21}}},
		Covariance: &Covariance{Names: []string{"a", "whole"}, Matrix: core.Matrix{{1, 0}, {0, 1e-9}}},
		Fit:        &Record{LogLik: -1.5, Converged: true, Data: []string{`C:\my "data".csv`}, Warnings: []string{"two\nlines"}}}
	d := core.Description{Params: []core.Param{{Name: "whole", Meaning: "spans\nlines"}, {Name: "odd name"}, {Name: "a"}}}
	path := filepath.Join(t.TempDir(), "model.toml")
	testkit.Must(0, os.WriteFile(path, testkit.Must(want.Encode(d)), 0o600))
	if diff := cmp.Diff(want, testkit.Must(Read(path))); diff != "" {
		t.Error(diff)
	}
}
