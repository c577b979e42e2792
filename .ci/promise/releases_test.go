package promise_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// release is a line of releases.txt.
type release struct {
	commit          string
	commands, flags int
}

// bin is the folder of the release's tenor and plugins.
func (r release) bin() string { return filepath.Join(*released, r.commit) }

func (r release) install(t *testing.T) installation {
	t.Helper()
	return install(t, r.bin(), r.bin())
}

// releasesSince lists a release and all later ones. An empty commit stands for the first.
func releasesSince(t *testing.T, commit string) (all []release) {
	t.Helper()
	text, err := os.ReadFile("releases.txt")
	check(t, err)
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "#") {
			var r release
			_, err := fmt.Sscan(line, &r.commit, &r.commands, &r.flags)
			check(t, err)
			all = append(all, r)
		}
	}
	first := slices.IndexFunc(all, func(r release) bool { return commit == "" || r.commit == commit })
	if first < 0 {
		t.Fatalf("releases.txt has no release %q", commit)
	}
	return all[first:]
}

// eachRelease runs a parallel subtest for each release since a commit.
func eachRelease(t *testing.T, since, name string, test func(*testing.T, release)) {
	t.Helper()
	for _, r := range releasesSince(t, since) {
		t.Run(name+" of "+r.commit, func(t *testing.T) {
			t.Parallel()
			test(t, r)
		})
	}
}
