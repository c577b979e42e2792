package scaffold

import (
	"bytes"
	"errors"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

const checkout = "../../.."

func TestModulePassesItsOwnTestOffline(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "with space")
	m := testkit.Must(Write(Request{Name: "My-Model", Dir: dir, SDK: checkout}))
	source := testkit.Must(os.ReadFile(filepath.Join(dir, "model.go")))
	if lines := bytes.Count(source, []byte("\n")); m.Name != "my-model" || lines >= 100 || !bytes.Equal(source, testkit.Must(format.Source(source))) {
		t.Errorf("want my-model in under 100 formatted lines, got %s in %d:\n%s", m.Name, lines, source)
	}
	test := exec.CommandContext(t.Context(), "go", "test", "-v")
	test.Dir, test.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := test.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("pass: recovery")) {
		t.Errorf("go test: %v\n%s", err, out)
	}
}

func TestReleasedModuleAsksForTheSameGo(t *testing.T) {
	dir := t.TempDir()
	m := testkit.Must(Write(Request{Name: "mine", Dir: dir}))
	for _, root := range []string{checkout, dir} {
		if text := string(testkit.Must(os.ReadFile(filepath.Join(root, "go.mod")))); !strings.Contains(text, "go "+goVersion) || strings.Contains(text, "replace") {
			t.Errorf("want go %s and no replacement in:\n%s", goVersion, text)
		}
	}
	if m.Steps[0] != "go mod tidy" {
		t.Errorf("the first step is %q, but the module has no go.sum yet", m.Steps[0])
	}
}

func TestBadRequestsWriteNothing(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "model.go"), []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for phrase, r := range map[string]Request{
		"cannot name a family": {Name: "a:1", Dir: dir},
		"not a checkout":       {Name: "a", Dir: dir, SDK: dir},
		"already exists":       {Name: "a", Dir: dir},
	} {
		if _, err := Write(r); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%+v: got %v, want %q", r, err, phrase)
		}
	}
	if entries := testkit.Must(os.ReadDir(dir)); len(entries) != 1 || testkit.Must(entries[0].Info()).Size() != 4 {
		t.Errorf("the folder was changed: %v", entries)
	}
}
