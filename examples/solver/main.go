// Command solver shows how a program outside tenor enters its own PDE solver in the comparison.
package main

import (
	"context"
	"io"
	"log"
	"os"

	"github.com/tenor-rates/tenor/host/solverbench"
)

func main() {
	if err := compare(context.Background(), os.Stdout, solverbench.Options{Problems: []string{"paper", "gaussian"}}); err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, w io.Writer, options solverbench.Options) error {
	list, err := solverbench.BuiltIn("adi", "implicit")
	if err != nil {
		return err
	}
	results, err := solverbench.Run(ctx, append(list, solverbench.Solver{Name: "euler", Solver: euler{}}), options)
	if err != nil {
		return err
	}
	return solverbench.WriteTable(w, results)
}
