package dataio_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func marketFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "market.csv")
	return testkit.Must(path, os.WriteFile(path, []byte(text), 0o600))
}

func TestFormsOfAMarketCurve(t *testing.T) {
	zeros, annual := []float64{0.02, 0.025, 0.03}, []float64{math.Log(1.02), math.Log(1.025), math.Log(1.03)}
	for _, c := range []struct {
		text    string
		options dataio.Options
		want    []float64
	}{
		{"# units: decimal\nmaturity,yield\n0.5,0.02\n2,0.025\n10,0.03\n", dataio.Options{}, zeros},
		{"10Y;3,0\n6M;2,0\n2Y;2,5\n", dataio.Options{}, zeros},
		{"Made-up zero curve\n\nmonths\trate (%)\n0\t1.9\n6\t2\n24\t2.5\n60\tNA\n120\t3\nSource: none\n", dataio.Options{}, zeros},
		{"maturity,annual_spot\n0.5,2%\n2,2.5%\n10,3%\n", dataio.Options{}, annual},
		{"maturity,yield\n0.5,200\n2,250\n10,300\n", dataio.Options{Units: "bp", Compounding: "annual"}, annual},
		{"years,discount\n0.5,0.9900498337491681\n2,0.951229424500714\n10,0.7408182206817179\n", dataio.Options{}, zeros},
		{"currency,zero rate,tenor\nEUR,2,6M\nEUR,2.5,2Y\nEUR,3,10Y\n", dataio.Options{}, zeros},
		{"maturity,yield\n0.25,NaN\n0.5,2\n2,2.5\n10,3\n", dataio.Options{}, zeros},
		{"day,maturity,yield\n2020-01-31,6M,1\n2020-02-28,6M,2\n2020-02-28,2Y,2.5\n2020-02-28,10Y,3\n", dataio.Options{}, zeros},
		{"date,3M,6M,2Y,10Y\n2020-01-31,1,1,1,1\n2020-02-28,,2,2.5,3\n", dataio.Options{}, zeros},
	} {
		curve, err := dataio.ReadCurve(marketFile(t, c.text), c.options)
		if err != nil {
			t.Fatalf("%q: %v", c.text, err)
		}
		testkit.Near(t, c.text, slices.Concat(curve.Maturities, curve.Yields), slices.Concat([]float64{0.5, 2, 10}, c.want), 1e-14)
	}
	flat := testkit.Must(dataio.ReadCurve(marketFile(t, "maturity,rate\n1,4\n2,4\n3,4\n"), dataio.Options{Quote: "par", Compounding: "annual"}))
	testkit.Near(t, "a flat par curve", flat.Yields, slices.Repeat([]float64{math.Log(1.04)}, 3), 1e-12)
}

func TestFormsOfVolatilities(t *testing.T) {
	want := []dataio.Volatility{{Expiry: 0.5, Tenor: 1, NormalVol: 0.005}, {Expiry: 0.5, Tenor: 10, NormalVol: 0.00625}, {Expiry: 2, Tenor: 10, NormalVol: 0.007}}
	for text, units := range map[string]string{
		"expiry,tenor,normal_vol_bp\n0.5,1,50\n0.5,10,62.5\n2,10,70\n":                       "",
		"Normal Vol (bp);Swap tenor;Option expiry\n70;10Y;2Y\n50;1Y;6M\n62,5;10Y;6M\n":       "",
		"expiry,1,10\n0.5,50,62.5\n2,,70\n":                                                  "",
		"Made-up quotes\n,1Y,10Y\n6M,0.5%,0.625%\n2Y,NA,0.7%\n":                              "",
		"     1Y    10Y\n6M   0.005 0.00625\n2Y   NA    0.007\n":                             "decimal",
		"# units: decimal\nexpiry,tenor,normal_vol\n0.5,1,0.005\n0.5,10,.00625\n2,10,.007\n": "",
	} {
		got, err := dataio.ReadVolatilities(marketFile(t, text), units)
		if err != nil || !slices.EqualFunc(got, want, func(a, b dataio.Volatility) bool {
			return a.Expiry == b.Expiry && a.Tenor == b.Tenor && math.Abs(a.NormalVol-b.NormalVol) < 1e-15
		}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestBadMarketFiles(t *testing.T) {
	const list = "expiry,tenor,normal_vol_bp\n"
	for text, want := range map[string]string{
		list + "1,1,0.005\n2,1,0.006\n":          "line 2, column normal_vol_bp: read in bp, the volatility is 0.005 bp",
		list + "1,1,1.05\n2,1,1.1\n":             "the volatility is 1.05 bp",
		list + "1,1,50\n2,1,0.6\n3,1,70\n":       "line 3",
		list + "1,1,35%\n":                       "3500 bp",
		list + "1,1,50\n1Y,12M,51\n":             "1Y x 1Y is quoted twice",
		list + "1,x,50\n":                        `the tenor "x"`,
		"expiry,tenor,black_vol\n1,1,35\n":       "Black",
		"expiry,tenor,strike,vol\n1,1,0.02,35\n": "strikes",
		"tenor,1,2\n1,50,60\n":                   "a row for each expiry",
		"1,1,50\n2,1,60\n":                       "no headings",
	} {
		if _, err := dataio.ReadVolatilities(marketFile(t, text), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"maturity,yield\n1,2\n12M,3\n":       "line 3: maturity 1Y is given twice",
		"maturity,yield\n1,2\n2,x\n":         "line 3",
		"maturity,yield\n1,x\n2,3\n5,4\n":    "line 2",
		"maturity,yield\n1,2\n-2,3\n":        "line 3",
		"maturity,forward\n1,2\n2,3\n":       "forward rates",
		"maturity,swap rate\n1,2\n2,3\n":     "--quote par",
		"maturity,bid,ask\n1,2,2.1\n2,3,3\n": "two columns",
	} {
		if _, err := dataio.ReadCurve(marketFile(t, text), dataio.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
