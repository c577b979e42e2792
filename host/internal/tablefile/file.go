package tablefile

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

// File is the tables of a file: its one text, its sheets, or the files in a zip archive.
type File struct {
	// Name is what messages call it.
	Name string
	// HasSheetFlag says that --sheet reaches this kind of file, so that messages may advise it.
	HasSheetFlag bool
	Remarks

	grids []*grid.Grid
}

// Open reads a path, or standard input for "-". sheet chooses one sheet by name or number, as does
// a path of the form book.xlsx#sheet.
func Open(path, sheet string) (*File, error) {
	if path == "-" {
		return Parse("standard input", os.Stdin, sheet)
	}
	onDisk, ownSheet := splitSheet(path)
	file, err := os.Open(onDisk)
	if err != nil {
		return nil, textfile.OpenError(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	f, err := Parse(path, file, cmp.Or(ownSheet, sheet))
	if err == nil && ownSheet != "" && sheet != "" {
		f.Warnf("--sheet %s has no effect, since the path names its own sheet; leave one out", sheet)
	}
	return f, err
}

// Exists reports whether a path, which may name a sheet, leads to a file.
func Exists(path string) bool {
	onDisk, _ := splitSheet(path)
	_, err := os.Stat(onDisk)
	return err == nil
}

// splitSheet cuts the sheet off a path, unless a file's own name has the #.
func splitSheet(path string) (onDisk, sheet string) {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '#') {
		if _, err := os.Stat(path[:end]); err == nil {
			return path[:end], strings.TrimPrefix(path[end:], "#")
		}
	}
	return path, ""
}

// Parse is [Open] for a file that is open already.
func Parse(name string, r io.Reader, sheet string) (*File, error) {
	grids, err := grid.Read(r, sheet)
	if err != nil {
		return nil, Within(name, err)
	}
	f := &File{Name: name, grids: grids}
	if sheet != "" && grids[0].Sheet == "" {
		f.Warnf("--sheet %s has no effect, since this is no workbook or zip archive; leave it out", sheet)
	}
	if unread := grids[0].Unread; unread != nil && sheet == "" {
		f.Warnf("left out %s, since only xlsx, CSV and text files are read from a zip archive; "+
			"unpack any that holds data", cell.List(unread))
	}
	return f, nil
}

// Within puts the name of a file or sheet before an error, if there is one.
func Within(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}
