package promise_test

import (
	"encoding/csv"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

// documents maps each command line or file to its contents, as maps, lists and plain values.
type documents map[string]any

// answers runs command lines in turn, and returns what they print and every file that is then in the folder.
func (in installation) answers(t *testing.T, lines []string) documents {
	t.Helper()
	found := documents{}
	for _, line := range lines {
		found["tenor "+line] = parse(t, ".json", in.output(t, line+" --json"))
	}
	check(t, fs.WalkDir(os.DirFS(in.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			found[path] = in.read(t, path)
		}
		return err
	}))
	return found
}

func (in installation) read(t *testing.T, path string) any {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(in.dir, path))
	check(t, err)
	return parse(t, filepath.Ext(path), string(text))
}

// parse gives nil for a kind of file that programs do not read.
func parse(t *testing.T, extension, text string) (document any) {
	t.Helper()
	switch extension {
	case ".json":
		check(t, json.Unmarshal([]byte(text), &document))
	case ".toml":
		check(t, toml.Unmarshal([]byte(text), &document))
	case ".csv":
		document = columns(t, text)
	}
	return document
}

// columns maps each heading to its cells.
func columns(t *testing.T, text string) map[string]any {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	check(t, err)
	table := map[string]any{}
	for j, heading := range rows[0] {
		var cells []any
		for _, row := range rows[1:] {
			if number, err := strconv.ParseFloat(row[j], 64); err == nil {
				cells = append(cells, number)
			} else {
				cells = append(cells, row[j])
			}
		}
		table[heading] = cells
	}
	return table
}
