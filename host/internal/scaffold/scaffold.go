// Package scaffold writes the Go module of a new plugin.
package scaffold

import (
	"bytes"
	"cmp"
	"embed"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/loader"
)

//go:embed templates
var templateFiles embed.FS

// Request says what to write.
type Request struct {
	Name string // of the family
	Dir  string // empty means the name of the plugin's executable
	SDK  string // a checkout of tenor to build against; empty means the released module
}

// Module is what was written.
type Module struct {
	Name  string   `json:"name"`
	Dir   string   `json:"dir"`
	Files []string `json:"files"`
	// Steps are the shell commands that lead from the module's folder to a fitted model.
	Steps []string `json:"steps"`
}

var validName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// Write makes the module. It overwrites nothing.
func Write(r Request) (*Module, error) {
	name := strings.ToLower(r.Name)
	if !validName.MatchString(name) {
		return nil, core.Invalidf("%q cannot name a family; start with a letter, and use only letters, digits, - and _", r.Name)
	}
	m := &Module{Name: name, Dir: cmp.Or(r.Dir, loader.Prefix+name)}
	if r.SDK == "" {
		m.Steps = []string{"go mod tidy"}
	}
	m.Steps = append(m.Steps, "go test", "go build -o bin/", `export TENOR_PLUGIN_PATH="$PWD/bin"`, "tenor plugin check "+name,
		"tenor demo --csv > yields.csv", "tenor fit "+name+":1 yields.csv --out run")
	files, err := moduleFiles(loader.Prefix+name, r.SDK)
	if err != nil {
		return nil, err
	}
	for _, t := range template.Must(template.ParseFS(templateFiles, "templates/*.tmpl")).Templates() {
		var text bytes.Buffer
		if err := t.Execute(&text, m); err != nil {
			return nil, err
		}
		files[strings.TrimSuffix(t.Name(), ".tmpl")] = text.Bytes()
	}
	m.Files = slices.Sorted(maps.Keys(files))
	for _, file := range m.Files {
		if _, err := os.Lstat(filepath.Join(m.Dir, file)); err == nil {
			return nil, core.Invalidf("%s already exists; choose another folder with --dir", filepath.Join(m.Dir, file))
		}
	}
	err = os.MkdirAll(m.Dir, 0o777)
	for _, file := range m.Files {
		if err == nil {
			err = os.WriteFile(filepath.Join(m.Dir, file), files[file], 0o666)
		}
	}
	if err != nil {
		return nil, core.Invalidf("cannot write to the folder %s: %w", m.Dir, err)
	}
	return m, nil
}
