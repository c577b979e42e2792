package grid

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// sheetReader takes a sheet's stored values, since those shown are rounded.
type sheetReader struct {
	book *workbook
	grid *Grid
	left *allowance

	number, column int // from 1
	cells          []string
}

func (s *sheetReader) read(d *xml.Decoder) error {
	for started := false; ; started = true {
		token, err := d.Token()
		if errors.Is(err, io.EOF) && started {
			return nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch t.Name.Local {
			case "row":
				err = s.startRow(t)
			case "c":
				err = s.readCell(d, t)
			}
		case xml.EndElement:
			if t.Name.Local == "row" {
				s.endRow()
			}
		}
		if err != nil {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetReader) startRow(row xml.StartElement) (err error) {
	s.number, s.column, s.cells = s.number+1, 0, make([]string, 0, min(len(s.cells), 256))
	if number := attribute(row, "r"); number != "" {
		s.number, err = strconv.Atoi(number)
	}
	return err
}

func (s *sheetReader) endRow() {
	switch g := s.grid; {
	case len(s.cells) == 0:
	case isComment(s.cells[0], len(g.cells) == 0):
		g.Comments = append(g.Comments, strings.TrimSpace(s.cells[0][1:]))
	default:
		g.cells, g.numbers = append(g.cells, s.cells), append(g.numbers, s.number)
	}
}

func (s *sheetReader) readCell(d *xml.Decoder, c xml.StartElement) error {
	s.column++
	if letters := strings.TrimRight(attribute(c, "r"), "0123456789"); letters != "" {
		if len(letters) > 3 || strings.Trim(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
			return fmt.Errorf("%q is no column", cell.Clip(letters))
		}
		s.column = 0
		for _, letter := range letters {
			s.column = 26*s.column + int(letter-'A') + 1
		}
	}
	kind := attribute(c, "t")
	style, _ := strconv.Atoi(attribute(c, "s")) // 0 is the default style
	text, hasFormula, err := cellContent(d)
	if err != nil {
		return err
	}
	switch isNumber := kind == "" || kind == "n"; {
	case text == "" && hasFormula && isNumber:
		text = "a formula that was never calculated"
	case text == "":
		return nil
	case kind == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(s.book.strings) {
			return fmt.Errorf("the text of column %d is missing", s.column)
		}
		text = strings.TrimSpace(s.book.strings[i])
	case kind == "b":
		text = strings.ToUpper(strconv.FormatBool(text != "0"))
	case isNumber && style >= 0 && style < len(s.book.marks):
		text += markFor(text, s.book.marks[style])
	}
	return s.store(text)
}

// markFor keeps the mark of a cell's format where the stored number alone would mislead.
func markFor(stored, mark string) string {
	if mark != cell.EarlyDateMark {
		return mark
	}
	if day, err := strconv.Atoi(stored); err == nil && day < cell.LeastSerial && day != 0 {
		return mark
	}
	return ""
}

func (s *sheetReader) store(text string) error {
	if text == "" {
		return nil
	}
	if s.column <= len(s.cells) {
		return fmt.Errorf("column %d is out of order", s.column)
	}
	if s.left.cells -= s.column - len(s.cells); s.left.cells < 0 || s.column > MaxColumns || len(s.grid.cells) >= MaxRows {
		return core.Invalidf("it has more than the limit of %d cells, %d columns or %d rows; choose a sheet with --sheet", MaxCells, MaxColumns, MaxRows)
	}
	s.cells = append(append(s.cells, make([]string, s.column-1-len(s.cells))...), text)
	return nil
}

// cellContent reads up to the end of a cell.
func cellContent(d *xml.Decoder) (text string, hasFormula bool, err error) {
	for inValue, depth := false, 1; depth > 0; {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "is" {
				var inline richText
				err = d.DecodeElement(&inline, &t)
				text = inline.String()
			} else {
				inValue, hasFormula, depth = t.Name.Local == "v", hasFormula || t.Name.Local == "f", depth+1
			}
		case xml.CharData:
			if inValue {
				text += string(t)
			}
		case xml.EndElement:
			inValue, depth = false, depth-1
		}
		if err != nil {
			return "", false, err
		}
	}
	return strings.TrimSpace(text), hasFormula, nil
}
