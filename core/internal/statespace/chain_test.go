package statespace_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
)

// undeclared gives a model's powers only through its rate function.
type undeclared struct {
	core.Model
	core.RateFunction
}

func (m undeclared) Specify(params []float64) (core.Spec, error) {
	spec, err := m.Model.Specify(params)
	for b := range spec.Rate.Blocks {
		spec.Rate.Blocks[b].Powers = nil
	}
	return spec, err
}

func TestChainMatchesDifferencesOfTheLikelihood(t *testing.T) {
	panel := &core.Panel{Maturities: []float64{0.5, 2, 5, 10}, Steps: slices.Repeat([]float64{1.0 / 12}, 11)}
	for month := range 12 {
		short := 0.002 + 0.0015*float64(month)
		panel.Dates = append(panel.Dates, time.Date(2020, time.Month(1+month), 1, 0, 0, 0, 0, time.UTC))
		panel.Yields = append(panel.Yields, []float64{short, short + 0.005, 0.015 + short/2, 0.025 + short/3})
	}
	open := func(variant string) core.Model { return testkit.Must(black.Family().Open(variant, nil)) }
	for name, c := range map[string]struct {
		model  core.Model
		solver core.PDESolver
	}{
		"declared powers":       {open("3"), nil},
		"a rate function":       {undeclared{open("3"), open("3").(core.RateFunction)}, nil},
		"no adjoint":            {open("1"), pde.MOL{}},
		"a floored affine rate": {open("afns"), nil},
	} {
		d, pass := c.model.Describe(), testkit.Must(filter.Kalman{}.Prepare(panel))
		at := func(i int, by float64) *core.Evaluation {
			params := d.Defaults()
			for k, p := range d.Params {
				if p.Domain == core.AtLeastOne {
					params[k] = 1.05
				}
			}
			params[i] += by
			return new(testkit.Must(core.Admit(t.Context(), c.model, params, nil)))
		}
		base, builder := at(0, 0), statespace.NewBuilder(c.model, panel)
		if base.Spec.Rate.Blocks != nil {
			region := core.Matrix{slices.Repeat([]float64{-0.03}, len(d.States)), slices.Repeat([]float64{0.03}, len(d.States))}
			builder = testkit.Must(builder.Sketch(t.Context(), base, region, pricing.Settings{Solver: c.solver, ToleranceBP: 20}, 4))
		}
		build := func(e *core.Evaluation) *core.System {
			return testkit.Must(builder.Build(t.Context(), e, []float64{1e-6, 1e-6, 1e-6, 1e-6}))
		}
		logLik := func(e *core.Evaluation) float64 { return testkit.Must(pass.Run(build(e), core.Want{})).LogLik }
		system := build(base)
		chain := testkit.Must(builder.Chain(t.Context(), base, system, testkit.Must(pass.Run(system, core.Want{Gradient: true})).Gradient))
		for i, p := range d.Params {
			const h = 1e-6
			up, down := at(i, h), at(i, -h)
			got := (testkit.Must(chain.Change(t.Context(), up)) - testkit.Must(chain.Change(t.Context(), down))) / (2 * h)
			want := (logLik(up) - logLik(down)) / (2 * h)
			testkit.Near(t, name+", "+p.Name, []float64{got}, []float64{want}, 1e-4+1e-5*math.Abs(want))
		}
	}
}
