package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/surveyfile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/tabletest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// All figures are made up. Most files hold 2%, 2.5% and 3% at six months, two years and ten.
var (
	curveMaturities = []float64{0.5, 2, 10}
	curveZeros      = []float64{0.02, 0.025, 0.03}
	curveAnnual     = []float64{math.Log(1.02), math.Log(1.025), math.Log(1.03)}
)

const plainCurve = "6M,2\n2Y,2.5\n10Y,3\n"

func readCurveText(t *testing.T, text string, o Options) *Curve {
	t.Helper()
	curve, err := ReadCurve(tabletest.Save(t, text), o)
	if err != nil {
		t.Fatal(err)
	}
	return curve
}

func wantCurve(t *testing.T, got *Curve, maturities, yields []float64, tolerance float64) {
	t.Helper()
	testkit.Near(t, "maturities and yields", slices.Concat(got.Maturities, got.Yields),
		slices.Concat(maturities, yields), tolerance)
}

func TestLayoutsOfACurve(t *testing.T) {
	for name, text := range map[string]string{
		"declared decimals": "# units: decimal\nmaturity,yield\n0.5,0.02\n2,0.025\n10,0.03\n",
		"no headings":       "10Y;3,0\n6M;2,0\n2Y;2,5\n",
		"bare, no headings": "0.5,2\n2,2.5\n10,3\n",
		"single letters":    "x,y\n0.5,2\n2,2.5\n10,3\n",
		"function of time":  "t,r(t)\n0.5,2\n2,2.5\n10,3\n",
		"months and a footer": "Made-up zero curve\n\nmonths\trate " +
			"(%)\n0\t1.9\n6\t2\n24\t2.5\n60\tNA\n120\t3\nSource: none\n",
		"camel case":        "TermMonths,ZeroRate\n6,2\n24,2.5\n120,3\n",
		"spaces":            "Maturity (years) Zero rate (%)\n0.5 2\n2 2.5\n10 3\n",
		"spaces and commas": "6M 2,0\n2Y 2,5\n10Y 3,0\n",
		"German":            "Zinsstruktur\nLaufzeit;Zinssatz in %\n6 Monate;2,00\n2 Jahre;2,50\n10 Jahre;3,00\n",
		"ISO durations":     "tenor,rate\nP6M,2\nP2Y,2.5\nP10Y,3\n",
		"discount factors":  "years,discount\n0.5,0.9900498337491681\n2,0.951229424500714\n10,0.7408182206817179\n",
		"a first row of 0D": "Tenor,DF\n0D,1\n6M,0.9900498337491681\n2Y,0.951229424500714\n10Y,0.7408182206817179\n",
		"a currency":        "currency,zero rate,tenor\nEUR,2,6M\nEUR,2.5,2Y\nEUR,3,10Y\n",
		"row numbers":       ",maturity,yield\n0,0.5,2\n1,2,2.5\n2,10,3\n",
		"counted periods":   "Period,Maturity,Rate\n1,0.5,2\n2,2,2.5\n3,10,3\n",
		"a missing rate":    "maturity,yield\n0.25,NaN\n0.5,2\n2,2.5\n10,3\n",
		"sections":          "Tenor,Zero\nMoney market,\n6M,2\nCapital market,\n2Y,2.5\n10Y,3\n",
		"settings above":    "Currency,EUR\nNotional,100\nIndex,6M\nTenor,Zero\n" + plainCurve,
		"remarks beside":    "Tenor,Zero rate,,,\n6M,2,,Basis,ACT/365\n2Y,2.5,,Spot lag,2\n10Y,3,,,\n",
		"remarks in a sheet": tabletest.Workbook("Notes",
			"Read me", "Curve", "Tenor,Zero rate\n6M,2%,,Desk,Rates\n2Y,2.5%,,Checked,yes\n10Y,3%"),
		"pillar dates":  "Tenor,Date,Zero rate\n6M,2025-12-16,2\n2Y,2027-06-16,2.5\n10Y,2035-06-16,3\n",
		"pillars first": "Date,Term,Spot\n16/12/2025,0.5,2\n16/06/2027,2,2.5\n16/06/2035,10,3\n",
		"pillars in a sheet": tabletest.Workbook("A",
			"Maturity,Tenor,Zero\n2025-12-16,6M,2\n2027-06-16,2Y,2.5\n2035-06-16,10Y,3"),
		"two kinds of date": "AsOf,Tenor,End,Zero\n2025-06-16,6M,2025-12-16,2\n2025-06-16,2Y,2027-06-16,2.5\n2025-06-16,10Y,2035-06-16,3\n",
		"bid and ask":       "term,bid,ask\n6M,1.99,2.01\n2YR,2.4,2.6\n10YR,2.95,3.05\n",
		"units beside":      "Term,Unit,Rate\n6,M,2\n2,Y,2.5\n10,Y,3\n",
		"prices beside": "Residual maturity,Yield,Chg 1M,Price\n6 months,2%,+1.2 bp,99\n2 years,2.5%,-1 " +
			"bp,95\n10 years,3%,0 bp,74\n",
		"real beside":        "Tenor,Nominal,Real,Inflation\n6M,2,0.5,1.5\n2Y,2.5,0.6,1.9\n10Y,3,1,2\n",
		"calendar years":     "Year,Term,Spot\n2026,0.5,2\n2027,2,2.5\n2035,10,3\n",
		"days, falling":      "days,rate\n3650,3\n730,2.5\n182.5,2\n",
		"a mid":              "Tenor,Bid,Mid,Ask\n6M,1.9,2,2.2\n2Y,2.4,2.5,2.7\n10Y,2.9,3,3.2\n",
		"every kind of rate": "Tenor,Par,Forward,Zero,Change\n6M,2.01,2,2,0.1\n2Y,2.51,2.7,2.5,0.1\n10Y,2.97,3.1,3,0.2\n",
		"a terminal's screen": "Maturity Date,Term,Market Rate,Shift (bp),Shifted Rate,Zero Rate,Discount,Source\n" +
			"12/16/2025,6 MO,2.01,0,2.01,2,0.990050,CASH\n06/16/2027,2 " +
			"YR,2.53,0,2.53,2.5,0.951229,SWAP\n06/16/2035,10 YR,3.01,0,3.01,3,0.740818,SWAP\n",
		"a coupon in a name": "Tenor,Name,Yield\n6M,X 4.125 12/15/25 A,2\n2Y,X 3.875 06/15/27 A,2.5\n10Y,X 4.250 05/15/35 A,3\n",
		"the same with tabs": "6M\tX 4.125 12/15/25 A\t2\n2Y\tX 3.875 06/15/27 A\t2.5\n10Y\tX 4.250 05/15/35 A\t3\n",
		"rounded prices":     "Maturity,Yield Last,ZC Price Last\n6M,2%,99.0\n2Y,2.5%,95.1\n10Y,3%,74.1\n",
		"only prices":        "Maturity,ZCB price\n0.5,99.00498337491681\n2,95.1229424500714\n10,74.08182206817179\n",
		"earlier days":       "Tenor,Today,1 week ago\n6M,2,2.1\n2Y,2.5,2.6\n10Y,3,3.1\n",
		"copies": "Term,Bid,Ask,Bid Spr Val,Final Bid Rate,Final Ask Rate\n" +
			"6M,1.9,2.1,0,1.9,2.1\n2Y,2.4,2.6,0,2.4,2.6\n10Y,2.9,3.1,0,2.9,3.1\n",
		"across the top":        "6M,2Y,10Y\n2,2.5,3\n",
		"across, with labels":   "Made up\nMaturity,0.5,2,10\nBid,1.9,2.4,2.9\nAsk,2.1,2.6,3.1\n",
		"headed by its date":    "Tenor,2025-06-16\n" + plainCurve,
		"dates across":          "Tenor,2025-06-16,2025-06-13\n6M,2,1\n2Y,2.5,1\n10Y,3,1\n",
		"one date, in months":   "date,maturity,yield\n2020-02-28,6,2\n2020-02-28,24,2.5\n2020-02-28,120,3\n",
		"a long history":        "day,maturity,yield\n2020-01-31,6M,1\n2020-02-28,6M,2\n2020-02-28,2Y,2.5\n2020-02-28,10Y,3\n",
		"a history with sides":  "date,tenor,bid,ask\n2020-01-31,6M,1,1\n2020-01-31,2Y,1,1\n2020-02-28,6M,2,2\n2020-02-28,2Y,2.4,2.6\n2020-02-28,10Y,3,3\n",
		"a wide history":        "date,3M,6M,2Y,10Y\n2020-01-31,1,1,1,1\n2020-02-28,,2,2.5,3\n",
		"a history with a gap":  "date,6M,2Y,10Y\n2019-01-31,2,2.4,3\n2019-02-28,2,2.4,3\n2019-03-29,2,2.4,3\n2020-02-28,2,2.5,3\n",
		"a history, serial":     "Maturity,0.5,2,10\n30000,1,1,1\n30031,2,2.5,3\n",
		"a history of one date": "date,index,6M,2Y,10Y\n2020-02-28,Euribor 6M,2,2.5,3\n",
		"a history, in months":  "Date,6,24,120\n2020-01-31,1,1,1\n2020-02-28,2,2.5,3\n",
		"a history of years":    "Year,6M,2,10\n2019,1,1,1\n2020,2,2.5,3\n",
		"year and month":        "year,month,6M,2Y,10Y\n2020,1,1,1,1\n2020,2,2,2.5,3\n",
	} {
		t.Run(name, func(t *testing.T) {
			curve := readCurveText(t, text, Options{})
			wantCurve(t, curve, curveMaturities, curveZeros, 1e-14)
			tabletest.Says(t, curve.Warnings, "")
		})
	}
}

const regulator = ",Main menu,Euro,Utopia\n,,EUR_SWP_LLP_20,UTO_GVT_LLP_10\n,Coupon_freq,1,0\n,LLP,20,10\n,UFR,3.3,3.3\n,alpha,0.11,0.12\n,VA,n/a,n/a\n" +
	",0.5,2%,5%\n,2,2.5%,5%\n,10,3%,5%"

func TestAnnualCurves(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		options Options
	}{
		"in the heading": {"maturity,annual_spot\n0.5,2%\n2,2.5%\n10,3%\n", Options{}},
		"by options":     {"maturity,yield\n0.5,200\n2,250\n10,300\n", Options{Units: "bp", Compounding: "annual"}},
		"in a title":     {"Zero curve (NACA)\nTenor,Rate\n" + plainCurve, Options{}},
		"in a setting":   {"Compounding,Annual\nTenor,Rate\n" + plainCurve, Options{}},
		"in a column":    {"Tenor,Rate,Compounding\n6M,2,Annual\n2Y,2.5,Annual\n10Y,3,Annual\n", Options{}},
		"at the side":    {"Tenor,Rate,,,\n6M,2,,Compounding,annual\n2Y,2.5,,,\n10Y,3,,,\n", Options{}},
		"by its factors": {"Tenor,Zero,DF\n6M,2,0.990148\n2Y,2.5,0.951814\n10Y,3,0.744094\n", Options{}},
		"a regulator's": {tabletest.Workbook("Menu",
			"Read me", "RFR_spot_no_VA", regulator, "RFR_spot_with_VA", regulator),
			Options{Sheet: "RFR_spot_no_VA", Columns: "Euro=yield"}},
	} {
		t.Run(name, func(t *testing.T) {
			curve := readCurveText(t, c.text, c.options)
			wantCurve(t, curve, curveMaturities, curveAnnual, 1e-14)
			tabletest.Says(t, curve.Warnings, "")
		})
	}
	flat := readCurveText(t, "maturity,rate\n1,4\n2,4\n3,4\n", Options{Quote: "par", Compounding: "annual"})
	wantCurve(t, flat, []float64{1, 2, 3}, slices.Repeat([]float64{math.Log(1.04)}, 3), 1e-12)
}

func TestColumnsChooseACurve(t *testing.T) {
	const text = "term,bid,ask\n6M,2,2.2\n2Y,2.5,2.7\n10Y,3,3.2\n"
	for _, columns := range []string{"maturity,yield,-",
		"maturity,yield", "bid=yield", "ask=-", "term=maturity,bid=yield"} {
		wantCurve(t, readCurveText(t, text, Options{Columns: columns}), curveMaturities, curveZeros, 1e-15)
	}
	const kinds = "Tenor,Zero,Par\n1Y,2,4\n2Y,2,4\n"
	par := readCurveText(t, kinds, Options{Quote: "par", Compounding: "annual"})
	wantCurve(t, par, []float64{1, 2}, []float64{math.Log(1.04), math.Log(1.04)}, 1e-12)
	const sideBySide = "Tenor,USD,,Tenor,EUR\n1Y,4,,6M,2\n3Y,4,,2Y,2.5\n5Y,4,,10Y,3\n"
	wantCurve(t, readCurveText(t, sideBySide, Options{Columns: "EUR=yield"}), curveMaturities, curveZeros, 1e-15)
	_, err := ReadCurve(tabletest.Save(t, text), Options{Columns: "mid=yield"})
	tabletest.Refuses(t, err, `no column is headed "mid"`)
	_, err = parse("date,1Y\n2020-01-02,1.5\n", Options{Columns: "maturity,yield"})
	wantRefusal(t, err, "names no column of dates")
}

func TestMaturitiesAsDates(t *testing.T) {
	const rows = "2026-01-01,2\n2027-01-01,2.5\n2028-01-01,3\n"
	for name, c := range map[string]struct {
		text    string
		options Options
	}{
		"an option":  {"Date,Zero rate\n" + rows, Options{CurveDate: date("2025-01-01")}},
		"a title":    {"Euribor 6M zero curve as of 1 January 2025\nDate,Rate\n" + rows, Options{}},
		"a setting":  {tabletest.Workbook("A", "Valuation date,2025-01-01\nMaturity,Zero\n"+rows), Options{}},
		"a column":   {"Curve date,Pillar,Zero\n2025-01-01,2026-01-01,2\n2025-01-01,2027-01-01,2.5\n2025-01-01,2028-01-01,3\n", Options{}},
		"a factor 1": {"Date,DF\n2025-01-01,1\n2026-01-01,0.9801986733067553\n2027-01-01,0.951229424500714\n2028-01-01,0.9139311852712282\n", Options{}},
		"beside tenors": {"As of 2025-01-01\nTenor,End,DF\n51W,2026-01-01,0.9801986733067553\n2Y,2027-01-01,0.951229424500714\n3Y,2028-01-01,0.9139311852712282\n",
			Options{}},
	} {
		t.Run(name, func(t *testing.T) {
			curve := readCurveText(t, c.text, c.options)
			wantCurve(t, curve, []float64{1, 2, 3}, curveZeros, 1e-14)
			tabletest.Says(t, curve.Warnings, "")
		})
	}
	short := readCurveText(t, "Maturity,Zero\n16-Jul-25,2\n20-Oct-25,2\n16-Jun-55,3\n",
		Options{CurveDate: date("2025-06-16"), DateFormat: "dmy"})
	wantClose(t, short.Maturities, []float64{30.0 / 365, 126.0 / 365, 10957.0 / 365}, 1e-14)
}

func TestOvernightRows(t *testing.T) {
	curve := readCurveText(t, "Tenor,Rate\nO/N,1.9\nT/N,1.91\n"+plainCurve, Options{})
	wantCurve(t, curve, []float64{1 / 365.25, 0.5, 2, 10}, []float64{0.019, 0.02, 0.025, 0.03}, 1e-15)
	tabletest.Says(t, curve.Notes, "left out 1 row with no time to run from today: T/N")
}

func TestDoubtfulCurves(t *testing.T) {
	const factors = "Tenor,DF\n1Y,0.98\n2Y,0.95\n"
	for warning, c := range map[string]struct {
		text    string
		options Options
	}{
		"look like months":                  {"maturity,yield\n3,2\n12,2.5\n24,2.7\n120,3\n", Options{}},
		"names several markets":             {"Currency,Tenor,Rate\nEUR,1Y,2\nUSD,2Y,4\n", Options{}},
		"the headings come again on line 3": {"Tenor,Rate\n1Y,2\nTenor,Rate\n2Y,4\n", Options{}},
		"so it is flat":                     {"date,10Y\n2020-01-31,1\n2020-02-28,2\n", Options{}},
		"1 of the file's 3":                 {"date,1Y,2Y,5Y\n2020-01-31,1,1,1\n2020-02-28,,2,\n", Options{}},
		"no length of time: Ultimate":       {"Tenor,Rate\n" + plainCurve + "Ultimate,3.3\n", Options{}},
		"does not explain (Utopia)":         {"Tenor,Rate,Utopia\n6M,2,5\n2Y,2.5,6\n", Options{}},
		"speaks of bonds or swaps":          {"Type,Tenor,Quote\nDeposit,6M,2\nSwap,2Y,2.5\n", Options{}},
		"from those of the discount":        {"Tenor,Zero,DF\n1Y,2,0.97\n2Y,2.5,0.93\n", Options{}},
		"zeros may stand for missing":       {"Tenor,Zero\n1Y,2\n2Y,0\n3Y,2.2\n", Options{}},
		"--units has no effect":             {factors, Options{Units: "percent"}},
		"--compounding has no effect":       {factors, Options{Compounding: "annual"}},
		"--bare-maturities has no effect":   {plainCurve, Options{BareMaturities: "months"}},
		"--date-format has no effect":       {plainCurve, Options{DateFormat: "dmy"}},
		"--to has no effect":                {plainCurve, Options{To: date("2020-01-01")}},
		"--curve-date has no effect":        {plainCurve, Options{CurveDate: date("2020-01-01")}},
		`--sheet 2 has no effect`:           {plainCurve, Options{Sheet: "2"}},
	} {
		t.Run(warning, func(t *testing.T) { tabletest.Says(t, readCurveText(t, c.text, c.options).Warnings, warning) })
	}
}

func TestBadCurves(t *testing.T) {
	for _, c := range []struct{ text, cause string }{
		{"maturity,yield\n1,2\n12M,3\n", "line 3: maturity 1Y is given twice"},
		{"maturity,yield\n1,2\n2,x\n", `line 3, column yield: "x"`},
		{"maturity,yield\n1,x\n2,3\n5,4\n", "line 2"},
		{"a,b\n1Y,x\n2Y,3\n5Y,4\n", "line 2"},
		{"maturity,yield\n1,2\n-2,3\n", "line 3"},
		{"maturity,yield\nERH5,2\n" + plainCurve, `line 2, column maturity: "ERH5" is not a length of time`},
		{"maturity,yield\nn/a,2\n" + plainCurve, `"n/a" is not a length of time`},
		{"maturity,yield\nTerm deposit,2\n" + plainCurve, `"Term deposit" is not a length of time`},
		{"maturity,yield\n,2\n" + plainCurve, "line 2"},
		{"maturity,yield\n1,2\n2;3\n5,4\n7,4.1\n", "line 3 does not separate its cells"},
		{"maturity,yield\n1,2,5\n2,2,7\n", "line 2 has 3 cells"},
		{"maturity,forward\n1,2\n2,3\n", "forward rates"},
		{"maturity,swap rate\n1,2\n2,3\n", "--quote par"},
		{"maturity,yield\n30,2\n365,3\n", "too long for years"},
		{"Tenor,Date,Zero\n1,2025-07-16,2\n3,2025-09-16,2.1\n6,2025-12-16,2.2\n", "give --bare-maturities"},
		{"Tenor,EUR,USD\n1Y,2,4\n2Y,2.5,4.1\n", `any of EUR, USD could hold the curve; choose one, as with --columns "EUR=yield"`},
		{"Tenor,Date,3M,6M\n1Y,2026-06-16,2,2.1\n2Y,2027-06-16,2.5,2.6\n", "any of 3M, 6M"},
		{"Term,Date,3M,6M\n1,2026-06-16,2,2.1\n2,2027-06-16,2.5,2.6\n", "any of 3M, 6M could"},
		{"Maturity date,Zero\n2026-06-16,2\n2027-06-16,2.5\n", "give it with --curve-date"},
		{"Date,Zero rate\n2026-06-16,2\n2027-06-16,2.5\n", "--curve-date"},
		{"date,1Y,2Y\n2020-01-31,1,x\n2020-02-28,1,2\n", `line 2, column 2Y: "x"`},
		{"name,value\nfirst,1\n", "a curve needs lines such as"},
		{tabletest.Workbook("Mon", plainCurve, "Tue", "1Y,2\n5Y,3"),
			"the sheets Mon, Tue all hold yields; choose one with --sheet"},
		{tabletest.Workbook("Spot", regulator), "any of Euro, Utopia"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			_, err := ReadCurve(tabletest.Save(t, c.text), Options{})
			tabletest.Refuses(t, err, c.cause)
		})
	}
}

// Whatever shape a history has, its last date must be the curve.
func TestEveryResavedPanelGivesItsLastCurve(t *testing.T) {
	for name, text := range resavings() {
		t.Run(name, func(t *testing.T) { wantLastCurve(t, text, unconverted) })
	}
}

func wantLastCurve(t *testing.T, text string, o Options) {
	t.Helper()
	want := lastCurve(mustParse(t, text, o), "")
	wantCurve(t, readCurveText(t, text, o), want.Maturities, want.Yields, 0)
}

func FuzzOtherKindsOfTable(f *testing.F) {
	for _, text := range []string{
		plainCurve, regulator, "Tenor,Date,Bid,Ask,DF\nON,2025-06-17,1.9,2,1\n1Y,2026-06-16,2,2.1,0.98\n", "6M " +
			"2Y\n2 2.5\n",
		"date 1Y 2Y\n 1 1\n2020-02-28 1.5 2\n", "0.98 1 1\n2020-02-28 1 2 rate\n",
		"As of 2025-01-01\nMaturity,DF\n2025-01-01,1\n2026-01-01,0.98\n", "date,tenor,zero\n2020-01-31,1,1\n2020-02-28,1,2\n",
		"expiry,tenor,offset,vol\n1,1,0,50\n2,1,5,60\n", ",Tenor,\nExpiry,1Y,2Y\n6M,50,60\n", "key,date,value\na,2020,1\nb,2020,2\n",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path := tabletest.Save(t, text)
		_, curveErr := ReadCurve(path, Options{})
		_, placedErr := ReadCurve(path, Options{Columns: "maturity,-,yield"})
		_, volErr := ReadVolatilities(path, "")
		_, seriesErr := ReadSeries(path, Options{})
		_, surveyErr := surveyfile.Read(path)
		for _, err := range []error{curveErr, placedErr, volErr, seriesErr, surveyErr} {
			if err != nil && !errors.Is(err, core.ErrInvalid) {
				t.Errorf("got %v, want success or invalid input", err)
			}
		}
	})
}

func TestCompoundingAroundACurve(t *testing.T) {
	footer := readCurveText(t, "Tenor,Rate\n"+plainCurve+"Rates are annually compounded.\n", Options{})
	wantCurve(t, footer, curveMaturities, curveAnnual, 1e-14)
	simple := readCurveText(t, "Tenor,Zero rate (simple)\n"+plainCurve, Options{})
	tabletest.Says(t, simple.Warnings, "simple interest")
}

func TestOneDateMeansWhatManyDo(t *testing.T) {
	for _, c := range []struct{ heading, curve string }{{"rate", "OIS"}, {"swap rate", "USD"}, {"par yield", "EUR"}} {
		top := "date,curve,tenor," + c.heading + "\n"
		rows := func(date string) string {
			return fmt.Sprintf("%[1]s,%[2]s,1Y,2\n%[1]s,%[2]s,2Y,2.5\n%[1]s,%[2]s,3Y,3\n", date, c.curve)
		}
		one := readCurveText(t, top+rows("2025-06-16"), Options{})
		many := readCurveText(t, top+rows("2025-06-13")+rows("2025-06-16"), Options{})
		wantCurve(t, one, many.Maturities, many.Yields, 0)
	}
}

func TestDatesThatFanOut(t *testing.T) {
	const rows = "Date,Rate\n16-Jul-25,2\n16-Aug-25,2\n16-Jun-26,2\n16-Jun-27,2.5\n16-Jun-55,3\n"
	wantCurve(t, readCurveText(t, "Zero curve 16 June 2025\n"+rows, Options{}),
		[]float64{30.0 / 365, 61.0 / 365, 1, 2, 10957.0 / 365}, []float64{0.02, 0.02, 0.02, 0.025, 0.03}, 1e-14)
	_, err := ReadCurve(tabletest.Save(t, rows), Options{})
	tabletest.Refuses(t, err, "in.csv: its dates are taken for maturities")
}

func TestTwoNumbersInACell(t *testing.T) {
	_, err := ReadCurve(tabletest.Save(t, "Tenor,Bid/Ask\n6M,1.99/2.01\n2Y,2.49/2.51\n"), Options{})
	tabletest.Refuses(t, err, `line 2: "1.99/2.01" is not a number`)
}

func TestPillarsWithTwoDigitYears(t *testing.T) {
	curve := readCurveText(t, "As of 06/16/25\nMaturity,Zero\n06/16/26,2\n06/16/27,2.5\n06/16/55,3\n", Options{})
	wantCurve(t, curve, []float64{1, 2, 10957.0 / 365}, curveZeros, 1e-14)
}

func TestWhatStandsAroundTheRates(t *testing.T) {
	for text, warning := range map[string]string{
		"Tenor,Rate in basis points\n6M,200\n2Y,250\n10Y,300\n":          "",
		"Unit,Term,Rate\nM,6,2\nY,2,2.5\nY,10,3\n":                       "",
		"Term,Rate,Unit\n6,2,M\n2,2.5,Y\n10,3,Y\n":                       "",
		"Tenor,Zero\n" + plainCurve + "Swap rates: annual compounding\n": "",
		"Tenor,Rate\n" + plainCurve + "These are par swap rates.\n":      "give --quote par or --quote zero",
		"SOFR,1.9\n" + plainCurve:                                        "left out line 1",
		"Years,Rate\n0,1.8\n0,1.9\n0.5,2\n2,2.5\n10,3\n":                 "the same maturity of 0",
	} {
		t.Run(text, func(t *testing.T) {
			curve := readCurveText(t, text, Options{})
			wantCurve(t, curve, curveMaturities, curveZeros, 1e-14)
			tabletest.Says(t, curve.Warnings, warning)
		})
	}
	_, err := ReadCurve(tabletest.Save(t, "Term,Spot with VA,Spot no VA\n1,2.2,2\n2,2.7,2.5\n"), Options{})
	tabletest.Refuses(t, err, "any of Spot with VA, Spot no VA")
	quarterly := readCurveText(t, "Tenor,Zero rate (quarterly)\n1Y,4\n", Options{})
	wantCurve(t, quarterly, []float64{1}, []float64{4 * math.Log(1.01)}, 1e-14)
}

func TestFactorsImplyTheCurvesDate(t *testing.T) {
	const rows = "Date,Zero rate,Discount\n2025-08-28,2,0.996008\n2026-06-16,2.5,0.975310\n2027-06-16,3,"
	wantCurve(t, readCurveText(t, rows+"0.941765\n", Options{}), []float64{0.2, 1, 2}, curveZeros, 1e-14)
	_, err := ReadCurve(tabletest.Save(t, rows+"0.93\n"), Options{})
	tabletest.Refuses(t, err, "--curve-date")
}
