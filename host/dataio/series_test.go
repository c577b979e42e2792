package dataio

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/tabletest"
)

// All figures are made up.
func TestLayoutsOfSeries(t *testing.T) {
	const wide = "date,cpi,jobless\n1919-01-31,101.5,4.8\n1919-02-28,102,4.6\n"
	for name, text := range map[string]string{
		"plain":         wide,
		"workbook":      tabletest.Workbook("README", "Made up\nUpdated,2024-01-05", "Monthly", wide),
		"percent signs": "date,cpi,jobless\n1919-01,101.5,4.8%\n1919-02,102,4.6%\n",
		"percent cells": tabletest.Workbook("A", "date,cpi,jobless\n1919-01-31,101.5,4.8%\n1919-02-28,102,4.6%"),
		"German":        "Preise und Arbeit\nDatum;cpi;jobless;Hinweis\n28.02.1919;102;4,6;vorläufig\n31.01.1919;101,5;4,8;\n",
		"two parts":     "Year,Month,cpi,jobless\n1919,Jan,101.5,4.8\n1919,Feb,102,4.6\n",
		"dates across":  "Country,Series,1919M01,1919M02\nUtopia,cpi,101.5,102\nUtopia,jobless,4.8,4.6\n",
		"one a row": "LOCATION,SUBJECT,Subject name,TIME,Value,Flag " +
			"Codes\nUTO,cpi,Prices,1919-01,101.5,\nUTO,cpi,Prices,1919-02,102,E\n" +
			"UTO,jobless,Unemployment,1919-01,4.8,\nUTO,jobless,Unemployment,1919-02,4.6,\n",
	} {
		t.Run(name, func(t *testing.T) {
			file, err := ReadSeries(tabletest.Save(t, text), Options{})
			if err != nil {
				t.Fatal(err)
			}
			want := &SeriesFile{Dates: []time.Time{date("1919-01-31"), date("1919-02-28")}, Notes: file.Notes,
				Series: []core.Series{{Name: "cpi", Values: []float64{101.5, 102}},
					{Name: "jobless", Values: []float64{4.8, 4.6}}}}
			if diff := cmp.Diff(want, file, cmpopts.EquateApprox(0, 1e-14), cmpopts.IgnoreUnexported(*file)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestWorkbookDatesAround1900(t *testing.T) {
	book := tabletest.Workbook("A", "date,cpi\n1899-12-01,1\n1900-02-01,2\n1900-03-01,3\n1930-01-01,4")
	file := must(ReadSeries(tabletest.Save(t, book), Options{}))
	if want := []time.Time{date("1899-12-01"), date("1900-02-01"), date("1900-03-01"),
		date("1930-01-01")}; !slices.Equal(file.Dates, want) {
		t.Errorf("got %v, want %v", file.Dates, want)
	}
}

func TestSeriesThatAreLeftOut(t *testing.T) {
	file := must(ReadSeries(tabletest.Save(t, tabletest.Workbook("A",
		"date,cpi,note\n2020-01,1,see,7\n2020-02,2,1,8\n2020-03,2,x,8")), Options{}))
	tabletest.Says(t, file.Warnings, "no effect (note, 4 (no heading))")

	path := tabletest.Save(t, tabletest.Workbook("Monthly", "date,cpi\n2020-01,1", "Quarterly", "date,gdp\n2020Q1,2"))
	_, err := ReadSeries(path, Options{})
	tabletest.Refuses(t, err, "#Monthly")
	if name := must(ReadSeries(path+"#Quarterly", Options{})).Series[0].Name; name != "gdp" {
		t.Errorf("got %s, want gdp", name)
	}
}

func TestThousandsInSeries(t *testing.T) {
	file := must(ReadSeries(tabletest.Save(t, "date;m3\n2020-01;2 623 582,5\n2020-02;2'637'217,0\n"), Options{}))
	wantClose(t, file.Series[0].Values, []float64{2623582.5, 2637217}, 0)
}

func TestTwoDigitYearsBefore1950(t *testing.T) {
	file := must(ReadSeries(tabletest.Save(t, "date,cpi\nNov-49,1\nDec-49,2\nJan-50,3\n"), Options{}))
	if first := file.Dates[0]; first != date("1949-11-30") {
		t.Errorf("got %v, want November 1949", first)
	}
}

func TestBindingsOfPercentCells(t *testing.T) {
	book := tabletest.Workbook("A", "date,Rate,cpi\n2020-01-31,4%,100\n2020-02-29,5%,101")
	file := must(ReadSeries(tabletest.Save(t, book), Options{}))
	yields := &core.Panel{Dates: file.Dates, Maturities: []float64{1}, Yields: core.Matrix{{0.01}, {0.01}}}
	for text, want := range map[string]struct {
		last          float64
		note, warning string
	}{
		"x=rate:*100":      {last: 5, note: "decimals that the workbook stores"},
		"x=rate:diff:*400": {last: 4, note: "decimals that the workbook stores"},
		"x=rate:+1:log":    {last: math.Log(1.05), note: "decimals that the workbook stores"},
		"x=rate":           {last: 5, warning: "where tenor 0.1 took 0.045"},
		"x=rate:*4":        {last: 20, warning: "where tenor 0.1 took 0.045"},
		"x=rate:*1":        {last: 5},
		"x=rate:*0.01":     {last: 0.05},
		"x=rate:growth":    {last: 1200 * math.Log(1.25)},
		"x=cpi:*100":       {last: 10100},
	} {
		t.Run(text, func(t *testing.T) {
			join := Join{Bindings: []Binding{ParseBinding(text)}, Months: 1}
			values := must(join.Apply(yields, file)).Series[0].Values
			wantClose(t, values[len(values)-1:], []float64{want.last}, 1e-12)
			notes, warnings := join.ScaleRemarks(file)
			tabletest.Says(t, notes, want.note)
			tabletest.Says(t, warnings, want.warning)
		})
	}
}

func TestHabitsOfStatisticalOffices(t *testing.T) {
	for name, c := range map[string]struct{ text, first, warning string }{
		"months as decimals": {"Date,cpi\n1871.08,1\n1871.09,2\n1871.1,3\n1871.11,4\n1871.12,5\n", "1871-08-31", ""},
		"quarters, likewise": {"Date,cpi\n1959.2,1\n1959.3,2\n1959.4,3\n1960.1,4\n1960.2,5\n", "1959-06-30", ""},
		"parts of a year":    {"time,cpi\n2019.75,1\n2020,2\n2020.25,3\n2020.5,4\n2020.75,5\n", "2019-12-31", ""},
		"rounded parts":      {"time,cpi\n2020,1\n2020.08,2\n2020.17,3\n2020.25,4\n2020.33,5\n", "2020-01-31", ""},
		"flags":              {"date,cpi\n2020-01,1\n2020-02,2 b\n2020-03,3\n2020-04,4 (r)\n2020-05,5 ep\n", "2020-01-31", ""},
		"no heading of dates": {";;cpi\n2020;März;1\n2020;April;2\n2020;Mai;3\n2020;Juni;4\n2020;Juli;5\n",
			"2020-03-31", ""},
		"years under titles": {"Source,Made up,\nName,Code,2001,2002,2003,2004,2005,\ncpi,X,1,2,3,4,5,\n", "2001-12-31", ""},
		"years with codes": {"Name,2001 [YR2001],2002 [YR2002],2003 [YR2003],2004 [YR2004],2005 [YR2005]\ncpi,1,2,3,4,5\n",
			"2001-12-31", ""},
		"three frequencies": {"Title,cpi\n2020,9\n2020 Q1,8\n2020 JAN,1\n2020 FEB,2\n2020 MAR,3\n2020 APR,4\n2020 MAY,5\n",
			"2020-01-31", "left out 2 before them"},
		"empty labels": {"Measure,TIME_PERIOD,OBS_VALUE,Observation value\ncpi,2001,1,\ncpi,2002,2,\ncpi,2003,3,\n" +
			"cpi,2004,4,\ncpi,2005,5,\ngdp,2005,9,\n", "2001-12-31", ""},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := ReadSeries(tabletest.Save(t, c.text), Options{})
			if err != nil {
				t.Fatal(err)
			}
			wantClose(t, must(file.column(ParseBinding("cpi"))), []float64{1, 2, 3, 4, 5}, 0)
			if file.Dates[0] != date(c.first) {
				t.Errorf("got %v, want %s", file.Dates[0], c.first)
			}
			tabletest.Says(t, file.Warnings, c.warning)
		})
	}
}

func TestMarksThatMayPartThousands(t *testing.T) {
	for text, warning := range map[string]string{
		"date,gdp\n2020Q1,\"21,000\"\n":    `took "21,000" in column gdp to have decimals`,
		"date;gdp;u\n2020Q1;21.000;4,5\n":  `took "21.000"`,
		"date;gdp;u\n2020Q1;21,000;4,5\n":  "",
		"date,cpi,u\n2020Q1,258.678,4.5\n": "",
	} {
		tabletest.Says(t, must(ReadSeries(tabletest.Save(t, text), Options{})).Warnings, warning)
	}
}

func TestNotesOnSeriesNameNoFlagOfYields(t *testing.T) {
	file := must(ReadSeries(tabletest.Save(t, "date,cpi\n12/1/2019,1\n1/1/2020,2\n"), Options{}))
	if len(file.Notes) != 1 || !strings.HasSuffix(file.Notes[0], "is taken for the day") {
		t.Errorf("got %q, want the assumption alone", file.Notes)
	}
}

func TestARowForEachYear(t *testing.T) {
	const months = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,HALF1\n2020,1,2,3,4,5,6,7,8,9,10,11,12,3.5\n2021,13,14,,,,,,,,,,,\n"
	for text, last := range map[string]string{
		months: "2021-02-28",
		tabletest.Workbook("A", "Prices\n"+months):                                "2021-02-28",
		"Year;Q1;Q2;Q3;Q4\n2022;9;10;11;12\n2021;5;6;7;8\n2020;1;2;3;4\n":         "2022-12-31",
		tabletest.Workbook("A", "Year,Q1,Q2,Q3,Q4\n2020,1%,2%,3%,4%\n2021,5%,,,"): "2021-03-31",
	} {
		file := must(ReadSeries(tabletest.Save(t, text), Options{}))
		if len(file.Series) != 1 || !file.Dates[len(file.Dates)-1].Equal(date(last)) {
			t.Fatalf("got %v on %v, want one series up to %s", file.Series, file.Dates, last)
		}
		for i, value := range file.Series[0].Values {
			if math.Abs(value-float64(i+1)) > 1e-12 {
				t.Errorf("got %g on %v, want %d", value, file.Dates[i], i+1)
			}
		}
	}
}
