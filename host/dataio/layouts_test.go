package dataio

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
)

func TestPublishersLayouts(t *testing.T) {
	for name, want := range map[string]string{
		"fed.csv": "percent zero continuous", "h15.csv": "percent par semiannual", "fred.csv": "percent par semiannual",
		"treasury.csv": "percent par semiannual", "ecb_portal.csv": "percent zero continuous", "ecb_api.csv": "percent zero continuous",
		"canada.csv": "decimal zero continuous", "bundesbank.csv": "percent zero annual", "japan.csv": "percent par semiannual",
		"england.csv": "percent zero continuous", "diebold_li.txt": "percent zero continuous",
	} {
		t.Run(name, func(t *testing.T) {
			text := string(must(os.ReadFile(filepath.Join("testdata", name))))
			if s := mustParse(t, text, Options{}).Sources[0]; s.Units+" "+s.Quote+" "+s.Compounding != want {
				t.Errorf("got %+v, want %s", s, want)
			}
			maturities, yields := []float64{1, 10}, []float64{0.015, 0.025}
			if name == "bundesbank.csv" {
				maturities, yields = maturities[1:], yields[1:]
			}
			data := mustParse(t, text, Options{Quote: "zero", Compounding: "continuous", Maturities: maturities, From: date("2021-03-31")})
			wantPanel(t, data.Panel, &core.Panel{Dates: []time.Time{date("2021-03-31")}, Maturities: maturities, Yields: core.Matrix{yields}})
			wantLastCurve(t, text, Options{})
		})
	}
}

// Any input is refused as invalid or gives a valid panel, which survives being written and read.
func FuzzParse(f *testing.F) {
	for _, path := range must(filepath.Glob("testdata/*.*")) {
		f.Add(string(must(os.ReadFile(path))), "")
	}
	s := sheetOf(madeUp(3, 1, 2, 3), 100)
	for _, text := range []string{s.join("\t"), s.transposed().join(";"), s.long("term").join(" "), gzipped(s.join(",")),
		"date,beta0,beta1,beta2,tau1\n1/13/20,4,-1,1,2\n"} {
		f.Add(text, "")
	}
	for _, text := range []string{s.paired(1).join(","), "year,month,DTB3,DGS2\n2020,1,1.5,0\n", ",Spot,,Forward\nd,1,2,3\n738946,.9,.8,.7\n", s.long("k").join(",")} {
		for _, columns := range []string{"", "date,3M,-,date,1Y", "year,month,1Y", "3M=1Y,d=date", "maturity,date,yield"} {
			f.Add(text, columns)
		}
	}
	f.Fuzz(func(t *testing.T, text, columns string) {
		data, err := parse(text, Options{Columns: columns})
		if err != nil {
			if !errors.Is(err, core.ErrInvalid) {
				t.Fatalf("%v does not blame the input", err)
			}
			return
		}
		if err := data.Panel.Validate(); err != nil {
			t.Fatal(err)
		}
		var written strings.Builder
		check(WritePanel(&written, data.Panel, ""))
		if columns != "" {
			return // the user may name maturities that a heading cannot
		}
		again := mustParse(t, written.String(), Options{}).Panel
		wantClose(t, again.Maturities, data.Panel.Maturities, 4e-4)
		again.Maturities = data.Panel.Maturities
		wantPanel(t, again, data.Panel)
	})
}
