package solverbench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

// Targets measures the project's speed targets, as these problems:
//
//   - quantlib: adi on the grid and steps of the QuantLib peer;
//   - black2-tolerance: the default solver to 0.1 bp, with the search for a grid;
//   - paper-setting: mol on the grid of the paper's estimates, on each back end built in.
//
// It switches the process's back end, as [Exponentials] does.
func Targets(ctx context.Context) ([]Result, error) {
	peer, err := quantLib().measure(ctx, Solver{"adi", pde.ADI{}}, 0, time.Second/2)
	if err != nil {
		return nil, err
	}
	tolerance, err := toTolerance(ctx)
	if err != nil {
		return nil, err
	}
	results := []Result{peer, tolerance}
	setting := problem{"paper-setting", pdecase.Black2(), paperGrid(100, 20)}
	err = onEachBackend(func(backend linalg.Backend) error {
		result, err := setting.measure(ctx, Solver{"mol/" + string(backend), pde.MOL{}}, 0, 3*time.Second/2)
		results = append(results, result)
		return err
	})
	return results, err
}

// quantLib is a 30-year bond on 101×101 nodes and 120 steps, over five stationary deviations.
func quantLib() problem {
	d := pdecase.TwoGaussians(-0.6).Problem.Dynamics
	grid := &pde.Request{Nodes: []int{101, 101}, StepsPerYear: 4}
	for k, loadings := range d.Volatility {
		width := 5 * math.Hypot(loadings[0], loadings[1]) / math.Sqrt(2*d.Reversion[k][k])
		grid.Domain = append(grid.Domain, [2]float64{-width, width})
	}
	return problem{"quantlib", pdecase.Gaussian("quantlib", d, core.Matrix{{0, 0}}, []float64{30}), grid}
}

func toTolerance(ctx context.Context) (Result, error) {
	c := pdecase.Black2()
	result := Result{Problem: "black2-tolerance", Solver: pde.Names()[0]}
	var solution *pde.Solution
	err := result.measure(ctx, time.Second/2, func() (err error) {
		solution, err = pde.Price(ctx, pde.Default(), c.Problem, c.Request(0.1))
		return err
	})
	if err != nil {
		return result, err
	}
	result.Size = describe(solution.Plan.Grid(pde.Default()))
	result.ErrorBP, err = c.ErrorBP(solution.Curve)
	return result, err
}

// Exponentials times the exponential of a diffusion operator, by size and back end. It switches
// the process's back end while it runs, and leaves it at auto, or at go if that was in force.
func Exponentials(ctx context.Context) (results []Result, err error) {
	for _, n := range []int{6, 12, 30, 100, 300} {
		a, out := make([]float64, n*n), make([]float64, n*n)
		for i := range n {
			a[i*n+i] = -40
			if i > 0 {
				a[i*n+i-1], a[(i-1)*n+i] = 18, 22
			}
		}
		err := onEachBackend(func(backend linalg.Backend) error {
			result := Result{Problem: "expm", Solver: string(backend), Size: fmt.Sprintf("%dx%d", n, n), ErrorBP: math.NaN()}
			err := result.measure(ctx, 100*time.Millisecond, func() error { return linalg.Expm(out, a, n) })
			results = append(results, result)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

func onEachBackend(work func(linalg.Backend) error) (err error) {
	before := linalg.Auto
	if linalg.Active() == linalg.Go {
		before = linalg.Go
	}
	defer func() { err = errors.Join(err, linalg.Use(before)) }()
	for _, backend := range []linalg.Backend{linalg.Go, linalg.Netlib} {
		if linalg.Use(backend) != nil {
			continue // not built in
		}
		if err := work(backend); err != nil {
			return err
		}
	}
	return nil
}
