package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

var block = regexp.MustCompile("(?s)```(sh|toml)\n(.*?)```")

// TestGuide runs the guide's commands in order. A TOML block is saved under the name in its first line.
func TestGuide(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	dir := t.TempDir()
	blocks := block.FindAllStringSubmatch(string(testkit.Must(os.ReadFile(filepath.Join("..", "..", "..", "docs", "guide.md")))), -1)
	for _, b := range blocks {
		if b[1] == "toml" {
			name, _, _ := strings.Cut(strings.TrimPrefix(b[2], "# "), "\n")
			testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(b[2]), 0o600))
			continue
		}
		shell := exec.CommandContext(t.Context(), "sh", "-ec", b[2])
		shell.Dir = dir
		if out, err := shell.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", b[2], err, out)
		}
	}
	for _, name := range []string{"run/report.html", "scenarios.parquet", "premia.csv", "today/model.toml", "ranking/report.html"} {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || info.Size() == 0 {
			t.Errorf("the guide did not make %s", name)
		}
	}
}
