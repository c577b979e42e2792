package report

import (
	"math"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestUsersTextStaysText(t *testing.T) {
	const text = `<script>&"`
	chart := &Chart{Title: text, XLabel: text, YLabel: text, Lines: []Line{{Name: text, X: []float64{1, 2}, Y: []float64{3, 3}}, {X: []float64{1}, Y: []float64{math.NaN()}}}}
	page := Page{Title: text, Subtitle: text, Warnings: []string{text}, Sections: []Section{{Title: text, Text: text, Tables: [][][]string{{{text}, {text}}}, Charts: []*Chart{chart, {}}}}}
	var out strings.Builder
	testkit.Must(0, page.Write(&out))
	if html := out.String(); strings.Contains(html, "<script") || !strings.Contains(html, "&lt;script") || strings.Contains(html, "NaN") {
		t.Error(html)
	}
}

func TestLongSeriesKeepTheirExtremesAndGaps(t *testing.T) {
	x, y := make([]float64, 100_000), make([]float64, 100_000)
	for i := range x {
		if x[i] = float64(i); i/1000 == 50 {
			y[i] = math.NaN()
		}
	}
	y[777] = 9
	all := pieces(x, y)
	if len(all) != 2 || len(all[0])+len(all[1]) > 700 || all[0][3].Y != 9 {
		t.Errorf("got %d pieces, the first starting %v", len(all), all[0][:5])
	}
}
