package surveyfile

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

func read(t *testing.T, text string) ([]estimate.Survey, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "surveys.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

// All figures are made up.
func TestLayouts(t *testing.T) {
	february, may := time.Date(2001, 2, 15, 0, 0, 0, 0, time.UTC), time.Date(2001, 5, 15, 0, 0, 0, 0, time.UTC)
	// A bill at a discount of 7.2% costs 1 − 0.072·91/360 = 0.9818.
	bill := math.Log(1/0.9818) * 365 / 91
	fed := []estimate.Survey{
		{Name: "TBILL4", From: 0.375, To: 0.625, Tenor: 0.25, Dates: []time.Time{february, may}, Values: []float64{bill, 0}},
		{Name: "BILL10", To: 9.875, Tenor: 0.25, Dates: []time.Time{february}, Values: []float64{bill}}}
	for text, want := range map[string][]estimate.Survey{
		"date,TBILL2,TBILL4,BILL10,CPI1\n2001-01-01,5,7.2,7.2,2\n2001-04-01,5,0,,2\n": fed,
		"date;TBILL4;BILL10\n2001-01-01;7.2;7.2\n  \n;;\n2001-04-01;0;\n":             fed,
		"date\tTBILL4\tBILL10\n2001-01-01\t7.2\t7.2\n2001-04-01\t0\t\n":               fed,
		"YEAR,QUARTER,TBILL4,BILL10\r\n2001,1,7.2,7.2\r\n2001,2,0,#N/A\r\n":           fed,
		"# ours\ndate,from,to,tenor,percent,noise_bp\n2001-02-15,6M,6M,3M,4,\n2001-02-15,0,5Y,1Y,5,75\n2001-05-15,6M,6M,3M,-0.5,\n": {
			{Name: "3M_in_6M", From: 0.5, To: 0.5, Tenor: 0.25, Dates: []time.Time{february, may}, Values: []float64{0.04, -0.005}},
			{Name: "1Y_in_0Y_to_5Y", To: 5, Tenor: 1, Dates: []time.Time{february}, Values: []float64{0.05}, Noise: 0.0075}},
	} {
		got, err := read(t, text)
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-14)); err != nil || diff != "" {
			t.Errorf("%q: %v\n%s", text, err, diff)
		}
	}
}

func TestRefusals(t *testing.T) {
	const plain = "date,from,to,tenor,percent\n"
	for text, want := range map[string]string{
		"":                                   "not a file of surveys",
		"date,3M,10Y\n2001-01-31,4,5\n":      "not a file of surveys",
		plain:                                "no forecast",
		plain + "2001-02-15,1Y,6M,3M,4\n":    "line 2: to must not come before from",
		plain + "15/02/2001,6M,1Y,3M,4\n":    "yyyy-mm-dd",
		plain + "2001-02-15,6M,1Y,3M,four\n": "not a number",
		plain + "2001-02-15,6M,1Y,3M,0.04\n": "look like decimals",
		plain + "2001-02-15,6M,1Y,3M,400\n":  "in percent",
		plain + "2001-02-15,6M,1Y\n":         "line 2",
		"date,from,to,tenor,percent,noise\n": `unknown column "noise"`,
		"YEAR,QUARTER,TBILL3\n2001,5,4\n":    "QUARTER 1 to 4",

		"YEAR,QUARTER,ID,TBILL3\n2001,1,7,4\n2001,1,8,5\n": "line 3: the forecast TBILL3 appears twice",
	} {
		if _, err := read(t, text); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "surveys.csv") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
