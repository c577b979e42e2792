// Package testkit holds what tests in several packages share.
package testkit

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// DataFile is the path of a public data file. It skips the test if TENOR_DATA is unset.
func DataFile(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("TENOR_DATA")
	if dir == "" {
		t.Skip("TENOR_DATA is unset, so tests on public data are skipped")
	}
	return filepath.Join(dir, name)
}

// Build compiles main packages, named by their paths in this module, into a folder.
func Build(dir string, packages ...string) error {
	args := []string{"build", "-o", dir + string(filepath.Separator)}
	for _, p := range packages {
		args = append(args, "github.com/tenor-rates/tenor/"+p)
	}
	build := exec.Command("go", args...)
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	return nil
}

// Near fails the test unless each value is within a tolerance of the one wanted.
func Near(t testing.TB, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %d values, want %d", name, len(got), len(want))
	}
	for i, w := range want {
		if err := math.Abs(got[i] - w); !(err <= tolerance) {
			t.Errorf("%s[%d]: got %.15g, want %.15g, error %.3g, tolerance %.3g", name, i, got[i], w, err, tolerance)
		}
	}
}

// Must returns a value, or panics, which fails the test with the error and its place.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
