package optimize

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func terms(f func(x []float64) []float64) func(context.Context, []float64) ([]float64, error) {
	return func(_ context.Context, x []float64) ([]float64, error) { return f(x), nil }
}

func plane(domain core.Domain) Space {
	return SpaceOf([]core.Param{{Name: "a", Domain: domain}, {Name: "b", Domain: domain}})
}

func TestEveryFormAndMethodFindsTheTopOfRosenbrocksValley(t *testing.T) {
	residuals := func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }
	for form, f := range map[Form]func([]float64) []float64{
		Residuals: residuals,
		Sum:       func(x []float64) []float64 { return []float64{-floats.Dot(residuals(x), residuals(x)) / 2} },
	} {
		for _, simplex := range []bool{false, true} {
			optima := testkit.Must(Maximize(t.Context(), Function{Space: plane(core.Real), Terms: terms(f), Form: form}, [][]float64{{-1.2, 1}}, Settings{Gain: 1e-10, NelderMead: simplex}))
			if testkit.Near(t, "maximum", optima[0].At.X, []float64{1, 1}, 1e-4); !optima[0].Reached {
				t.Errorf("form %d, simplex %v: a gain of %g is left", form, simplex, optima[0].Gain)
			}
		}
	}
}

func TestLogDensitiesGiveTheSampleMeanAndDeviation(t *testing.T) {
	rng, sample := rand.New(rand.NewPCG(1, 1)), make([]float64, 200)
	for i := range sample {
		sample[i] = 3 + 0.5*rng.NormFloat64()
	}
	f := Function{Space: SpaceOf([]core.Param{{}, {Domain: core.Positive}}), Form: LogDensities, Terms: terms(func(x []float64) (out []float64) {
		for _, y := range sample {
			out = append(out, -math.Log(x[1])-(y-x[0])*(y-x[0])/(2*x[1]*x[1]))
		}
		return out
	})}
	mean, sd := stat.PopMeanStdDev(sample, nil)
	testkit.Near(t, "estimates", testkit.Must(Maximize(t.Context(), f, [][]float64{{0, 1}}, Settings{Gain: 1e-9}))[0].At.X, []float64{mean, sd}, 1e-5)
}

func TestMultiStartListsEachLocalMaximumOnce(t *testing.T) {
	// The derivative in a is -100 (a+1)(a-0.5)(a-3).
	f := Function{Space: plane(core.Real), Terms: terms(func(x []float64) []float64 {
		a := x[0]
		return []float64{-100 * (a*a*a*a/4 - 2.5*a*a*a/3 - a*a + 1.5*a), -100 * x[1] * x[1]}
	})}
	optima := testkit.Must(Maximize(t.Context(), f, f.Space.Scatter([]float64{0, 0}, 11, 1), Settings{}))
	if len(optima) != 2 || optima[0].Climbs+optima[1].Climbs != 12 {
		t.Fatalf("got %d optima, the first from %d climbs", len(optima), optima[0].Climbs)
	}
	testkit.Near(t, "a, highest first", []float64{optima[0].At.X[0], optima[1].At.X[0]}, []float64{3, -1}, 1e-3)
	f.Space[0].Scale = 3 // which puts the other basin within a usual perturbation
	perturbed := testkit.Must(Maximize(t.Context(), f, [][]float64{{-1, 0}}, Settings{Perturbations: 20}))
	testkit.Near(t, "a, from the lower maximum", perturbed[0].At.X[:1], []float64{3}, 1e-3)
}

func TestBoundsAndRestrictionsBind(t *testing.T) {
	f := Function{Space: plane(core.Positive), Form: Residuals, Terms: terms(func(x []float64) []float64 { return []float64{x[0] - 3, x[1] - 4} }),
		Restrictions: []core.Restriction{{Name: "disc"}},
		Sides: func(_ context.Context, x []float64) ([]core.Sides, error) {
			return []core.Sides{{Left: 1, Right: floats.Dot(x, x)}}, nil
		}}
	for most, want := range map[float64][]float64{2: {0.6, 0.8}, 0.28: {0.28, 0.96}} {
		f.Space[0].Max = most
		top := testkit.Must(Maximize(t.Context(), f, [][]float64{{0.1, 5}}, Settings{Gain: 1e-10}))[0]
		if testkit.Near(t, "nearest point", top.At.X, want, 1e-4); !top.Reached || len(top.At.Binding()) != 1+f.Space[0].AtLimit(top.At.X[0]) {
			t.Errorf("reached %v with %d rows binding", top.Reached, len(top.At.Binding()))
		}
	}
}

func TestARejectedRegionIsNoMaximum(t *testing.T) {
	for _, simplex := range []bool{false, true} {
		for edge, blocked := range map[float64]bool{2: true, 0.9: false} {
			f := Function{Space: plane(core.Real), Form: Residuals, Terms: terms(func(x []float64) []float64 {
				if x[0] < edge {
					return []float64{math.NaN(), 0}
				}
				return []float64{3 * (x[0] - 1), x[1] - x[0]}
			})}
			top := testkit.Must(Maximize(t.Context(), f, [][]float64{{5, -3}}, Settings{Gain: 1e-6, NelderMead: simplex}))[0]
			testkit.Near(t, "the best admissible point", top.At.X, []float64{max(edge, 1), max(edge, 1)}, 0.01)
			if named := len(top.Walls) == 1 && top.Walls[0].Axis == 0 && top.Walls[0].Side == -1; top.Reached == blocked || named != blocked {
				t.Errorf("edge %g, simplex %v: reached %v, walls %v", edge, simplex, top.Reached, top.Walls)
			}
			if blocked {
				testkit.Near(t, "the gain beyond the wall", []float64{top.Gain}, []float64{4.5}, 0.1)
			}
		}
	}
}

func TestAMaximumOnAKinkConverges(t *testing.T) {
	f := Function{Space: plane(core.Real), Terms: terms(func(x []float64) []float64 {
		return []float64{-20 * math.Abs(x[0]-2*x[1]), -5 * (x[0] - 1) * (x[0] - 1)}
	})}
	top := testkit.Must(Maximize(t.Context(), f, [][]float64{{3, -1}}, Settings{}))[0]
	if !top.Reached || top.At.Value < -0.01 {
		t.Errorf("reached %v at %v, %g below the top", top.Reached, top.At.X, -top.At.Value)
	}
}

func TestFailuresEndTheWorkAndRejectionsAreExplained(t *testing.T) {
	broken := errors.New("broken")
	for _, cause := range []error{broken, core.Invalidf("too far")} {
		f := Function{Space: plane(core.Real), Terms: func(context.Context, []float64) ([]float64, error) { return nil, cause }}
		if _, err := Maximize(t.Context(), f, [][]float64{{0, 0}}, Settings{}); !errors.Is(err, cause) || errors.Is(err, core.ErrInvalid) == errors.Is(cause, broken) {
			t.Errorf("got %v from %v", err, cause)
		}
	}
}

func TestAxesInvertAndDifferentiateTheirCoordinates(t *testing.T) {
	for x, a := range map[float64]Axis{-0.3: {Scale: 0.1}, 0.3: {Domain: core.Positive, Scale: 2}, 0.7: {Domain: core.Correlation},
		1.5: {Domain: core.AtLeastOne}, 0.002: {Deviation: true, Scale: 0.001, Min: 1e-7, Max: 1}} {
		u := a.Coordinate(x)
		testkit.Near(t, "value and slope", []float64{a.Value(u), a.Slope(x)}, []float64{x, fd.Derivative(a.Value, u, &fd.Settings{Formula: fd.Central})}, 1e-8)
	}
}
