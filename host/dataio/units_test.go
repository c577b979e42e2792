package dataio

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

func TestUnitsAreDetected(t *testing.T) {
	for name, p := range map[string]*core.Panel{
		"usual":                      madeUp(250, 0.9, 4, 4.5, 5, 5.5),
		"high":                       madeUp(250, 2, 10, 13, 16, 19),
		"like Japan in 2016-2021":    madeUp(250, 0.1, -0.15, -0.12, -0.1, 0.03),
		"like Japan in 2003":         madeUp(250, 0.09, 0.1, 0.15),
		"like the euro area in 2019": madeUp(250, 0.3, -0.6, -0.65, -0.5, -0.2),
		"like the euro area in 2015": madeUp(60, 0.15, 0.02, 0.05, 0.1, 0.2),
	} {
		for _, units := range []string{"percent", "decimal"} {
			t.Run(name+" in "+units, func(t *testing.T) {
				data := mustParse(t, sheetOf(p, cell.PerUnit[units]).join(","), Options{})
				if wantPanel(t, data.Panel, p); data.Sources[0].Units != units || data.Warnings != nil {
					t.Errorf("got %s, with warnings %q", data.Sources[0].Units, data.Warnings)
				}
			})
		}
	}
}

func TestDoubtfulUnitsAreRefusedUntilGiven(t *testing.T) {
	still := madeUp(250, 0.02, 0.1)
	for _, yields := range still.Yields {
		yields[0] = math.Round(yields[0]*1e5) / 1e5
	}
	for _, c := range []struct{ text, units string }{
		{sheetOf(still, 100).join(","), "percent"},
		{"date,1Y,10Y\n2020-01-02,0.12,0.2\n", "percent"},
		{"date,1Y,5Y,10Y\n2020-01-02,0.01,0.08,0.25\n", "percent"},
		{sheetOf(madeUp(60, 0.1, 0.05, 0.1, 0.2, 0.4), 1e4).join(","), "bp"},
	} {
		_, err := parse(c.text, Options{})
		wantRefusal(t, err, "give --units")
		mustParse(t, c.text, Options{Units: c.units})
	}
}

func TestContradictedUnits(t *testing.T) {
	p := madeUp(250, 0.9, 4, 4.5, 5, 5.5)
	for _, c := range []struct{ held, claimed string }{{"percent", "decimal"}, {"decimal", "percent"}, {"bp", "percent"}, {"percent", "bp"}} {
		_, err := parse(sheetOf(p, cell.PerUnit[c.held]).join(","), Options{Units: c.claimed})
		wantRefusal(t, err, "--units "+c.claimed+" contradicts the data")
	}
	wantRemark(t, mustParse(t, "date,1Y\n2020-01-02,0.015\n", Options{Units: "percent"}).Warnings, "give --units decimal")
	wantRemark(t, mustParse(t, "date,1Y (%)\n2020-01-02,0.015\n", Options{}).Warnings, "give --units decimal")
}

func TestATypoDoesNotChangeTheUnits(t *testing.T) {
	p := madeUp(60, 0.9, 4, 4.5, 5, 5.5)
	p.Yields[30][1] = 4.5
	data := mustParse(t, sheetOf(p, 1).join(","), Options{})
	wantPanel(t, data.Panel, p)
	wantRemark(t, data.Warnings, "1Y on "+p.Date(30))
}

func TestWrittenPanelsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		p := madeUp(rapid.IntRange(1, 30).Draw(r, "dates"), 0, 0, 0, 0)
		p.Maturities = []float64{1.0 / 52, 1.0 / 12, 30}
		scale := rapid.SampledFrom([]float64{1e-12, 1e-4, 0.05, 2}).Draw(r, "scale")
		for _, yields := range p.Yields {
			for i := range yields {
				yields[i] = scale * rapid.Float64Range(-1, 1).Draw(r, "yield")
			}
		}
		var text strings.Builder
		check(WritePanel(&text, p, rapid.String().Draw(r, "comment")))
		wantPanel(t, mustParse(t, text.String(), Options{}).Panel, p)
	})
}

func TestTextStaysText(t *testing.T) {
	var text strings.Builder
	check(WriteCSV(&text, []string{"=1+1", `a,"b"`, "@x"}, nil))
	check(WritePanel(&text, &core.Panel{}, "a,=1+1\n=2"))
	if want := "date,'=1+1,\"a,\"\"b\"\"\",'@x\n# units: decimal\n# a,'=1+1\n# =2\ndate\n"; text.String() != want {
		t.Errorf("got %q, want %q", text.String(), want)
	}
}
