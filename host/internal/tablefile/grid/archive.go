package grid

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/internal/spell"
)

const archiveFormat = "zip of "

// allowance is what is left of the limits, which a workbook within an archive shares with it.
type allowance struct {
	bytes uint64
	cells int
}

// readArchive reads a workbook, or the tables in a zip archive as if they were its sheets.
func readArchive(raw []byte, wanted string) (grids []*Grid, err error) {
	left := &allowance{MaxWorkbookBytes, MaxCells}
	archive, err := left.open(raw)
	switch {
	case err != nil:
	case isWorkbook(archive):
		grids, err = readWorkbook(archive, wanted, left)
	default:
		grids, err = readMembers(archive, wanted, left)
	}
	if err != nil && !errors.Is(err, core.ErrInvalid) {
		return nil, core.Invalidf("the workbook or archive is damaged (%s); download it again, or save it as CSV", err.Error())
	}
	return grids, err
}

// open looks at the zip directory only, so that it refuses at once.
func (a *allowance) open(raw []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, err
	}
	for _, part := range archive.File {
		if part.UncompressedSize64 > a.bytes {
			return nil, core.Invalidf("it unpacks to over the limit of %d MB; save the sheet as CSV", MaxWorkbookBytes>>20)
		}
		a.bytes -= part.UncompressedSize64
	}
	return archive, nil
}

func readMembers(archive *zip.Reader, wanted string, left *allowance) (grids []*Grid, err error) {
	var names, unread []string
	for _, member := range archive.File {
		extension := strings.ToLower(path.Ext(member.Name))
		isDocument := slices.Contains([]string{".pdf", ".md", ".doc", ".docx", ".htm", ".html", ".png"}, extension)
		if isDocument || strings.HasPrefix(path.Base(member.Name), ".") || member.UncompressedSize64 == 0 {
			continue
		}
		if !slices.Contains([]string{".csv", ".tsv", ".txt", ".dat", ".xlsx"}, extension) {
			unread = append(unread, member.Name)
			continue
		}
		found, err := readMember(member, left)
		if err != nil {
			return nil, core.Invalidf("%s: %w", cell.Clip(member.Name), err)
		}
		for _, g := range found {
			g.Format, g.Sheet = archiveFormat+g.Format, strings.TrimSuffix(member.Name+"/"+g.Sheet, "/")
			grids, names = append(grids, g), append(names, g.Sheet)
		}
	}
	if grids == nil {
		return nil, core.Invalidf("it is a zip archive with no xlsx, CSV or text file in it; save the table as xlsx or CSV")
	}
	for _, g := range grids {
		g.Unread = unread
	}
	from, to, err := chooseSheets(names, wanted)
	return grids[from:to], err
}

func readMember(member *zip.File, left *allowance) ([]*Grid, error) {
	reader, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // it was only read
	raw, err := io.ReadAll(reader)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(raw, []byte(zipMagic)) {
		return readPlain(raw)
	}
	book, err := left.open(raw)
	if err != nil {
		return nil, err
	}
	return readWorkbook(book, "", left)
}

// chooseSheets gives the range of the sheets to read: all, or the one with a name or number.
func chooseSheets(names []string, wanted string) (from, to int, err error) {
	if wanted == "" {
		return 0, len(names), nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return cell.Fold(name) == cell.Fold(wanted) }); i >= 0 {
		return i, i + 1, nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return n - 1, n, nil
	}
	return 0, 0, core.Invalidf("it has no sheet %q; %s", wanted, spell.Hint(wanted, names))
}
