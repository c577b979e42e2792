// Command library fits a model through its plugin, saves it, loads it again and forecasts with it.
//
//	TENOR_PLUGIN_PATH=bin go run ./examples/library yields.csv run
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/tenor-rates/tenor/host"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("give a yield file and a folder")
	}
	ctx := context.Background()
	h := host.New(ctx, host.Config{})
	defer h.Close()

	model := must(h.Open("afns:0"))
	fit := must(model.Fit(ctx, h.Read(host.Source{Files: os.Args[1:2]}), host.FitOptions{Out: os.Args[2]}))
	fmt.Printf("log-likelihood %.1f, converged %v, warnings %q\n", fit.LogLik, fit.Converged, fit.Warnings)

	saved := must(h.Open(os.Args[2]))
	forecast := must(saved.Forecast(ctx, host.ForecastOptions{Horizons: []float64{1}, Maturities: []float64{10}}))
	law := forecast.Yields[0][0]
	fmt.Printf("the 10-year yield a year after %s: %.2f%%, sd %.2f\n", forecast.Date, 100*law.Mean, 100*law.SD)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err) // which lets the host stop its plugins
	}
	return value
}
