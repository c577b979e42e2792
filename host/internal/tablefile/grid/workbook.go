package grid

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

const workbookFormat = "xlsx"

// workbook is what the sheets of an xlsx file share. They are read here with encoding/xml, because
// excelize's row reader passes over damage in silence and does not give a cell's format.
type workbook struct {
	parts   map[string]*zip.File
	strings []string
	marks   []string // by style: that of a percentage or of a date, or none
}

// richText is text that may come in runs of different fonts.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func isWorkbookPart(part *zip.File) bool { return path.Base(partName(part.Name)) == "workbook.xml" }

func isWorkbook(archive *zip.Reader) bool { return slices.ContainsFunc(archive.File, isWorkbookPart) }

func readWorkbook(archive *zip.Reader, wanted string, left *allowance) (grids []*Grid, err error) {
	book, main := &workbook{parts: map[string]*zip.File{}}, "xl/workbook.xml"
	for _, part := range archive.File {
		if book.parts[partName(part.Name)] = part; isWorkbookPart(part) {
			main = partName(part.Name)
		}
	}
	var contents struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name string `xml:"name,attr"`
			Link string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := book.decode(main, &contents); err != nil {
		return nil, err
	}
	if len(contents.Sheets) == 0 {
		return nil, errors.New("it has no sheets")
	}
	targets, err := book.followLinks(path.Dir(main))
	if err != nil {
		return nil, err
	}
	var names []string
	for _, sheet := range contents.Sheets {
		names = append(names, sheet.Name)
	}
	from, to, err := chooseSheets(names, wanted)
	if err != nil {
		return nil, err
	}
	for _, sheet := range contents.Sheets[from:to] {
		g := &Grid{Format: workbookFormat, Sheet: sheet.Name, From1904: contents.Properties.From1904}
		s := sheetReader{book: book, grid: g, left: left}
		if err := book.read(targets[sheet.Link], s.read); err != nil {
			return nil, fmt.Errorf("sheet %q, at row %d: %w", sheet.Name, s.number, err)
		}
		grids = append(grids, g)
	}
	return grids, nil
}

// followLinks reads the strings and styles, and returns the part that each link leads to.
func (b *workbook) followLinks(folder string) (map[string]string, error) {
	var links struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if err := b.decode(path.Join(folder, "_rels/workbook.xml.rels"), &links); err != nil {
		return nil, err
	}
	targets := map[string]string{}
	shared, styles := path.Join(folder, "sharedstrings.xml"), path.Join(folder, "styles.xml")
	for _, link := range links.List {
		if !strings.HasPrefix(link.Target, "/") {
			link.Target = path.Join(folder, link.Target)
		}
		switch targets[link.ID] = partName(link.Target); path.Base(link.Type) {
		case "sharedStrings":
			shared = targets[link.ID]
		case "styles":
			styles = targets[link.ID]
		}
	}
	return targets, errors.Join(b.readStrings(shared), b.readStyles(styles))
}

func (b *workbook) readStrings(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	var table struct {
		Items []richText `xml:"si"`
	}
	err := b.decode(part, &table)
	for _, item := range table.Items {
		b.strings = append(b.strings, item.String())
	}
	return err
}

func (b *workbook) readStyles(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := b.decode(part, &styles)
	// A % sign that is quoted or escaped is only shown, and does not multiply by 100.
	literal := regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	marks := map[int]string{9: cell.FractionMark, 10: cell.FractionMark}
	for _, id := range []int{14, 15, 16, 17, 22} {
		marks[id] = cell.EarlyDateMark
	}
	for _, f := range styles.Custom {
		switch code := strings.ToLower(literal.ReplaceAllString(f.Code, "")); {
		case strings.Contains(code, "%"):
			marks[f.ID] = cell.FractionMark
		case strings.Contains(code, "yy"):
			marks[f.ID] = cell.EarlyDateMark
		default:
			marks[f.ID] = ""
		}
	}
	for _, f := range styles.Cells {
		b.marks = append(b.marks, marks[f.ID])
	}
	return err
}

func (b *workbook) decode(part string, target any) error {
	return b.read(part, func(d *xml.Decoder) error { return d.Decode(target) })
}

// read goes on to the end of a part, where its checksum is verified.
func (b *workbook) read(part string, parse func(*xml.Decoder) error) error {
	if b.parts[part] == nil {
		return fmt.Errorf("its part %q is missing", part)
	}
	reader, err := b.parts[part].Open()
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // it was only read
	if err := parse(xml.NewDecoder(reader)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, reader)
	return err
}
