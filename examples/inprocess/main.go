// Command inprocess uses tenor as a Go library, with no plugin process: it simulates yields from a
// model, fits the model to them, and prices bonds at the last filtered state.
package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

var truth = map[string]float64{"kappa1": 0.25, "theta1": 0.04, "sigma1": 0.012, "lambda1": -0.2}

func main() {
	fit, yields, err := run(context.Background(), []float64{2, 7, 30})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range fit.Params {
		fmt.Printf("%-8s true %7.4f  estimate %7.4f  standard error %.4f\n", p.Name, truth[p.Name], p.Value, p.SE)
	}
	fmt.Printf("yields at 2, 7 and 30 years: %.4f\n", yields)
}

func run(ctx context.Context, maturities []float64) (*estimate.Result, []float64, error) {
	model, err := vasicek.Family().Open("1", nil)
	if err != nil {
		return nil, nil, err
	}
	panel, err := simulatePanel(ctx, model)
	if err != nil {
		return nil, nil, err
	}
	fit, err := estimate.Fit(ctx, model, panel, estimate.Options{})
	if err != nil {
		return nil, nil, err
	}
	fitted, err := core.Admit(ctx, model, estimate.Values(fit.Params), maturities)
	if err != nil {
		return nil, nil, err
	}
	last := fit.Assessment.States[len(panel.Dates)-1:]
	curve, err := pricing.New(ctx, model, &fitted, maturities, last, pricing.Settings{})
	if err != nil {
		return nil, nil, err
	}
	yields, err := curve.Yields(last)
	return fit, yields.Flat(), err
}

// simulatePanel draws thirty years of monthly yields, with errors of 5 basis points. Package
// host/dataio reads a panel from files instead.
func simulatePanel(ctx context.Context, model core.Model) (*core.Panel, error) {
	const months = 360
	like := &core.Panel{Maturities: []float64{0.25, 1, 5, 10}, Yields: core.NewMatrix(months, 4), Steps: slices.Repeat([]float64{1.0 / 12}, months-1)}
	for month := range months {
		like.Dates = append(like.Dates, time.Date(1990, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC))
	}
	params, err := model.Describe().Vector(truth)
	if err != nil {
		return nil, err
	}
	source, err := simulate.NewPanelSource(ctx, model, params, slices.Repeat([]float64{0.0005}, 4), like, pricing.Settings{})
	if err != nil {
		return nil, err
	}
	panel, _, err := source.Draw(ctx, simulate.Stream(1, 0), nil)
	return panel, err
}
