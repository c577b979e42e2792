package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/internal/spell"
)

func readWorkbook(raw []byte, wanted string) (grids []*Grid, err error) {
	defer func() {
		// A damaged workbook is bad input, even where it makes the library panic.
		if cause := recover(); cause != nil || err != nil && !errors.Is(err, core.ErrInvalid) {
			grids, err = nil, core.Invalidf("the workbook is damaged (%v); download it again, or save it as CSV", cmp.Or(cause, any(err)))
		}
	}()
	if err := checkArchive(raw); err != nil {
		return nil, err
	}
	// Equal limits keep everything in memory and out of temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: MaxWorkbookBytes, UnzipXMLSizeLimit: MaxWorkbookBytes})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }() // it was only read
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	names, err := chooseSheets(book.GetSheetList(), wanted)
	if err != nil {
		return nil, err
	}
	budget := MaxCells
	for _, name := range names {
		g := &Grid{Format: "xlsx", Sheet: name, From1904: properties.Date1904 != nil && *properties.Date1904}
		if err := g.readSheet(book, &budget); err != nil {
			return nil, err
		}
		grids = append(grids, g)
	}
	return grids, nil
}

// checkArchive looks at the zip directory only, so that it refuses at once.
func checkArchive(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return err
	}
	var size uint64
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, MaxWorkbookBytes+1); size > MaxWorkbookBytes {
			return core.Invalidf("it unpacks to over the limit of %d MB; save the sheet as CSV", MaxWorkbookBytes>>20)
		}
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasSuffix(part.Name, "workbook.xml") }) {
		return core.Invalidf("it is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")
	}
	return nil
}

func chooseSheets(names []string, wanted string) ([]string, error) {
	if len(names) == 0 {
		return nil, errors.New("it has no sheets")
	}
	if wanted == "" {
		return names, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return cell.Fold(name) == cell.Fold(wanted) }); i >= 0 {
		return names[i : i+1], nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return names[n-1 : n], nil
	}
	return nil, core.Invalidf("it has no sheet %q; %s", wanted, spell.Hint(wanted, names))
}

// readSheet takes the stored values, since those shown are rounded. budget is the cells left to spend.
func (g *Grid) readSheet(book *excelize.File, budget *int) error {
	rows, err := book.Rows(g.Sheet)
	if err != nil {
		return err
	}
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if *budget -= len(cells); *budget < 0 || number > MaxRows {
			return core.Invalidf("it has more than the limit of %d cells or %d rows; choose a sheet with --sheet", MaxCells, MaxRows)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		switch {
		case len(cells) == 0:
		case isComment(cells[0], len(g.cells) == 0):
			g.Comments = append(g.Comments, strings.TrimSpace(cells[0][1:]))
		default:
			g.cells, g.numbers = append(g.cells, cells), append(g.numbers, number)
		}
	}
	return cmp.Or(rows.Error(), rows.Close())
}
