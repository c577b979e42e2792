//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

func text(s string) func(io.Writer) error { return Bytes([]byte(s)) }

func contents(dir string) map[string]string {
	files := map[string]string{}
	for _, entry := range testkit.Must(os.ReadDir(dir)) {
		files[entry.Name()] = string(testkit.Must(os.ReadFile(filepath.Join(dir, entry.Name()))))
	}
	return files
}

func TestASetChangesTogetherOrNotAtAll(t *testing.T) {
	dir, full := t.TempDir(), errors.New("no space left")
	testkit.Must(0, Set{"a": text("old"), "b": text("old"), "stale": text("old"), "notes": text("mine")}.Write(dir, nil))
	before := contents(dir)
	for name, write := range map[string]func() error{
		"a failed file": func() error {
			return Set{"a": text("new"), "b": func(io.Writer) error { return full }, "stale": nil}.Write(dir, nil)
		},
		"a refusal": func() error { return Set{"a": text("new"), "stale": nil}.Write(dir, func() error { return full }) },
		"a failed swap": func() error {
			return swap([]staged{testkit.Must(stage(filepath.Join(dir, "a"), text("new"))), testkit.Must(stage(filepath.Join(dir, "c"), text("new"))),
				{path: filepath.Join(dir, "stale")}, {filepath.Join(dir, "b"), filepath.Join(dir, "gone")}})
		},
	} {
		if err := write(); err == nil || !maps.Equal(contents(dir), before) {
			t.Errorf("%s: got error %v and files %v, want an error and %v", name, err, contents(dir), before)
		}
	}
	testkit.Must(0, Set{"a": text("new"), "b": text("new"), "stale": nil, "absent": nil}.Write(dir, nil))
	if want := (map[string]string{"a": "new", "b": "new", "notes": "mine"}); !maps.Equal(contents(dir), want) {
		t.Errorf("got %v, want %v", contents(dir), want)
	}
}

func TestWritersDoNotMixTheirFiles(t *testing.T) {
	dir := t.TempDir()
	var group sync.WaitGroup
	for writer := range 16 {
		group.Go(func() {
			own := text(fmt.Sprint(writer))
			err := Set{"a": own, "b": own, "c": own}.Write(dir, func() error {
				a, _ := os.ReadFile(filepath.Join(dir, "a"))
				if c, _ := os.ReadFile(filepath.Join(dir, "c")); string(a) != string(c) {
					return fmt.Errorf("a is from writer %s and c from %s", a, c)
				}
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func TestPermissionsAreKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.toml")
	for _, mode := range []os.FileMode{0o600, 0o666} {
		testkit.Must(0, errors.Join(WriteBytes(path, nil), os.Chmod(path, mode), WriteBytes(path, []byte("new"))))
		if got := testkit.Must(os.Stat(path)).Mode().Perm(); got != mode {
			t.Errorf("got mode %v, want %v", got, mode)
		}
	}
}
