package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestAgreesWithTheCommand(t *testing.T) {
	dir := t.TempDir()
	testkit.Must(0, testkit.Build(dir, "examples/library", "host/cmd/tenor", "plugins/afns/cmd/tenor-plugin-afns"))
	run := func(program string, args ...string) []byte {
		command := exec.CommandContext(t.Context(), filepath.Join(dir, program), args...)
		command.Dir = dir
		return testkit.Must(command.Output())
	}
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "yields.csv"), run("tenor", "demo", "--csv"), 0o600))
	got := string(run("library", "yields.csv", "run"))
	var want struct{ Forecasts []struct{ Mean, SD float64 } }
	testkit.Must(0, json.Unmarshal(run("tenor", "forecast", "run", "--horizons", "1Y", "--maturities", "10Y", "--json"), &want))
	if f := want.Forecasts[0]; !strings.Contains(got, "converged true") || !strings.Contains(got, fmt.Sprintf("%.2f%%, sd %.2f", 100*f.Mean, 100*f.SD)) {
		t.Errorf("got %s, want the forecast %+v", got, f)
	}
}
