package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"
)

func TestNoticeHoldsTheLicencesOfLinkedPackagesOnly(t *testing.T) {
	wanted := map[string]bool{"LICENSE": true, "NOTICE.txt": true, "THIRD_PARTY_LICENSES/Cephes": true, "fonts/LICENSE-SIL": true,
		"README.md": false, "license.go": false, "unused/LICENSE": false, "fonts/serif/font.ttf": false}
	files, root := fstest.MapFS{}, t.TempDir()
	for name := range wanted {
		files[name] = &fstest.MapFile{Data: []byte("text of " + name)}
	}
	if err := os.CopyFS(root, files); err != nil {
		t.Fatal(err)
	}
	text, err := library{root, []string{filepath.Join(root, "fonts", "serif")}}.notice()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range wanted {
		if got := strings.Contains(string(text), "text of "+name); got != want {
			t.Errorf("%s: included is %v, want %v", name, got, want)
		}
	}
	if _, err := (library{root: t.TempDir()}).notice(); err == nil {
		t.Error("a library without a licence was accepted")
	}
}

func TestNoticesFollowWhatAPlatformLinks(t *testing.T) {
	t.Chdir("../../..")
	text, err := notices(platform{"linux", "amd64"})
	if err != nil {
		t.Fatal(err)
	}
	if !utf8.Valid(text) {
		t.Error("the notices are not UTF-8")
	}
	// Only Windows links mousetrap, and only tests link rapid.
	for name, want := range map[string]bool{"Go's runtime": true, "gonum.org/v1/gonum v": true, "Mozilla Public License": true,
		"inconshreveable/mousetrap": false, "pgregory.net/rapid": false, "tenor-rates/tenor": false} {
		if got := strings.Contains(string(text), name); got != want {
			t.Errorf("%s: included is %v, want %v", name, got, want)
		}
	}
}
