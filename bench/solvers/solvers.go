// Package solvers is another name for package solverbench, which new programs should import.
package solvers

import (
	"context"
	"io"

	"github.com/tenor-rates/tenor/host/solverbench"
)

// The types of package solverbench.
type (
	Solver  = solverbench.Solver
	Options = solverbench.Options
	Result  = solverbench.Result
)

// BuiltIn is [solverbench.BuiltIn].
func BuiltIn(names ...string) ([]Solver, error) { return solverbench.BuiltIn(names...) }

// Problems is [solverbench.Problems].
func Problems() []string { return solverbench.Problems() }

// Run is [solverbench.Run].
func Run(ctx context.Context, solvers []Solver, options Options) ([]Result, error) {
	return solverbench.Run(ctx, solvers, options)
}

// Targets is [solverbench.Targets].
func Targets(ctx context.Context) ([]Result, error) { return solverbench.Targets(ctx) }

// Exponentials is [solverbench.Exponentials].
func Exponentials(ctx context.Context) ([]Result, error) { return solverbench.Exponentials(ctx) }

// WriteTable is [solverbench.WriteTable].
func WriteTable(w io.Writer, results []Result) error { return solverbench.WriteTable(w, results) }

// WriteCSV is [solverbench.WriteCSV].
func WriteCSV(w io.Writer, results []Result) error { return solverbench.WriteCSV(w, results) }

// WritePlot is [solverbench.WritePlot].
func WritePlot(w io.Writer, results []Result, format string) error {
	return solverbench.WritePlot(w, results, format)
}
