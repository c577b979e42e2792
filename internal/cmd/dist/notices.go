package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const noticesFile = "THIRD_PARTY_NOTICES.txt"

// legalName matches files such as LICENSE, NOTICE.txt and LICENSE-SIL, and folders such as THIRD_PARTY_LICENSES.
var legalName = regexp.MustCompile(`(?i)^(third.party.)?((un)?licen[cs]es?|copying|copyright|notice|patents)([-._].*)?$`)

// linked is a package, as go list describes it. One of the standard library has no module.
type linked struct {
	Dir    string
	Module *struct {
		Path, Version, Dir string
		Main               bool
	}
}

// library is Go or a module, with the folders of its packages that are linked.
type library struct {
	root    string
	folders []string
}

// notices returns the licences of Go and of every other module that the platform's programs link.
func notices(p platform) ([]byte, error) {
	libraries, err := linkedLibraries(p)
	if err != nil {
		return nil, err
	}
	text := []byte("tenor's programs contain the libraries below. Each notice covers its own library, and none is a licence for tenor.\n")
	for _, name := range slices.Sorted(maps.Keys(libraries)) {
		notice, err := libraries[name].notice()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		text = fmt.Appendf(text, "\n%s\n%s\n%[1]s\n%[3]s", strings.Repeat("=", 80), name, notice)
	}
	return text, nil
}

func linkedLibraries(p platform) (map[string]library, error) {
	settings, err := p.goCommand("env", "GOVERSION", "GOROOT").Output()
	if err != nil {
		return nil, err
	}
	release, root, _ := strings.Cut(strings.TrimSpace(string(settings)), "\n")
	listing, err := p.goCommand(append([]string{"list", "-deps", "-json=Dir,Module"}, programs...)...).Output()
	if err != nil {
		return nil, err
	}
	libraries := map[string]library{}
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var l linked
		if err := decoder.Decode(&l); err != nil {
			return nil, err
		}
		if l.Module == nil || l.Module.Main {
			continue
		}
		name := l.Module.Path + " " + l.Module.Version
		libraries[name] = library{l.Module.Dir, append(libraries[name].folders, l.Dir)}
		// Some systems package Go without its licence file. This module of the Go project has the same one.
		if _, err := os.Stat(filepath.Join(root, "LICENSE")); err != nil && l.Module.Path == "golang.org/x/sys" {
			root = l.Module.Dir
		}
	}
	libraries["Go's runtime and standard library, "+release] = library{root: root}
	return libraries, nil
}

// notice joins the legal files of each linked package's folder, and of those above it in the library.
func (l library) notice() (text []byte, err error) {
	folders := map[string]bool{l.root: true}
	for _, folder := range l.folders {
		for ; len(folder) > len(l.root); folder = filepath.Dir(folder) {
			folders[folder] = true
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		err := filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			other := filepath.Dir(path) == folder && filepath.Clean(path) != folder && !legalName.MatchString(filepath.Base(path))
			switch {
			case err != nil:
				return err
			case entry.IsDir() && other:
				return fs.SkipDir
			case entry.IsDir() || other || filepath.Ext(path) == ".go":
				return nil
			}
			content, err := os.ReadFile(path)
			if err == nil && !utf8.Valid(content) {
				content, err = charmap.Windows1252.NewDecoder().Bytes(content)
			}
			text = fmt.Appendf(text, "\n--- %s\n\n%s\n", filepath.ToSlash(path[len(l.root)+1:]), bytes.TrimRight(content, " \r\n"))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if text == nil {
		return nil, fmt.Errorf("there is no licence in %s; find out whether it may be distributed", l.root)
	}
	return text, nil
}
