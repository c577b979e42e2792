package scenariofile

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
)

func longSource(t *testing.T, family core.Family, variant string, paths int) source {
	model := testkit.Must(family.Open(variant, nil))
	plan := analysis.ScenarioPlan{Model: model, Origins: []core.Point{{Params: model.Describe().Defaults(), State: []float64{0.03, -0.03, 0}}},
		Measure: simulate.P, Maturities: []float64{1, 10}, Run: simulate.Run{Paths: paths, Seed: 1}}
	for month := range 203 {
		plan.Times = append(plan.Times, float64(month)/12)
	}
	return source{testkit.Must(analysis.NewScenarios(t.Context(), plan)), plan.Times, []string{"scenario", "time", "1Y", "10Y"}}
}

func TestParquetHoldsEveryRowAcrossRowGroups(t *testing.T) {
	for _, s := range []source{longSource(t, afns.Family(), "0", 1030), longSource(t, black.Family(), "afns", 130)} {
		var file bytes.Buffer
		testkit.Must(0, writeParquet(t.Context(), &file, s))
		var got, want []float64
		for _, r := range testkit.Must(parquet.Read[struct {
			Scenario int64   `parquet:"scenario"`
			Time     float64 `parquet:"time"`
			Short    float64 `parquet:"1Y"`
			Long     float64 `parquet:"10Y"`
		}](bytes.NewReader(file.Bytes()), int64(file.Len()))) {
			got = append(got, float64(r.Scenario), r.Time, r.Short, r.Long)
		}
		testkit.Must(0, analysis.Stream(t.Context(), s.scenarios, s.rows, func(values []float64) error {
			want = append(want, values...)
			return nil
		}))
		testkit.Near(t, "cells", got, want, 1e-16)
	}
}

func TestParquetStopsAtAFailedWrite(t *testing.T) {
	reader, writer := io.Pipe()
	testkit.Must(0, reader.Close())
	if err := writeParquet(t.Context(), writer, longSource(t, afns.Family(), "0", simulate.MaxPaths)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got the error %v", err)
	}
}
