package dataio

import (
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/tenor-rates/tenor/core"
)

func resavedPanel() *core.Panel {
	p := madeUp(40, 0.6, -0.3, 0.4, 1.5, 2.5)
	p.Yields[7][2] = math.NaN()
	return p
}

// edit returns a copy with each cell below the headings changed.
func (s sheet) edit(change func(column int, text string) string) sheet {
	out := sheet{s[0]}
	for _, cells := range s[1:] {
		cells = slices.Clone(cells)
		for c := range cells {
			cells[c] = change(c, cells[c])
		}
		out = append(out, cells)
	}
	return out
}

func (s sheet) values(change func(string) string) sheet {
	return s.edit(func(column int, text string) string {
		if column == 0 {
			return text
		}
		return change(text)
	})
}

func (s sheet) dates(format func(time.Time) string) sheet {
	return s.edit(func(column int, text string) string {
		if column > 0 {
			return text
		}
		return format(date(text))
	})
}

func (s sheet) marked(missing string) sheet {
	return s.values(func(text string) string {
		if text == "" {
			return missing
		}
		return text
	})
}

func (s sheet) headed(headings string) sheet {
	return append(sheet{strings.Split(headings, "|")}, s[1:]...)
}

func (s sheet) transposed() sheet {
	out := make(sheet, len(s[0]))
	for _, cells := range s {
		for c, text := range cells {
			out[c] = append(out[c], text)
		}
	}
	return out
}

func (s sheet) long(key string) sheet {
	out := sheet{{key, "date", "yield"}}
	for c := 1; c < len(s[0]); c++ {
		for _, cells := range s[1:] {
			out = append(out, []string{s[0][c], cells[0], cells[c]})
		}
	}
	return out
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(err error) { must(0, err) }

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(text)))
	check(w.Close())
	return packed.String()
}

// workbook stores dates and numbers as a spreadsheet does, in sheets named A, B and so on.
func workbook(from1904 bool, sheets ...sheet) string {
	book := excelize.NewFile()
	check(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	for i, s := range sheets {
		name := string(rune('A' + i))
		must(book.NewSheet(name))
		for r, cells := range s {
			for c, text := range cells {
				var value any = text
				if d, err := time.Parse(time.DateOnly, text); err == nil {
					value = d
				} else if v, err := strconv.ParseFloat(text, 64); err == nil {
					value = v
				}
				check(book.SetCellValue(name, must(excelize.CoordinatesToCellName(c+2, r+3)), value))
			}
		}
	}
	return must(book.WriteToBuffer()).String()
}

func resavings() map[string]string {
	p := resavedPanel()
	s := sheetOf(p, 100)
	plain := s.join(",")
	commas := s.values(func(text string) string { return strings.Replace(text, ".", ",", 1) })
	newestFirst := slices.Clone(s)
	slices.Reverse(newestFirst[1:])
	ways := map[string]string{
		"plain": plain, "decimals": sheetOf(p, 1).join(","), "basis points": sheetOf(p, 1e4).join(","),
		"tabs": s.join("\t"), "semicolons": s.join(";"), "bars": s.join(" | "), "spaces": s.marked("NA").join("   "),
		"spaces in headings":        s.marked("NA").headed("Date|3 Mo|1 Yr|5 Yr|10 Yr").join(" "),
		"row names":                 s.marked("NA").headed("3M|1Y|5Y|10Y").join(" "),
		"decimal commas":            commas.join(";"),
		"decimal commas and spaces": commas.marked("NA").join(" "),
		"quoted decimal commas":     commas.values(strconv.Quote).join(","),
		"percent signs":             s.marked("NA").values(func(text string) string { return strings.TrimPrefix(text+"%", "NA%") }).join(","),
		"long":                      s.long("maturity").join(","),
		"long in months":            s.headed("date|3|12|60|120").long("months").join(","),
		"transposed":                "Yields\n\n" + s.transposed().join(",") + "Source: made up\n",
		"transposed and bare":       s.headed("maturity|0.25|1|5|10").transposed().join(";"),
		"xlsx":                      workbook(false, sheet{{"Made up"}}, s),
		"xlsx from 1904":            workbook(true, s),
		"xlsx transposed":           workbook(false, s.transposed()),
		"gzip":                      gzipped(plain),
		"BOM":                       "\ufeff" + plain,
		"UTF-16":                    encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), s.join("\t")),
		"UTF-16 without BOM":        encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"Windows-1252":              encoded(charmap.Windows1252, "Taux zéro-coupon, €\n"+s.marked("–").join(";")),
		"Shift-JIS":                 encoded(japanese.ShiftJIS, s.headed("基準日|3ヶ月|1年|5年|10年").join(",")),
		"CRLF":                      strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                        strings.ReplaceAll(plain, "\n", "\r"),
		"comments":                  "# made up, 2019-01-01, 1.5\n#\n" + plain,
		"title and notes":           "\"Yields,\nmade up\"\nExported,2020-05-06\n\n" + plain + "\nSource: us, and 2 others\n",
		"blank rows":                strings.ReplaceAll(plain, "\n", "\n\n,,,,\n"),
		"headings repeated":         s[:20].join(",") + s[:1].join(",") + s[20:].join(","),
		"newest first":              newestFirst.join(","),
		"serial dates":              s.dates(func(d time.Time) string { return strconv.Itoa(days(date("1899-12-30"), d)) }).join(","),
	}
	for _, mark := range []string{"NA", "n/a", "NaN", ".", "-", "ND", "#N/A", "null", ":", "-999.99"} {
		ways["missing as "+mark] = s.marked(mark).join(",")
	}
	for _, layout := range []string{"01/02/2006", "1/2/06", "02/01/2006", "02.01.2006", "2006/1/2", "20060102", "2-Jan-06", "2 January 2006",
		"Jan 2, 2006", "02Jan2006", "Mon 2 Jan 2006", "2006-01-02 15:04:05", time.RFC3339, "1/2/2006 3:04 PM"} {
		ways["dates as "+layout] = s.dates(func(d time.Time) string { return d.Format(layout) }).join(";")
	}
	for _, headings := range []string{"DATE|3m|1y|5y|10y", "Date|3 Mo|1 Yr|5 Yr|10 Yr", "|3-month|12 Months|5 years|10 YEAR", "date|0.25|1|5|10",
		"|3|12|60|120", "date|m3|y1|y5|y10", "date|y3|y12|y60|y120", "date|X3M|X1Y|X5Y|X10Y", "date|3M|1|5|10", "date|UK 3M (%)|UK 1Y (%)|UK 5Y (%)|UK 10Y (%)"} {
		ways["headings "+headings] = s.headed(headings).join(",")
	}
	return ways
}

func TestResavedPanelIsTheSame(t *testing.T) {
	for name, text := range resavings() {
		t.Run(name, func(t *testing.T) { wantPanel(t, mustParse(t, text, Options{}).Panel, resavedPanel()) })
	}
}

func TestFilesMergeByDate(t *testing.T) {
	p := resavedPanel()
	percent, decimal := sheetOf(p, 100).transposed(), sheetOf(p, 1).transposed()
	long := sheet{decimal[0], decimal[3], decimal[4]}.transposed()
	paths := saved(t, long[:25].join(";"), percent[:3].transposed().join(","), append(long[:1:1], long[20:]...).join("\t"))
	wantPanel(t, must(Read(paths, Options{})).Panel, p)

	_, err := Read(saved(t, "date,1Y\n2020-01-02,1.5\n", "date,1Y\n2020-01-02,1.6\n"), Options{})
	wantRefusal(t, err, "1.csv: its 1Y yield of 2020-01-02 is 1.6%, but another file has 1.5%")

	data := must(Read(saved(t, "date,1Y\n2020-01-01,1.5\n2020-02-01,1.5\n", "date,2Y\n2020-01,1.6\n2020-02,1.6\n"), Options{}))
	wantRemark(t, data.Warnings, "shares no date")
}

func TestStandardInput(t *testing.T) {
	original := os.Stdin
	os.Stdin = must(os.Open(saved(t, gzipped(sheetOf(resavedPanel(), 100).join(",")))[0]))
	defer func() {
		check(os.Stdin.Close())
		os.Stdin = original
	}()
	wantPanel(t, must(Read([]string{"-"}, Options{})).Panel, resavedPanel())
}

func TestSheets(t *testing.T) {
	p, other := resavedPanel(), madeUp(40, 0.6, 3, 4, 5, 6)
	book := workbook(false, sheetOf(other, 100), sheetOf(p, 100))
	_, err := parse(book, Options{})
	wantRefusal(t, err, "choose one with --sheet")
	_, err = parse(book, Options{Sheet: "C"})
	wantRefusal(t, err, `no sheet "C"`)
	for _, name := range []string{"b", "3"} { // after the empty sheet of a new workbook
		wantPanel(t, mustParse(t, book, Options{Sheet: name}).Panel, p)
	}

	forwards := append(sheet{{"Forward curve"}}, sheetOf(other, 100)...)
	data := mustParse(t, workbook(false, forwards, sheetOf(madeUp(9, 1, 3, 4), 100), sheetOf(p, 100)), Options{})
	wantPanel(t, data.Panel, p)
	wantRemark(t, data.Notes, `read "C", which has the longest maturities`)

	faulty := sheetOf(p, 100)
	faulty[2][1] = "oops"
	_, err = parse(workbook(false, sheetOf(madeUp(9, 1, 3, 4), 100), faulty), Options{})
	wantRefusal(t, err, `sheet "B": row 5, column 3M: "oops"`)
}
