//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestCtrlCSavesTheBestPoint(t *testing.T) {
	dir := t.TempDir()
	data, model := filepath.Join(dir, "yields.csv"), filepath.Join(dir, "model.toml")
	testkit.Must(0, os.WriteFile(data, testkit.Must(exec.CommandContext(t.Context(), "tenor", "demo", "--csv").Output()), 0o600))
	// This fit takes minutes. A slow machine may not reach its first point in time, so the wait grows.
	for wait := time.Second; ; wait *= 3 {
		fit := exec.CommandContext(t.Context(), "tenor", "fit", "cir:5", data, "--optimizer", "nelder-mead", "--search", "wide", "--out", dir)
		testkit.Must(0, fit.Start())
		time.Sleep(wait)
		testkit.Must(0, fit.Process.Signal(os.Interrupt))
		_ = fit.Wait() // its exit code is checked
		if _, err := os.Stat(model); err == nil && fit.ProcessState.ExitCode() == 3 {
			break
		} else if wait > 20*time.Second {
			t.Fatalf("%v; %v", fit.ProcessState, err)
		}
	}
	if _, ok := field(tenorJSON(t, "filter", model, data), "loglik").(float64); !ok {
		t.Error("the saved model has no likelihood")
	}
}
