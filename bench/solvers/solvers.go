// Package solvers is the first home of package solverbench, which new programs should import.
package solvers

import (
	"context"
	"io"
	"time"

	"github.com/tenor-rates/tenor/host/solverbench"
)

// Solver is a [solverbench.Solver].
type Solver solverbench.Solver

// Result is a [solverbench.Result].
type Result solverbench.Result

// Options are [solverbench.Options].
type Options struct {
	Problems []string
	Patience time.Duration
	Progress func(Result)
}

// BuiltIn is [solverbench.BuiltIn].
func BuiltIn(names ...string) (list []Solver, err error) {
	found, err := solverbench.BuiltIn(names...)
	for _, s := range found {
		list = append(list, Solver(s))
	}
	return list, err
}

// Problems is [solverbench.Problems].
func Problems() []string { return solverbench.Problems() }

// Run is [solverbench.Run].
func Run(ctx context.Context, solvers []Solver, options Options) ([]Result, error) {
	var list []solverbench.Solver
	for _, s := range solvers {
		list = append(list, solverbench.Solver(s))
	}
	o := solverbench.Options{Problems: options.Problems, Patience: options.Patience}
	if options.Progress != nil {
		o.Progress = func(r solverbench.Result) { options.Progress(Result(r)) }
	}
	return ours(solverbench.Run(ctx, list, o))
}

// Targets is [solverbench.Targets].
func Targets(ctx context.Context) ([]Result, error) { return ours(solverbench.Targets(ctx)) }

// Exponentials is [solverbench.Exponentials].
func Exponentials(ctx context.Context) ([]Result, error) { return ours(solverbench.Exponentials(ctx)) }

// WriteTable is [solverbench.WriteTable].
func WriteTable(w io.Writer, results []Result) error {
	return solverbench.WriteTable(w, theirs(results))
}

// WriteCSV is [solverbench.WriteCSV].
func WriteCSV(w io.Writer, results []Result) error { return solverbench.WriteCSV(w, theirs(results)) }

// WritePlot is [solverbench.WritePlot].
func WritePlot(w io.Writer, results []Result, format string) error {
	return solverbench.WritePlot(w, theirs(results), format)
}

func ours(results []solverbench.Result, err error) (out []Result, _ error) {
	for _, r := range results {
		out = append(out, Result(r))
	}
	return out, err
}

func theirs(results []Result) (out []solverbench.Result) {
	for _, r := range results {
		out = append(out, solverbench.Result(r))
	}
	return out
}
