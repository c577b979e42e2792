package scenariofile

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func TestBothFormatsHoldTheScenariosThatTheQuantilesSee(t *testing.T) {
	model, dir := testkit.Must(vasicek.Family().Open("1", nil)), t.TempDir()
	plan := analysis.ScenarioPlan{Model: model, Origins: []core.Point{{Params: model.Describe().Defaults(), State: []float64{-0.002}}}, Measure: simulate.Q,
		Times: []float64{0, 0.5}, Maturities: []float64{2, 10}, Run: simulate.Run{Paths: 1100, Seed: 1}}
	scenarios := testkit.Must(analysis.NewScenarios(t.Context(), plan))
	for _, name := range []string{"s.csv", "s.parquet"} {
		testkit.Must(0, Write(t.Context(), filepath.Join(dir, name), scenarios, plan))
	}
	file := testkit.Must(os.Open(filepath.Join(dir, "s.csv")))
	defer file.Close()
	lines := testkit.Must(csv.NewReader(file).ReadAll())
	rows := testkit.Must(parquet.ReadFile[struct {
		Scenario int64   `parquet:"scenario"`
		Time     float64 `parquet:"time"`
		Short    float64 `parquet:"2Y"`
		Long     float64 `parquet:"10Y"`
		Discount float64 `parquet:"discount"`
	}](filepath.Join(dir, "s.parquet")))
	if len(rows) != 2200 || len(lines) != 2201 || !slices.Equal(lines[0], []string{"scenario", "time", "2Y", "10Y", "discount"}) {
		t.Fatalf("got %d rows, and %d lines under %v", len(rows), len(lines), lines[0])
	}
	var long []float64
	for i, r := range rows {
		var cells []float64
		for _, cell := range lines[i+1] {
			cells = append(cells, testkit.Must(strconv.ParseFloat(cell, 64)))
		}
		if testkit.Near(t, "row", cells, []float64{float64(r.Scenario), r.Time, r.Short, r.Long, r.Discount}, 5.1e-9); r.Time > 0 {
			long = append(long, r.Long)
		}
	}
	levels := []float64{0.1, 0.7}
	testkit.Near(t, "quantiles", analysis.Summarize(long, levels).Quantiles, testkit.Must(scenarios.Distributions(t.Context(), levels))[1][1].Quantiles, 0)
}
