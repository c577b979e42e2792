// Command solver shows how a program outside tenor enters its own PDE solver in the comparison.
package main

import (
	"context"
	"io"
	"log"
	"os"

	"github.com/tenor-rates/tenor/bench/solvers"
)

func main() {
	if err := compare(context.Background(), os.Stdout, solvers.Options{Problems: []string{"paper", "gaussian"}}); err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, w io.Writer, options solvers.Options) error {
	list, err := solvers.BuiltIn("adi", "implicit")
	if err != nil {
		return err
	}
	results, err := solvers.Run(ctx, append(list, solvers.Solver{Name: "euler", Solver: euler{}}), options)
	if err != nil {
		return err
	}
	return solvers.WriteTable(w, results)
}
