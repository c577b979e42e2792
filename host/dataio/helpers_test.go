package dataio

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
)

func date(text string) time.Time {
	d, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return d
}

// madeUp simulates weekday yields as random walks. levels and volatility (a year) are in percent, and
// the yields have four decimals of a percent.
func madeUp(count int, volatility float64, levels ...float64) *core.Panel {
	random := rand.New(rand.NewPCG(1, 2))
	p := &core.Panel{Maturities: []float64{0.25, 1, 5, 10}[:len(levels)], Yields: core.NewMatrix(count, len(levels))}
	levels = slices.Clone(levels)
	for d := date("2019-01-02"); len(p.Dates) < count; d = d.AddDate(0, 0, 1) {
		if d.Weekday() == time.Saturday || d.Weekday() == time.Sunday {
			continue
		}
		for i := range levels {
			levels[i] += volatility / math.Sqrt(261) * random.NormFloat64()
			p.Yields[len(p.Dates)][i] = math.Round(levels[i]*1e4) / 1e6
		}
		p.Dates = append(p.Dates, d)
	}
	return p
}

// sheet is a table of text that a test saves in some way.
type sheet [][]string

func sheetOf(p *core.Panel, scale float64) sheet {
	s := sheet{append([]string{"date"}, core.MaturityLabels(p.Maturities)...)}
	for t, yields := range p.Yields {
		cells := []string{p.Date(t)}
		for _, y := range yields {
			cells = append(cells, strings.TrimSuffix(strconv.FormatFloat(y*scale, 'g', 10, 64), "NaN"))
		}
		s = append(s, cells)
	}
	return s
}

func (s sheet) join(delimiter string) string {
	var text strings.Builder
	for _, cells := range s {
		text.WriteString(strings.Join(cells, delimiter) + "\n")
	}
	return text.String()
}

func parse(text string, o Options) (*Data, error) { return Parse("in.csv", strings.NewReader(text), o) }

func mustParse(t *testing.T, text string, o Options) *Data {
	t.Helper()
	data, err := parse(text, o)
	if err != nil {
		t.Fatal(err)
	}
	if err := data.Panel.Validate(); err != nil {
		t.Fatal(err)
	}
	return data
}

func saved(t *testing.T, texts ...string) (paths []string) {
	t.Helper()
	for i, text := range texts {
		paths = append(paths, filepath.Join(t.TempDir(), strconv.Itoa(i)+".csv"))
		if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func wantClose(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Fatalf("got %v, want %v, tolerance %g", got, want, tolerance)
	}
}

func wantPanel(t *testing.T, got, want *core.Panel) {
	t.Helper()
	if !slices.Equal(got.Dates, want.Dates) {
		t.Fatalf("got dates %v, want %v", got.Dates, want.Dates)
	}
	wantClose(t, got.Maturities, want.Maturities, 0)
	for i := range want.Yields {
		wantClose(t, got.Yields[i], want.Yields[i], 0)
	}
}

func wantRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want invalid input that says %q", err, cause)
	}
}

func wantRemark(t *testing.T, remarks []string, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(remarks, "\n"), text) {
		t.Errorf("got %q, want one that says %q", remarks, text)
	}
}
