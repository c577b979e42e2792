// Package solverbench compares PDE solvers by time, memory and true error, and the back ends of the
// matrix exponential. Measurements are of the whole process, so run one at a time.
package solverbench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
)

// Solver is a contestant.
type Solver struct {
	Name   string
	Solver core.PDESolver
}

// BuiltIn returns the named solvers of package pde, or all of them if none is named.
func BuiltIn(names ...string) ([]Solver, error) {
	if len(names) == 0 {
		names = pde.Names()
	}
	list := make([]Solver, len(names))
	for i, name := range names {
		solver, err := pde.ByName(name)
		if err != nil {
			return nil, err
		}
		list[i] = Solver{name, solver}
	}
	return list, nil
}

// Options say what [Run] measures. The zero value is a quick run of all problems.
type Options struct {
	// Problems selects from [Problems]; none means all.
	Problems []string
	// Patience ends a solver's climb to finer grids once a solve takes longer. The default is 0.1 s.
	Patience time.Duration
	// Progress, if set, gets each result as it is measured.
	Progress func(Result)
}

// Result is one measurement.
type Result struct {
	Problem, Solver string
	// Size describes the finest grid, or the matrix.
	Size string
	// Time is the least of several runs.
	Time time.Duration
	// Bytes is all that one run allocates on the Go heap.
	Bytes uint64
	// ErrorBP is the largest true error of a yield. It is NaN if there are no yields.
	ErrorBP float64
	// Failure says why the solver gave no answer, if it gave none.
	Failure string
}

const (
	levels = 6
	// finestBP is where the references' own errors would begin to show.
	finestBP = 0.003
)

// Run measures each solver on each problem. A solver that refuses a grid or is unstable on it gets
// a result with a Failure; any other error ends the run.
func Run(ctx context.Context, solvers []Solver, options Options) ([]Result, error) {
	for _, name := range options.Problems {
		if !slices.Contains(Problems(), name) {
			return nil, core.Invalidf("unknown problem %q; choose from %s", name, strings.Join(Problems(), ", "))
		}
	}
	var results []Result
	for _, p := range problems() {
		if len(options.Problems) > 0 && !slices.Contains(options.Problems, p.name) {
			continue
		}
		for _, solver := range solvers {
			climbed, err := p.climb(ctx, solver, options)
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", solver.Name, p.name, err)
			}
			results = append(results, climbed...)
		}
	}
	return results, nil
}

func (p problem) climb(ctx context.Context, solver Solver, options Options) (results []Result, err error) {
	patience := cmp.Or(options.Patience, 100*time.Millisecond)
	for level := range levels {
		result, err := p.measure(ctx, solver, level, patience)
		if err != nil {
			return nil, err
		}
		if results = append(results, result); options.Progress != nil {
			options.Progress(result)
		}
		if p.fixed != nil || result.Time > patience || result.ErrorBP < finestBP {
			break
		}
	}
	return results, nil
}

func (p problem) measure(ctx context.Context, solver Solver, level int, budget time.Duration) (Result, error) {
	plan, err := p.plan(ctx, level)
	if err != nil {
		return Result{}, err
	}
	result := Result{Problem: p.name, Solver: solver.Name, Size: describe(plan.Grid(solver.Solver))}
	var curve *pde.Curve
	err = result.measure(ctx, budget, func() (err error) {
		curve, err = plan.Solve(ctx, solver.Solver, p.Problem)
		return err
	})
	if err == nil {
		result.ErrorBP, err = p.ErrorBP(curve)
	}
	if errors.Is(err, core.ErrInvalid) {
		result.ErrorBP, result.Failure, err = math.NaN(), err.Error(), nil
	}
	return result, err
}

// measure repeats work until a budget is spent, and keeps the least time: noise only adds.
func (r *Result) measure(ctx context.Context, budget time.Duration, work func() error) error {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	r.Time = math.MaxInt64
	for runs, begin := uint64(1), time.Now(); ; runs++ {
		start := time.Now()
		err := work()
		r.Time = min(r.Time, time.Since(start))
		if err = cmp.Or(err, ctx.Err()); err != nil || time.Since(begin) > budget {
			runtime.ReadMemStats(&after)
			r.Bytes = (after.TotalAlloc - before.TotalAlloc) / runs
			return err
		}
	}
}
