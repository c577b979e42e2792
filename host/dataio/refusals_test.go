package dataio

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

func TestRefusalsNameTheCause(t *testing.T) {
	const head, first, last = "date,1Y,10Y\n", "2020-01-02,1.5,2.5\n", "2020-01-06,1.6,2.6\n"
	for _, c := range []struct{ name, text, cause string }{
		{"no number", head + first + "2020-01-03,1.5,2.x\n", `in.csv: line 3, column 10Y: "2.x" is not a number; correct it`},
		{"no number at first", head + "2020-01-01,abc,def\n" + first, `line 2, column 1Y: "abc"`},
		{"no number, transposed", "m,2020-01-02,2020-01-03\n1Y,1.5,1.6\n2Y,1.7,x\n", `line 3 (2Y), column 3: "x"`},
		{"infinity", head + "2020-01-03,1e999,2\n", "is not a number"},
		{"duplicate date", head + first + last + first, "duplicate date 2020-01-02, on line 2 and line 4"},
		{"duplicate in long form", "date,tenor,rate\n2020-01-02,1Y,1.5\n2020-01-02,1y,1.6\n", "duplicate date 2020-01-02 for 1Y"},
		{"duplicate maturity", "date,12M,1Y\n" + first, "two columns for maturity 1Y"},
		{"bad first date", head + "2020-13-01,1.5,2.5\n" + first, `line 2, column date: "2020-13-01" is not a date`},
		{"bad first date, bare", "date,12,120\n2020-13-01,1.5,2.5\n" + first, `"2020-13-01" is not a date`},
		{"bad middle date", head + first + "#REF!,1.5,2.5\n" + last, `line 3, column date: "#REF!" is not a date`},
		{"bad last date", head + first + "2020-02-30,1.5,2.5\n", `"2020-02-30" is not a date`},
		{"bad first date, whole numbers", head + "xx,1,2\n" + first, `"xx" is not a date`},
		{"other delimiter", head + first + "2020-01-03\t1.5\t2.5\n" + last, "line 3 does not separate its cells"},
		{"other delimiter at first", head + "2020-01-01;1.5;2.5\n" + first + last, "line 2 does not separate its cells"},
		{"extra cell, trailing commas", "date,1Y,10Y,\n2020-01-02,1.5,2.5,\n2020-01-03,1,5,2.5\n", "line 3 has 4 cells"},
		{"no date", head + first + ",1.5,2.5\n", `line 3, column date: "" is not a date`},
		{"second table", head + first + "date,10Y,1Y\n" + last, "line 3"},
		{"day or month", head + "01/02/2020,1.5,2.5\n01/03/2020,1.5,2.5\n", "give --date-format dmy or mdy"},
		{"day and month", head + "13/01/2020,1.5,2.5\n14/01/2020,1.5,2.5\n01/15/2020,1.5,2.5\n", `line 4, column date: "01/15/2020" is no date with the day first`},
		{"year first or last", head + "20/01/02,1.5,2.5\n20/01/03,1.5,2.5\n", "which part is the year"},
		{"dates of two kinds", head + "43862,1.5,2.5\n13/01/2020,1.5,2.5\n", "write all dates one way"},
		{"months or years", "date,1,3,6\n2020-01-02,1.5,1.6,1.7\n", "give --bare-maturities"},
		{"extra cell", head + first + "2020-01-03,1,5,2.5\n", "line 3 has 4 cells"},
		{"lost cell among spaces", "date 1Y 10Y\n2020-01-02 1.5 2.5\n2020-01-03 2.5\n", "line 3 has 2 cells"},
		{"two decimal marks", "date;1Y\n2020-01-02;1.5\n2020-01-03;1,6\n", "mix a comma with a point"},
		{"thousands", "date;1Y\n2020-01-02;987\n2020-01-03;1,012\n", "decimals or thousands"},
		{"two units", "date,1Y (%),10Y (bp)\n2020-01-02,1.5,250\n", "other units"},
		{"two value columns", "date,tenor,bid,ask\n2020-01-02,1Y,1.5,1.6\n", "any of bid, ask"},
		{"no headings", first + last, "no column headings"},
		{"no maturities", "date,cpi,10Y-2Y,5y5y,10Y premium\n2020-01-02,1,1,1,1\n", "names the maturity"},
		{"forward rates", "Instantaneous forward curve\n" + head + first, "forward rates"},
		{"all missing", head + "2020-01-02,NA,NA\n", "all its values are missing"},
		{"headings only", head, "no rows with dates"},
		{"empty", "\n", "empty"},
		{"web page", "<!DOCTYPE html><p>Not found", "HTML"},
		{"old workbook", "\xd0\xcf\x11\xe0....", ".xls"},
		{"cut workbook", workbook(false, sheet{{"a"}})[:500], "damaged"},
		{"cut gzip", gzipped(head + first + last)[:30], "gzip"},
		{"impossible par yield", "Par yields in percent\ndate,1Y,2Y,3Y,5Y,7Y,30Y\n2020-01-02,1,1,1,1,1,90\n", "30Y yield of 2020-01-02"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := parse(c.text, Options{})
			wantRefusal(t, err, c.cause)
		})
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for cause, o := range map[string]Options{
		"--every": {Every: "day"}, "--date-format": {DateFormat: "ydm"}, "--bare-maturities": {BareMaturities: "hours"}, "--dt": {Step: "-1"},
		"is after --to": {From: date("2021-01-01"), To: date("2020-01-01")}, "check --from": {From: date("2021-01-01")},
		"no maturity 7Y": {Maturities: []float64{7}},
	} {
		_, err := parse("date,1Y\n2020-01-02,1.5\n", o)
		wantRefusal(t, err, cause)
	}
}

func TestLimits(t *testing.T) {
	huge := saved(t, "")
	check(os.Truncate(huge[0], grid.MaxBytes+1))
	_, err := Read(huge, Options{})
	wantRefusal(t, err, "over the limit of 512 MB")

	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	must(w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: grid.MaxWorkbookBytes + 1}))
	check(w.Close())
	headings := "date"
	for i := range maxMaturities + 1 {
		headings += fmt.Sprintf(",%dM", i+1)
	}
	for cause, text := range map[string]string{
		"unpacks to over the limit of 256 MB": archive.String(),
		"unpacks to over the limit of 512 MB": gzipped("a") + strings.Repeat("\x00", 1<<20) + "\x01\x00\x00\x20",
		"limit of 5000000 lines":              strings.Repeat("1\n", grid.MaxRows+1),
		"limit of 100000 columns":             strings.Repeat("1,", grid.MaxColumns+1),
		"limit of 4 MB":                       strings.Repeat("a", 5<<20),
		"2001 maturities":                     headings + "\n2020-01-02" + strings.Repeat(",1", maxMaturities+1),
	} {
		_, err := parse(text, Options{})
		wantRefusal(t, err, cause)
	}
}
