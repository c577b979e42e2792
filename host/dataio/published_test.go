package dataio

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

func published(t *testing.T, folder, names string) (paths []string) {
	t.Helper()
	root := os.Getenv("TENOR_DATA")
	if root == "" {
		t.Skip("TENOR_DATA is unset, so the publishers' files are not at hand")
	}
	for name := range strings.FieldsSeq(names) {
		paths = append(paths, filepath.Join(root, folder, name))
	}
	return paths
}

// The counts and means are the project's reference values for the files' own numbers, unconverted.
func TestPublishersDownloads(t *testing.T) {
	for _, c := range []struct {
		files               string
		short, long         float64
		dates               int
		shortMean, longMean float64
	}{
		{"feds200628_head.csv", 1, 7, 31, 0.02900406451612903, 0.038358806451612916},
		{"frb_h15_excerpt.csv", 1, 10, 293, 0.02430887372013652, 0.02907337883959045},
		{"fred_DGS1_excerpt.csv fred_DGS10_excerpt.csv", 1, 10, 575, 0.010421217391304347, 0.02170713043478261},
		{"fred_multi_series_monthly.csv", 0.25, 10, 513, 0.03769270031463644, 0.058110799832951136},
		{"treasury_par_2025.csv", 1, 10, 71, 0.04119154929577465, 0.044242253521126755},
		{"ecb_portal_wide_aaa_excerpt.csv", 1, 10, 12, 0.023015645, 0.041439398333333335},
		{"ecb_sdmx_long_yc_one_day.csv", 1, 10, 1, 0.026067748113000003, 0.031654173208},
		{"ecb_portal_aaa_download.xlsx", 1, 10, 5505, 0.009687689638510445, 0.01998716523524069},
		{"boc_yield_curves_head.csv", 1, 10, 3, 0.092396134, 0.09715935199999999},
		{"bundesbank_BBK01.WZ9808.csv bundesbank_BBK01.WZ9826.csv", 1, 10, 548, 0.044090875912408754, 0.05701441605839416},
		{"mof_jgbcme_excerpt.csv", 1, 10, 270, 0.007892074074074074, 0.0080542},
		{"mof_jgbcme_current_month.csv", 1, 10, 12, 0.01555, 0.029593333333333333},
		{"mof_jgbcm_sjis_excerpt.csv", 1, 10, 170, 0.018936058823529413, 0.0240279375},
		{"boe_glc_nominal_daily_current_month.xlsx", 1, 10, 5, 0.042332274123570414, 0.05006058626473299},
		{"FBFitted.txt", 1, 10, 372, 0.07200631720430108, 0.08047354838709678},
	} {
		t.Run(c.files, func(t *testing.T) {
			paths := published(t, "downloads", c.files)
			if _, err := Read(paths, Options{}); err != nil {
				t.Fatal(err)
			}
			data, err := Read(paths, Options{Maturities: []float64{c.short, c.long}, Quote: "zero", Compounding: "continuous"})
			if err != nil {
				t.Fatal(err)
			}
			if len(data.Panel.Dates) != c.dates {
				t.Errorf("got %d dates, want %d", len(data.Panel.Dates), c.dates)
			}
			wantClose(t, data.Panel.Summary().Mean, []float64{c.shortMean, c.longMean}, 1e-9)
		})
	}
}

func TestPublishedCurveParameterIsRefused(t *testing.T) {
	_, err := Read(published(t, "downloads", "bundesbank_semicolon_excerpt.csv"), Options{})
	wantRefusal(t, err, "curve parameter beta0")
}

const plainFiles = `us_gsw_daily.csv ea_ecb_aaa_daily_1y_30y.csv ea_ecb_aaa_daily_3m_10y.csv ca_boc_zero_monthly.csv
	ca_boc_zero_daily.csv de_bundesbank_svensson_monthly.csv jp_wright_zero_monthly.csv uk_wright_zero_monthly.csv`

func TestPlainFilesAreNotConverted(t *testing.T) {
	for _, path := range published(t, "", plainFiles) {
		data, err := Read([]string{path}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if s := data.Sources[0]; s.Units != "percent" || s.Quote != "zero" || s.Compounding != "continuous" || data.Notes != nil || len(data.Warnings) > 2 {
			t.Errorf("got %+v, notes %q, warnings %q", s, data.Notes, data.Warnings)
		}
	}
}

// Each calendar year of each curve, in percent and in decimals, is read rightly or refused.
func TestUnitsOfEveryPublishedYear(t *testing.T) {
	right, refused := 0, 0
	for _, path := range published(t, "", plainFiles) {
		data, err := Read([]string{path}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := data.Panel
		for from, to := 0, 1; to <= len(p.Dates); to++ {
			if to < len(p.Dates) && p.Dates[to].Year() == p.Dates[from].Year() {
				continue
			}
			for _, units := range []string{"percent", "decimal"} {
				switch got := guessUnits(p.Slice(from, to), cell.PerUnit[units]); got {
				case units:
					right++
				case "":
					refused++
				default:
					t.Errorf("%s, %d: %s taken for %s", path, p.Dates[from].Year(), units, got)
				}
			}
			from = to
		}
	}
	if t.Logf("%d right, %d refused", right, refused); 50*refused > right {
		t.Errorf("%d refusals beside %d right answers is over 2%%", refused, right)
	}
}

func guessUnits(p *core.Panel, scale float64) string {
	t := &table{maturities: p.Maturities}
	for i, date := range p.Dates {
		values := slices.Clone(p.Yields[i])
		for j := range values {
			values[j] *= scale
		}
		t.rows = append(t.rows, tablefile.Row{Date: date, Values: values})
	}
	m, _ := t.magnitude()
	return m.guess()
}

func TestPublishedMacroSeries(t *testing.T) {
	for name, perYear := range map[string]float64{"de_macro_quarterly.csv": 4, "ea_macro_monthly.csv": 12} {
		file, err := ReadSeries(published(t, "", name)[0], Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := detectFrequency(file.Dates).perYear; got != perYear || len(file.Series) < 2 || file.Warnings != nil ||
			!slices.ContainsFunc(file.Series[1].Values, math.IsNaN) {
			t.Errorf("%s: got %g periods a year, %d series, warnings %q", name, got, len(file.Series), file.Warnings)
		}
	}
}

func BenchmarkPlainDailyFile(b *testing.B) {
	root := os.Getenv("TENOR_DATA")
	if root == "" {
		b.Skip("TENOR_DATA is unset")
	}
	for b.Loop() {
		if _, err := Read([]string{filepath.Join(root, "us_gsw_daily.csv")}, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
