// Command coverage simulates afns:0 with pricing errors that persist, and counts how often each
// method's 95% interval holds the truth. It prints a table of docs/uncertainty.md:
//
//	go run ./bench/coverage [-replications 200] [-search standard]
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
	"github.com/tenor-rates/tenor/plugins/afns"
)

var (
	replications = flag.Int("replications", 200, "the number of panels of each design")
	search       = flag.String("search", string(estimate.NoSearch), "none for one climb from the model's own start, or standard")
	seed         = flag.Uint64("seed", 1, "the seed of the panels")
)

// The truth is close to the estimates on US yields of 1985-2011.
var (
	model = drive.Must(afns.Family().Open("0", nil))
	truth = drive.Must(model.Describe().Vector(map[string]float64{"lambda": 0.47, "kappa11": 0.08, "kappa22": 0.2, "kappa33": 0.6,
		"theta1": 0.07, "theta2": -0.03, "theta3": -0.02, "sigma11": 0.006, "sigma22": 0.009, "sigma33": 0.028}))
	maturities = []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10}
	noise      = []float64{20e-4, 9e-4, 4e-4, 3e-4, 2e-4, 3e-4, 3e-4, 10e-4}
	reported   = []string{"lambda", "sigma11", "sigma22", "sigma33"}
)

// design is a kind of panel.
type design struct {
	name            string
	dates           int
	step            float64
	autocorrelation float64 // of the errors, from one date to the next
}

var designs = []design{{"300 months, 0.85", 300, core.Month, 0.85}, {"2,500 days, 0.98", 2500, 1.0 / 261, 0.98}}

// method is a way to estimates and their standard errors.
type method struct {
	name string
	// replications, if set, limits their number on a design. Zero leaves the design out.
	replications func(design) int
	fit          func(ctx context.Context, panel *core.Panel) (*estimate.Result, error)
}

var methods = []method{
	{name: "default", fit: fitWith(estimate.IndependentErrors)},
	{name: "`--errors persistent`", fit: fitWith(estimate.PersistentErrors)},
}

func fitWith(errors estimate.ErrorForm) func(context.Context, *core.Panel) (*estimate.Result, error) {
	return func(ctx context.Context, panel *core.Panel) (*estimate.Result, error) {
		return estimate.Fit(ctx, model, panel, estimate.Options{Errors: errors, Search: estimate.Search(*search)})
	}
}

func main() {
	flag.Parse()
	cells := append(append([]string{"design", "method", "panels"}, reported...), "SD of lambda", "its mean SE", "warned", "not converged")
	drive.Header("The share of 95% intervals that hold the truth. A missing standard error counts as a miss.", cells...)
	for _, d := range designs {
		for _, m := range methods {
			count := *replications
			if m.replications != nil {
				count = min(count, m.replications(d))
			}
			results := make([]*estimate.Result, count)
			drive.Must(0, parallel.Each(count, func(i int) (err error) {
				results[i], err = m.fit(context.Background(), d.draw(i))
				return err
			}))
			if count > 0 {
				drive.Row(append([]string{d.name, m.name, fmt.Sprint(count)}, tally(results)...)...)
			}
		}
	}
}

// draw simulates a panel. It adds the errors itself, so that the test rests on none of tenor's code for them.
func (d design) draw(replication int) *core.Panel {
	like := &core.Panel{Maturities: maturities, Yields: core.NewMatrix(d.dates, len(maturities))}
	for t := range d.dates {
		like.Dates = append(like.Dates, time.Date(2000, 1, 1+int(float64(t)*d.step*365.25), 0, 0, 0, 0, time.UTC))
		like.Steps = append(like.Steps, d.step)
	}
	like.Steps = like.Steps[1:]
	ctx, rng, errors := context.Background(), simulate.Stream(*seed, uint64(replication)), make([]float64, len(maturities))
	panel, _, err := drive.Must(simulate.NewPanelSource(ctx, model, truth, make([]float64, len(maturities)), like, pricing.Settings{})).Draw(ctx, rng, nil)
	kept := 0.0
	for _, row := range drive.Must(panel, err).Yields {
		for i, size := range noise {
			errors[i] = kept*errors[i] + size*math.Sqrt(1-kept*kept)*rng.NormFloat64()
			row[i] += errors[i]
		}
		kept = d.autocorrelation
	}
	return panel
}

func tally(results []*estimate.Result) (cells []string) {
	share := func(holds func(*estimate.Result) bool) string {
		count := 0.0
		for _, r := range results {
			if holds(r) {
				count++
			}
		}
		return drive.Fixed(100*count/float64(len(results)), 0) + "%"
	}
	for _, name := range reported {
		i := drive.Must(model.Describe().Index(name))
		cells = append(cells, share(func(r *estimate.Result) bool { return math.Abs(r.Params[i].Value-truth[i]) <= 1.96*r.Params[i].SE }))
	}
	var values, errors []float64
	for _, r := range results {
		values, errors = append(values, r.Params[0].Value), append(errors, r.Params[0].SE)
	}
	return append(cells, drive.Fixed(stat.StdDev(values, nil), 4), drive.Fixed(stat.Mean(errors, nil), 4),
		share(func(r *estimate.Result) bool { return r.SETooSmall }), share(func(r *estimate.Result) bool { return !r.Converged }))
}
