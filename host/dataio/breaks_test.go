package dataio

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/host/internal/tablefile/tabletest"
)

func TestAStretchTenTimesTooSmall(t *testing.T) {
	for _, c := range []struct {
		quote    string
		from, to int
	}{{"zero", 10, 15}, {"zero", 0, 15}, {"zero", 20, 30}, {"par", 10, 15}} {
		p := madeUp(30, 0.6, 3, 3.5, 4, 4.5)
		for _, yields := range p.Yields[c.from:c.to] {
			yields[2] /= 10
		}
		data := mustParse(t, sheetOf(p, 100).join(","), Options{Quote: c.quote})
		wantRemark(t, data.Warnings, "on the other dates: 5Y from "+p.Date(c.from)+" to "+p.Date(c.to-1)+";")
	}
	// A cut to near zero takes the rest of the curve with it.
	cut := "date,3M,1Y,10Y\n2020-01-31,1.5,1.45,1.5\n2020-02-29,1.3,1.1,1.2\n2020-03-31,0.12,0.2,0.7\n2020-04-30,0.11,0.18,0.65\n"
	tabletest.Says(t, mustParse(t, cut, Options{}).Warnings, "")
}

func TestZerosAmongParYieldsAreBlamed(t *testing.T) {
	_, err := parse("date,1Y,5Y,10Y,20Y,30Y\n2020-01-02,7,7.2,7.4,0,7.5\n2020-01-03,7,7.2,7.4,0,7.5\n",
		Options{Quote: "par"})
	wantRefusal(t, err, "the 20Y par yield of 2020-01-02 is 0% beside 7.4%")
}

func TestCompoundingByAbbreviation(t *testing.T) {
	for abbreviation, want := range map[string]float64{
		"NACA": math.Log(1.08), "NACS": 2 * math.Log(1.04), "NACQ": 4 * math.Log(1.02), "NACM": 12 * math.Log(1+0.08/12), "NACC": 0.08,
	} {
		data := mustParse(t, "Zero curve ("+abbreviation+")\ndate,1Y\n2020-01-02,8\n", Options{})
		wantClose(t, data.Panel.Yields[0], []float64{want}, 1e-14)
		if data.Sources[0].Assumed[0] != "units" {
			t.Errorf("%s: assumed %q", abbreviation, data.Sources[0].Assumed)
		}
	}
	wantRemark(t, mustParse(t, "# NACS\ndate,zero 1Y\n2020-01-02,8\n", Options{}).Warnings,
		"its comments speak of semiannual")
}

func TestNoFileOfAZipVanishes(t *testing.T) {
	archive := zipped("short.csv", "date,3M,1Y\n2020-01-02,1,1.2\n", "long.csv", "date,5Y,10Y\n2020-01-02,2,2.2\n",
		"codes.csv", "date,V39051,V39052\n2020-01-02,2,2.2\n", "old.xls", "x")
	for _, name := range []string{"the yields in short.csv", `left out sheet "codes.csv"`, "left out old.xls"} {
		wantRemark(t, mustParse(t, archive, Options{}).Warnings, name)
	}
	path := saved(t, archive)[0]
	both := must(Read([]string{path + "#short.csv", path + "#long.csv"}, Options{}))
	wantClose(t, both.Panel.Yields[0], []float64{0.01, 0.012, 0.02, 0.022}, 1e-15)
	tabletest.Says(t, both.Warnings, "")
}
