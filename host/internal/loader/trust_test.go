//go:build unix

package loader_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/loader"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestPinnedSums(t *testing.T) {
	sum := fmt.Sprintf("%x", sha256.Sum256(testkit.Must(os.ReadFile(testkit.Must(os.Executable())))))
	wrong := strings.Repeat("0", 64)

	dir := install(t, "", fmt.Sprintf("[sha256]\nfaulty = %q\nfualty = %q", sum, sum))
	tenor(t, dir, fit, 0)
	contains(t, string(testkit.Must(os.ReadFile(filepath.Join(dir, "run", "model.toml")))), sum, "1.2.3")
	contains(t, tenor(t, dir, "plugin list --json", 0, "pins fualty, which is not installed"), sum, `"pinned": true`)

	dir = install(t, "", fmt.Sprintf("[sha256]\nFaulty = %q", wrong))
	tenor(t, dir, fit, 2, sum, wrong, "it was not started")
	if launches(dir) != nil {
		t.Error("a plugin with the wrong sum was launched")
	}
}

func TestBadConfiguration(t *testing.T) {
	for config, phrase := range map[string]string{
		`plugin_dir = ["a"]`:         `unknown key "plugin_dir"`,
		`plugin_timeout = 90`:        "needs a unit",
		"[sha256]\nfaulty = \"abc\"": "64 hexadecimal digits",
	} {
		tenor(t, install(t, "", config), "plugin list", 2, "config.toml", phrase)
	}
}

func TestDiscovery(t *testing.T) {
	dir := install(t, "", `plugin_dirs = ["more"]`)
	t.Setenv("TENOR_PLUGIN_PATH", ":") // empty entries, which a shell takes for the working directory
	tenor(t, dir, fit, 2, `unknown model family "faulty"`)

	more := filepath.Join(dir, "more")
	if err := os.Symlink(dir, more); err != nil {
		t.Fatal(err)
	}
	contains(t, tenor(t, dir, "plugin list", 0), filepath.Join(more, "tenor-plugin-faulty"))
	t.Setenv("TENOR_PLUGIN_PATH", dir)
	contains(t, tenor(t, dir, "plugin list", 0), filepath.Join(dir, "tenor-plugin-faulty"))
}

func TestSocketFolderIsPrivateUnderAnyTMPDIR(t *testing.T) {
	for _, name := range []string{"short", strings.Repeat("long", 40), "a|b"} {
		dir := install(t, "", "")
		parent := testkit.Must(os.MkdirTemp("/tmp", "t"))
		t.Cleanup(func() { _ = os.RemoveAll(parent) }) // it is only a temporary folder
		if err := os.Mkdir(filepath.Join(parent, name), 0o755); err != nil {
			t.Fatal(err)
		}
		t.Setenv("TMPDIR", filepath.Join(parent, name))
		tenor(t, dir, "describe faulty:1", 0)
		if l := launches(dir)[0]; l.mode != "-rwx------" || strings.HasPrefix(l.sockets, parent) != (name == "short") {
			t.Errorf("TMPDIR %s: the socket folder is %s, with mode %s", name, l.sockets, l.mode)
		}
		awaitNoPlugin(t, dir)
	}
}

func TestLargeMessagesBothWays(t *testing.T) {
	for _, mutualTLS := range []bool{false, true} {
		t.Run(fmt.Sprint("mutual TLS: ", mutualTLS), func(t *testing.T) {
			install(t, "", "")
			*loader.UsesTCP = mutualTLS
			defer func() { *loader.UsesTCP = false }()
			plugins := loader.New(testkit.Must(loader.DefaultConfig()))
			defer plugins.Close()
			model := testkit.Must(testkit.Must(plugins.Open(t.Context(), "faulty")).Family.Open("1", nil))

			values := make([]float64, 1<<20) // 8 MB
			for i := range values {
				values[i] = float64(i) + 0.5
			}
			rates, err := model.(core.RateFunction).BlockRates(nil, 0, core.MatrixOf(len(values), 1, values))
			if err != nil || !slices.Equal(rates, values) {
				t.Errorf("got %d rates and the error %v, want the %d states back", len(rates), err, len(values))
			}
		})
	}
}
