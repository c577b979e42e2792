// Package promise_test compares today's binaries with the released ones, as their users see them.
// .ci/compat runs it. It imports nothing of tenor's, so that no change to tenor can bend it.
package promise_test

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var (
	released = flag.String("released", "", "folder with each release's tenor and plugins, in a folder named by its commit")
	today    = flag.String("today", "", "folder of today's tenor and its plugins")
)

// installation is a host and its plugins, with a working folder that holds the files of testdata.
type installation struct{ host, plugins, dir string }

func install(t *testing.T, host, plugins string) installation {
	t.Helper()
	if !filepath.IsAbs(host) || !filepath.IsAbs(plugins) {
		t.Fatal("give -released and -today as absolute paths, or run .ci/compat")
	}
	in := installation{host, plugins, t.TempDir()}
	check(t, os.CopyFS(in.dir, os.DirFS("testdata")))
	return in
}

func (in installation) run(t *testing.T, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), filepath.Join(in.host, "tenor"), args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = in.dir, &out, &errs
	cmd.Env = append(os.Environ(), "TENOR_PLUGIN_PATH="+in.plugins, "TENOR_CONFIG="+filepath.Join(in.dir, "config.toml"))
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// output runs a command line that must give results, though it need not converge.
func (in installation) output(t *testing.T, line string) string {
	t.Helper()
	const notConverged = 3
	stdout, stderr, code := in.run(t, strings.Fields(line)...)
	if code != 0 && code != notConverged {
		t.Fatalf("%s/tenor %s: exit code %d\n%s", in.host, line, code, stderr)
	}
	return stdout
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
