package surveyfile

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/tablefile/tabletest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func day(text string) time.Time { return testkit.Must(time.Parse(time.DateOnly, text)) }

func readText(t *testing.T, text string, want []estimate.Survey) *File {
	t.Helper()
	file, err := Read(tabletest.Save(t, text))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, file.Surveys, cmpopts.EquateApprox(0, 1e-14)); want != nil && diff != "" {
		t.Error(diff)
	}
	return file
}

// All figures are made up.
var february, may = day("2011-02-15"), day("2011-05-15")

func TestPhiladelphiaLayouts(t *testing.T) {
	// A bill at a discount of 7.2% costs 1 − 0.072·91/360 = 0.9818.
	bill := math.Log(1/0.9818) * 365 / 91
	want := []estimate.Survey{
		{Name: "TBILL4", From: 0.375, To: 0.625, Tenor: 0.25, Dates: []time.Time{february, may},
			Values: []float64{bill, 0}},
		{Name: "BILL10", To: 9.875, Tenor: 0.25, Dates: []time.Time{february}, Values: []float64{bill}}}
	for name, text := range map[string]string{
		"spare columns":  "date,TBILL2,TBILL4,BILL10,CPI1\n2011-01-01,5,7.2,7.2,2\n2011-04-01,5,0,,2\n",
		"empty rows":     "date;TBILL4;BILL10\n2011-01-01;7.2;7.2\n  \n;;\n2011-04-01;0;\n",
		"quarters":       "Mean forecasts\n\n\ttbill4\tbill10\n2011Q1\t7,2\t7,2\n2011Q2\t0\t\n",
		"two parts":      "YEAR,QUARTER,TBILL4,BILL10\r\n2011,1,7.2,7.2\r\n2011,2,0,#N/A\r\n",
		"the bank's way": "DATE,TBILL4,BILL10\n2011:01,7.2,7.2\n2011:02,0,\n",
		"dates across":   ",2011Q1,2011Q2\nTBILL4,7.2,0\nBILL10,7.2,NA\n",
		"a sheet a kind": tabletest.Workbook("NGDP",
			"YEAR,QUARTER,NGDP1\n2011,1,900", "TBILL", "YEAR,QUARTER,TBILL4\n2010,4,#N/A\n2011,1,7.2\n2011,2,0", "BILL10", "YEAR,QUARTER,BILL10\n2011,1,7.2\n2011,2,#N/A"),
	} {
		t.Run(name, func(t *testing.T) { tabletest.Says(t, readText(t, text, want).Warnings, "") })
	}
}

func TestPlainLayouts(t *testing.T) {
	want := []estimate.Survey{
		{Name: "3M_in_6M", From: 0.5, To: 0.5, Tenor: 0.25, Dates: []time.Time{february, may},
			Values: []float64{0.04, -0.005}},
		{Name: "1Y_in_0Y_to_5Y", To: 5, Tenor: 1, Dates: []time.Time{february}, Values: []float64{0.05}, Noise: 0.0075}}
	const headings = "date,from,to,tenor,percent,noise_bp\n"
	const percents = "2011-02-15,6M,6M,3M,4%,\n2011-02-15,0,5Y,1Y,5%,75\n2011-05-15,6M,6M,3M,-0.5%,\n"
	for name, text := range map[string]string{
		"a comment":     "# ours\n" + headings + strings.ReplaceAll(percents, "%", ""),
		"percent signs": headings + percents,
		"workbook":      tabletest.Workbook("Poll", "Our poll\n"+headings+percents),
		"German":        "date;from;to;tenor;percent;noise_bp\n15.02.2011;0,5;0,5;3M;4,0;\n15.02.2011;0;5;1Y;5,0;75\n15.05.2011;6M;6M;3M;-0,5;\n",
		"other words": "Source,Deadline,Date,From (months),To (months),Tenor,Forecast (%),Noise " +
			"(bp)\nus,2/1/2011,2/15/2011,6,6,3M,4,\n" +
			"us,2/1/2011,2/15/2011,0,60,1Y,5,75\nthem,5/2/2011,5/15/2011,6,6,3M,-0.5,\n",
	} {
		t.Run(name, func(t *testing.T) { tabletest.Says(t, readText(t, text, want).Warnings, "") })
	}
	misspelt := readText(t, "date,from,to,tenor,percent,noise\n2011-02-15,6M,6M,3M,4,50\n", nil)
	tabletest.Says(t, misspelt.Warnings, "no effect (noise)")
}

// The dates are those of the Philadelphia Fed's spf-release-dates.txt.
func TestLateSurveysCountFromTheirRelease(t *testing.T) {
	for survey, want := range map[string]string{
		"1985Q2": "1985-05-15", "1990Q2": "1990-08-31", "1993Q1": "1993-03-01", "1993Q2": "1993-06-01", "1996Q1": "1996-03-11",
		"2013Q4": "2013-11-25", "2019Q1": "2019-03-22", "2019Q2": "2019-05-15", "2026Q1": "2026-03-06",
	} {
		if got := readText(t, "date,TBILL3\n"+survey+",4\n", nil).Surveys[0].Dates[0]; !got.Equal(day(want)) {
			t.Errorf("%s: got %v, want %s", survey, got, want)
		}
	}
	file := readText(t, "date,TBILL3\n1990Q2,8\n1990Q3,0.5\n", nil)
	testkit.Near(t, "the later of two that came out together", file.Surveys[0].Values, []float64{billYield(0.005)}, 0)
	tabletest.Says(t, file.Notes, "left out the survey of 1990Q2")
}

func TestRefusals(t *testing.T) {
	const plain = "date,from,to,tenor,percent\n"
	for text, cause := range map[string]string{
		"":                                                 "empty",
		"date,3M,10Y\n2001-01-31,4,5\n":                    `none of its headings (3M, 10Y) is "from"`,
		plain:                                              "no row has a date",
		plain + "2001-02-15,1Y,6M,3M,4\n":                  "line 2: to must not come before from",
		plain + "05/02/2001,6M,1Y,3M,4\n":                  "no other date settles it; write the dates as yyyy-mm-dd",
		plain + "2001-02-15,0,1Y,3M,four\n":                "not a number",
		plain + "2001-02-15,soon,1Y,3M,4\n":                `column from: "soon" is not a length of time`,
		plain + "2001-02-15,6M,1Y,3M,0.04\n":               "look like decimals",
		plain + "2001-02-15,6M,1Y,3M,400\n":                "in percent",
		"YEAR,QUARTER,TBILL3\n2001,4,4\n2001,5,4\n":        "line 3",
		"YEAR,TBILL3\n2001,4\n":                            "add the column QUARTER",
		"YEAR,QUARTER,ID,TBILL3\n2001,1,7,4\n2001,1,8,5\n": "line 3: the forecast TBILL3 appears twice",

		tabletest.Workbook("Mean", "date,TBILL3\n2011Q1,4",
			"Median", "date,TBILL3\n2011Q1,4"): "Mean, Median all hold the forecast TBILL3",
	} {
		t.Run(cause, func(t *testing.T) {
			_, err := Read(tabletest.Save(t, text))
			tabletest.Refuses(t, err, cause)
		})
	}
}

func TestHorizonAndMean(t *testing.T) {
	file := readText(t, "date,horizon_months,tenor,median,mean\n2011-02-15,6,3M,3.9,4\n", []estimate.Survey{
		{Name: "3M_in_6M", From: 0.5, To: 0.5, Tenor: 0.25, Dates: []time.Time{february}, Values: []float64{0.04}}})
	tabletest.Says(t, file.Warnings, "no effect (median)")
}
