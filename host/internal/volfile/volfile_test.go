package volfile

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tenor-rates/tenor/host/internal/tablefile/tabletest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

const (
	listHeadings = "expiry,tenor,normal_vol_bp\n"
	listRows     = "0.5,1,50\n0.5,10,62.5\n2,10,70\n"
	gridRows     = "6M,50,62.5\n2Y,,70\n"
	turnedRows   = "1Y,50,\n10Y,62.5,70\n"
)

// All figures are made up.
var usual = []Quote{{0.5, 1, 0.005}, {0.5, 10, 0.00625}, {2, 10, 0.007}}

func readText(t *testing.T, text, units string, want []Quote) *File {
	t.Helper()
	file, err := Read(tabletest.Save(t, text), units)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, file.Quotes, cmpopts.EquateApprox(0, 1e-15)); want != nil && diff != "" {
		t.Error(diff)
	}
	return file
}

func TestLayouts(t *testing.T) {
	for name, text := range map[string]string{
		"list":             listHeadings + listRows,
		"other order":      "Normal Vol (bp);Swap tenor;Option expiry\n70;10Y;2Y\n50;1Y;6M\n62,5;10Y;6M\n",
		"decimal commas":   "expiry;tenor;normal_vol_bp\n0,5;1;50,0\n0,5;10;62,5\n2;10;70,0\n",
		"declared units":   "# units: decimal\nexpiry,tenor,normal_vol\n0.5,1,0.005\n0.5,10,.00625\n2,10,.007\n",
		"months":           "expiry_months,tenor_years,normal_vol_bp\n6,1,50\n6,10,62.5\n24,10,70\n",
		"letters of units": "Expiry (M),Tenor (Y),Vol\n6,1,50\n6,10,62.5\n24,10,70\n",
		"two tenors":       "OptionTenor,SwapTenor,Volatility\n" + listRows,
		"two maturities":   "Option maturity,Swap maturity,Quote\n" + listRows,
		"remarks": "Made up\nexpiry,tenor,vol,remark\n6M,1Y,50,stale\n6M,10Y,62.5,\n2Y,10Y,70,2 " +
			"dealers\nSource: none\n",
		"dates beside":     "Date,Expiry,Expiry date,Tenor,Vol\n2025-06-16,6M,2025-12-16,1Y,50\n2025-06-16,6M,2025-12-16,10Y,62.5\n2025-06-16,2Y,2027-06-16,10Y,70\n",
		"one cell":         "Swaption,Normal vol\n6Mx1Y,50\n6M x 10Y,62.5\n2y10y,70\n",
		"bid and ask":      "expiry,tenor,bid,ask\n6M,1Y,49,51\n6M,10Y,62,63\n2Y,10Y,69,71\n",
		"no offsets":       "expiry,tenor,offset_bp,normal_vol_bp\n6M,1Y,0,50\n6M,10Y,0,62.5\n2Y,10Y,0,70\n",
		"ATM as strike":    "expiry,tenor,strike,vol\n6M,1Y,ATM,50\n6M,10Y,ATM,62.5\n2Y,10Y,ATM,70\n",
		"grid":             "expiry,1,10\n0.5,50,62.5\n2,,70\n",
		"percent signs":    "Made-up quotes\n,1Y,10Y\n6M,0.5%,0.625%\n2Y,NA,0.7%\n",
		"hidden corner":    "     1Y    10Y\n6M   50 62.5\n2Y   NA    70\n",
		"hidden and bare":  "     1    10\n0.5   50 62.5\n2   NA    70\n",
		"corner":           "Expiry\\Tenor,1Yr,10Yr\n" + gridRows,
		"option and swap":  "Option/Swap,1Y,10Y\n" + gridRows,
		"banner":           "ATM normal volatilities (bp),,\n,Swap tenor,\nOption tenor,1Y,10Y\n" + gridRows,
		"banner over bare": "Expiry,Swap tenor (months),\n,12,120\n" + gridRows,
		"units in corner":  "Expiry (months) / Tenor (years),1,10\n6,50,62.5\n24,,70\n",
		"corner of top":    "Swap tenor,1Y,10Y\n" + gridRows,
		"turned":           "Swap tenor,6M,2Y\n" + turnedRows,
		"turned by corner": "tenor\\expiry,0.5,2\n" + turnedRows,
		"turned by banner": ",Option expiry,\n,6M,2Y\n" + turnedRows,
		"turned at side":   ",,6M,2Y\nSwap tenor,1Y,50,\n,10Y,62.5,70\n",
		"turned by title":  "Rows: swap tenor; columns: option expiry\n,6M,2Y\n" + turnedRows,
		"units beside":     "Expiry,Unit,Tenor,Unit,Vol\n6,M,1,Y,50\n6,M,10,Y,62.5\n2,Y,10,Y,70\n",
		"a desk's title":   "Interest rates desk: swaptions struck at the forward\nexpiry,1Y,10Y\n" + gridRows,
		"grid, remarks":    "Expiry,1Y,10Y,Remark\n6M,50,62.5,stale\n2Y,,70,\n",
		"broker's book": tabletest.Workbook("Black vols",
			"Expiry,1Y\n1Y,22", "Premium", "Straddle premium\nExpiry,1Y\n1Y,60", "Curve", "Tenor,Zero\n1Y,2\n2Y,3",
			"Normal", ",EUR swaptions\n,Expiry,1Y,10Y\n,6M,0.5%,0.625%\n,2Y,,0.7%"),
	} {
		t.Run(name, func(t *testing.T) { tabletest.Says(t, readText(t, text, "", usual).Warnings, "") })
	}
	readText(t, "expiry,1,10\n0.5,0.005,0.00625\n2,,0.007\n", "decimal", usual)
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	for warning, text := range map[string]string{
		"no effect (weight)":               "expiry,tenor,normal_vol_bp,weight\n0.5,1,50,1\n0.5,10,62.5,0\n2,10,70,2\n",
		"1 column have no effect (weight)": "weight,expiry,tenor,vol\n1,0.5,1,50\n2,0.5,10,62.5\n3,2,10,70\n",
		"no effect (ExpiryYears)":          "Expiry,ExpiryYears,Tenor,Vol\n6M,0.5,1Y,50\n6M,0.5,10Y,62.5\n2Y,2,10Y,70\n",
		"no effect (black_vol)":            "expiry,tenor,black_vol,normal_vol\n0.5,1,20,50\n0.5,10,21,62.5\n2,10,22,70\n",
		"no effect (-50, +50)":             "expiry,tenor,-50,ATM,+50\n0.5,1,48,50,53\n0.5,10,60,62.5,65\n2,10,68,70,73\n",
		"left out 2 quotes that column offset_bp puts away from the money (line 3, " +
			"line 6)": "expiry,tenor,offset_bp,normal_vol_bp\n" +
			"0.5,1,0,50\n0.5,1,50,55\n0.5,10,0,62.5\n2,10,0,70\n5,5,-100,80\n",
		"column K looks like strikes": "expiry,tenor,K,vol\n0.5,1,2.1,50\n0.5,10,3,62.5\n2,10,3.1,70\n",
		"no length of time: Average":  "Expiry,1Y,10Y\n" + gridRows + "Average,50,66\n",
	} {
		t.Run(warning, func(t *testing.T) { tabletest.Says(t, readText(t, text, "", usual).Warnings, warning) })
	}
}

func TestDoubts(t *testing.T) {
	turned := readText(t, "Swap tenor,2Y,3Y\n1Y,91,88\n", "", []Quote{{2, 1, 0.0091}, {3, 1, 0.0088}})
	tabletest.Says(t, turned.Warnings, "a row for each tenor, though \"Swap tenor\" could also")
	tabletest.Says(t, readText(t, ",6M,2Y\n"+turnedRows, "", nil).Warnings,
		"only the times across the top start under a year")
	tabletest.Says(t, readText(t, listHeadings+"3,1,50\n12,1,60\n24,1,70\n", "", nil).Warnings, "look like months")
	tabletest.Says(t, readText(t, "expiry,tenor,vol\n1,1,11.48\n", "percent", nil).Warnings, "the size of Black")
	tabletest.Says(t, readText(t, listHeadings+"1,1,0.7\n", "percent", nil).Warnings, "though the file says bp")
}

func TestBareNumbersThatCouldBeBlack(t *testing.T) {
	for _, c := range []struct {
		text, units string
		rate        float64
		warning     string
	}{
		{"expiry,1Y\n1Y,22\n", "", 0.04, "could be Black"},
		{"expiry,1Y\n1Y,70\n", "", 0.01, "could be Black"},
		{"expiry,1Y\n1Y,70\n", "", 0.04, ""},
		{"expiry,1Y\n1Y,22\n", "bp", 0.04, ""},
		{listHeadings + "1,1,22\n", "", 0.04, ""},
	} {
		tabletest.Says(t, readText(t, c.text, c.units, nil).DoubtKind(c.rate), c.warning)
	}
}

func TestSheetForEachDay(t *testing.T) {
	path := tabletest.Save(t, tabletest.Workbook("Mon", listHeadings+"1,1,80", "Tue", listHeadings+listRows))
	_, err := Read(path, "")
	tabletest.Refuses(t, err, `the sheets Mon, Tue all hold normal volatilities; choose one in the path, as in "`+path+`#Mon"`)
	if diff := cmp.Diff(usual, testkit.Must(Read(path+"#Tue", "")).Quotes); diff != "" {
		t.Error(diff)
	}
}

func TestRefusals(t *testing.T) {
	for text, cause := range map[string]string{
		listHeadings + "1,1,0.005\n2,1,0.006\n": "line 2, column normal_vol_bp: read in bp, " +
			"the volatility is 0.005 bp",
		listHeadings + "1,1,1.05\n2,1,1.1\n":                  "the volatility is 1.05 bp",
		listHeadings + "1,1,50\n2,1,0.6\n3,1,70\n":            "line 3",
		listHeadings + "1,1,35%\n":                            "3500 bp",
		listHeadings + "1,1,50\n1Y,12M,51\n":                  "1Y x 1Y is quoted twice",
		listHeadings + "1,x,50\n":                             `line 2, column tenor: "x" is not a length of time`,
		listHeadings + "x,1,50\n2,1,60\n":                     `line 2, column expiry: "x"`,
		"expiry,tenor,vol\n1Y,1Y,11.48%\n":                    "1148 bp, which is the size of Black",
		"expiry,tenor,black_vol\n1,1,35\n":                    "speak of Black",
		"expiry,tenor,type,vol\n1,1,Lognormal,35\n":           "speak of Black",
		"Shifted Black volatilities\nexpiry,1Y\n1Y,35\n":      "speak of Black",
		"Normal vol (bp/day)\nexpiry,1Y\n1Y,6.1\n":            "a day",
		"expiry,tenor,strike,vol\n1,1,0.02,35\n":              "gives strikes",
		"expiry,tenor,offset_bp,vol\n1,1,50,35\n":             "marks none as at the money",
		"Tenor\\Strike,1,2,3\n1Y,50,60,70\n":                  "runs over strikes",
		"No,vol,expiry,maturity\n1,85,1,2\n2,83,1,3\n":        "could count from today or from the expiry",
		"start,span,vol\n1Y,1Y,50\n2Y,1Y,60\n":                "its headings (start, span, vol) do not name",
		"expiry,tenor,vol EUR,vol USD\n1,1,50,90\n":           "any of vol EUR, vol USD",
		"1,1,50\n2,1,60\n":                                    "no headings",
		"expiry,tenor,vol\n2026-06-16,1Y,50\n2027-06-16,1Y,6": "as lengths of time",
	} {
		t.Run(cause, func(t *testing.T) {
			_, err := Read(tabletest.Save(t, text), "")
			tabletest.Refuses(t, err, cause)
		})
	}
}

func TestNormalAmongOthers(t *testing.T) {
	const normal, others = "Expiry,1Y,10Y\n" + gridRows, "Expiry,1Y,10Y\n6M,20,21\n2Y,22,23\n"
	for name, text := range map[string]string{
		"grids":           "Black vols\n" + others + "\nNormal vols\n" + normal + "\nATM strikes\n" + others,
		"in a sheet":      tabletest.Workbook("A", "Normal vols\n"+normal+"\nPremiums\n"+others),
		"rows":            "expiry,tenor,vol,type\n0.5,1,50,Normal\n0.5,1,20,Black\n0.5,10,62.5,Normal\n2,10,70,Normal\n",
		"with strikes":    "expiry,tenor,strike,ATM vol\n0.5,1,2.1,50\n0.5,10,3,62.5\n2,10,3.1,70\n",
		"a source's name": "BVOL normal vols\n" + normal,
		"bids and asks":   "Expiry,1Y,,10Y,\n,Bid,Ask,Bid,Ask\n6M,49,51,62,63\n2Y,,,69,71\n",
		"short words":     "Start,Swp,Vol\n" + listRows,
		"rows and cols":   "Tenor (rows) x Expiry (cols),6M,2Y\n" + turnedRows,
		"converted":       "Normal vols, converted from Black\n" + normal,
		"from French":     "Échéance;Ténor;Volatilité normale\n6M;1Y;50\n6M;10Y;62,5\n2Y;10Y;70\n",
	} {
		t.Run(name, func(t *testing.T) { tabletest.Says(t, readText(t, text, "", usual).Warnings, "") })
	}
	for warning, text := range map[string]string{
		"a note below them speaks of Black": normal + "All are lognormal.\n",
		"a column of shifts":                "expiry,tenor,vol,shift\n0.5,1,50,2\n0.5,10,62.5,2\n2,10,70,2\n",
		"no effect (forward)":               "expiry,tenor,strike,forward,vol\n0.5,1,2,2,50\n0.5,10,3,3,62.5\n2,10,4,4,70\n",
		"several markets":                   "ccy,expiry,tenor,vol\nEUR,0.5,1,50\nEUR,0.5,10,62.5\nUSD,2,10,70\n",
		"no effect (-50, 50)":               "expiry,tenor,-50,0,50\n0.5,1,48,50,53\n0.5,10,60,62.5,65\n2,10,68,70,73\n",
		"quotes of 2025-06-16, and left out 1 row": "date,expiry,tenor,vol\n2025-06-16,6M,1Y,50\n" +
			"2025-06-16,6M,10Y,62.5\n2025-06-16,2Y,10Y,70\n2025-06-13,6M,1Y,40\n",
	} {
		t.Run(warning, func(t *testing.T) { tabletest.Says(t, readText(t, text, "", usual).Warnings, warning) })
	}
	_, err := Read(tabletest.Save(t, "EUR\n"+normal+"USD\n"+normal), "")
	tabletest.Refuses(t, err, "the grids from line 1, line 5 could all hold")
}

func TestQuotesOfTheOtherInstrument(t *testing.T) {
	const mixed = "type,expiry,tenor,normal_vol_bp\nSwaption,1Y,5Y,80\nCap,2Y,5Y,85\n"
	const caps = "Cap volatilities\n" + listHeadings + listRows
	for _, c := range []struct {
		text    string
		asCaps  bool
		warning string
	}{{mixed, false, "speaks of caps"}, {mixed, true, "speaks of swaptions"}, {caps, false, "speaks of caps"}, {caps, true, ""}} {
		tabletest.Says(t, readText(t, c.text, "", nil).DoubtInstrument(c.asCaps), c.warning)
	}
}
