package dataio

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
)

func TestBadCellsAreNamed(t *testing.T) {
	scale := func(from, to int, factor float64, columns ...int) func(*core.Panel) {
		return func(p *core.Panel) {
			for _, yields := range p.Yields[from:to] {
				for _, i := range columns {
					yields[i] *= factor
				}
			}
		}
	}
	for want, damage := range map[string]func(*core.Panel){
		"": func(*core.Panel) {},
		"missing values in 5 cells: 10Y from 2019-01-02 to 2019-01-08":  scale(0, 5, 0, 3),
		"missing values in 2 cells: 3M on 2019-01-16, 1Y on 2019-01-16": scale(10, 11, 0, 0, 1),
		"missing values in 60 cells: 5Y from":                           scale(0, 60, 0, 2),
		"than on the other dates: 5Y from 2019-01-16 to 2019-01-22":     scale(10, 15, 0.01, 2),
		"% on 2019-01-15 to 0.03":                                       scale(10, 15, 0.01, 0, 1, 2, 3),
		"and stay there until 2019-01-22":                               scale(10, 15, 0.01, 0, 1, 2, 3),
		"saw-toothed on 60 dates":                                       scale(0, 60, 1.6, 1),
	} {
		p := madeUp(60, 0.3, 2, 3, 3.5, 4.5)
		damage(p)
		warnings := mustParse(t, sheetOf(p, 100).join(","), Options{}).Warnings
		if wantRemark(t, warnings, want); want == "" && warnings != nil {
			t.Errorf("got %q for a clean file", warnings)
		}
	}
	wantRemark(t, mustParse(t, "date,1Y,2Y,3Y,4Y,5Y\n2020-01-02,1.5,1.8,1.6,1.9,1.7\n", Options{}).Warnings, "(1Y 1.5%, 2Y 1.8%, 3Y 1.6%, 4Y 1.9%, 5Y 1.7%)")
	wantRemark(t, mustParse(t, "date,DGS1,DGS2\n2020-01-02,1.5,0\n2020-01-03,1.5,1.6\n", Options{}).Warnings, "2Y on 2020-01-02")
}

func TestRatesAtZeroAndHumpsAreQuiet(t *testing.T) {
	const text = "date,1M,2Y,10Y\n2020-01,1.56,1.33,1.51\n2020-02,1.45,0.86,1.13\n2020-03,0.02,0.23,0.7\n2020-04,0,0.2,0.64\n2020-05,0.13,0.16,0.65\n"
	const humped = "date,3M,6M,2Y,5Y,10Y,20Y,30Y\n2023-06-30,5.3,5.5,4.9,4.2,3.8,4.1,3.85\n"
	for _, text := range []string{text, humped} {
		if warnings := mustParse(t, text, Options{}).Warnings; warnings != nil {
			t.Errorf("got %q", warnings)
		}
	}
}

func TestDoubtfulHeadingsWarn(t *testing.T) {
	s := sheetOf(madeUp(20, 0.3, 2, 2.5, 3, 3.5), 100)
	for headings, want := range map[string]string{
		"3M|1Y|QZX5|10Y":                    `left out 1 column with numbers like yields (QZX5), so the curve may lack maturities; to say which to read, give --columns "3M=3M,1Y=1Y,10Y=10Y,QZX5=?"`,
		"libor_3m|1Y|5Y|10Y":                "(libor_3m)",
		"3M||5Y|10Y":                        `--columns "date,3M,?,5Y,10Y"`,
		"DGS1|DGS2|DGS5|DFII10":             "(DFII10)",
		"US 3M|US 1Y|DE 5Y|DE 10Y":          "different curves (US and DE)",
		"GS1|GS2|USSW5 Curncy|USSW7 Curncy": "(government and swap)",
		"AA 1Y|BB 2Y|AA 3Y|BB 4Y":           "their names take turns",
		"Bund 1Y|Bund 2Y|Bund 3Y|Bund 4Y":   "give --quote par or --quote zero",
		"cpi|1Y|5Y|10Y":                     "",
		"Cetes 28 días|Cetes 1 año|Bonos 3 años|Bonos 10 años": "",
	} {
		warnings := mustParse(t, s.headed("date|"+headings).join(","), Options{}).Warnings
		if wantRemark(t, warnings, want); want == "" && warnings != nil {
			t.Errorf("%s: got %q", headings, warnings)
		}
	}
	wantRemark(t, mustParse(t, "date,country,tenor,yield\n2020-01-02,US,2Y,1.5\n2020-01-02,Germany,5Y,0.5\n", Options{}).Warnings, "(US and DE)")
	const listed = "id,label,description\nDGS1,1 year,a\nDGS2,2 year,b\n\ndate,DGS1,DGS2,QZ\n2020-01-02,1.5,1.6,1.7\n"
	wantRemark(t, mustParse(t, listed, Options{}).Warnings, "(QZ)")
	wantClose(t, mustParse(t, s.under("|Zero rates||Forward rates", "date|1Y|2Y|5Y|10Y").join(","), Options{}).Panel.Maturities, []float64{1, 2}, 0)
	wantRemark(t, must(Read(saved(t, "date,DGS2\n2020-01-02,1.5\n", "date,DFII5\n2020-01-02,0.5\n"), Options{})).Warnings, "(nominal and real)")
	wantRemark(t, mustParse(t, s.headed("date|fwd 1Y|b|c|d").join(","), Options{Columns: "fwd 1Y=1Y"}).Warnings, "calls them forward rates")
	wantRemark(t, mustParse(t, "# zero yields, annually compounded\n"+s.join(","), Options{}).Warnings, "give --compounding")
	stata := s.dates(func(d time.Time) string { return strconv.Itoa(days(date("1960-01-01"), d)) })
	wantRemark(t, mustParse(t, stata.join(","), Options{}).Warnings, "may count from another day")

	_, err := parse("Break-even inflation\n"+s.join(","), Options{})
	wantRefusal(t, err, "break-even inflation rates")
	_, err = parse(strings.ReplaceAll(s.headed("date||3M|1Y|5Y|10Y").join(","), "\n", ",\n"), Options{})
	wantRefusal(t, err, "out of line")
}

func TestHighYieldsAreNotTakenForBasisPoints(t *testing.T) {
	for _, level := range []float64{65, 90, 140} {
		text := sheetOf(madeUp(20, 1, level, level+1), 100).join(",")
		_, err := parse(text, Options{})
		wantRefusal(t, err, "give --units")
		wantClose(t, mustParse(t, text, Options{Units: "percent"}).Panel.Yields[0], []float64{level / 100, level/100 + 0.01}, 0.003)
	}
	wantRemark(t, mustParse(t, sheetOf(madeUp(20, 1, 180, 181), 100).join(","), Options{}).Warnings, "read in basis points")
}

// No year of a published curve, daily or by month, is taken for anything else or has bad cells found in it.
func TestPublishedCurvesAreQuiet(t *testing.T) {
	for _, path := range published(t, "", plainFiles+" us_jsz_zero_monthly.csv us_gsw_params_monthly.csv") {
		for _, every := range []string{"", "month"} {
			p := must(Read([]string{path}, Options{Every: every})).Panel
			for from := 0; from < len(p.Dates); from += max(12, len(p.Dates)/60) {
				year := p.Slice(from, min(len(p.Dates), from+12))
				data, err := parse(sheetOf(year, 100).join(","), Options{Units: "percent"})
				if err != nil {
					t.Fatalf("%s from %s: %v", path, year.Date(0), err)
				}
				if doubts := slices.DeleteFunc(data.Warnings, func(w string) bool {
					return strings.Contains(w, "spike") || strings.Contains(w, "too low") || strings.Contains(w, "long gap")
				}); len(doubts) > 0 {
					t.Errorf("%s from %s: %q", path, year.Date(0), doubts)
				}
			}
		}
	}
}
