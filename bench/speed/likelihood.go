package main

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/pricing/pricingtest"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/quadratic"
)

// seconds is the least mean time of a few runs of Go's benchmark loop.
func seconds(work func()) float64 {
	var times []float64
	for range 3 {
		r := testing.Benchmark(func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
		times = append(times, r.T.Seconds()/float64(r.N))
	}
	return slices.Min(times)
}

func read(name, from, to, step string) *core.Panel {
	options := dataio.Options{From: drive.Must(time.Parse(time.DateOnly, from)), To: drive.Must(time.Parse(time.DateOnly, to)), Step: step}
	return drive.Must(dataio.Read([]string{drive.Data(name)}, options)).Panel
}

func likelihood(string) {
	peer, us := statsmodels().Number("loglik_s"), read("us_gsw_daily.csv", "1985-01-02", "2011-06-30", "1/252")
	timeOf := func(model core.Model, panel *core.Panel, gradient bool) float64 {
		l := drive.Must(estimate.NewLikelihood(model, panel, estimate.Options{}))
		params, noise := model.Describe().Defaults(), slices.Repeat([]float64{5e-4}, len(panel.Maturities))
		if gradient {
			return seconds(func() { drive.Must(l.Gradient(context.Background(), params, noise)) })
		}
		return seconds(func() { drive.Must(l.At(context.Background(), params, noise)) })
	}
	row := func(name string, time float64, ratio, target string) {
		drive.Row(name, fmt.Sprintf("%.0f µs", 1e6*time), ratio, target)
	}
	gaussian, squares := drive.Must(afns.Family().Open("0", nil)), drive.Must(quadratic.Family().Open("Q3.1.1", nil))
	drive.Header("In-process, on one core, from parameters to result:", "task", "time", "ratio", "target")
	one := timeOf(gaussian, us, false)
	row("afns:0 likelihood, 6,608 dates", one, fmt.Sprintf("%.0f times as fast as statsmodels", peer/one), "30")
	both := timeOf(gaussian, us, true)
	row("with its gradient", both, fmt.Sprintf("%.1f likelihoods", both/one), "5")
	long := &core.Panel{Dates: slices.Repeat(us.Dates, 10), Maturities: us.Maturities, Yields: slices.Repeat(us.Yields, 10), Steps: slices.Repeat(us.Steps[:1], 10*len(us.Dates)-1)}
	tenfold := timeOf(gaussian, long, false)
	row("likelihood, ten times the dates", tenfold, fmt.Sprintf("%.1f times", tenfold/one), "12")

	ecb := read("ea_ecb_aaa_daily_1y_30y.csv", "2004-09-06", "2013-08-02", "1/261")
	roots := timeOf(drive.Must(afns.Family().Open("3", nil)), us, false)
	row("afns:3 likelihood, 6,608 dates", roots, fmt.Sprintf("%.0f ns a date", 1e9*roots/float64(len(us.Dates))), "")
	extended := timeOf(squares, ecb, false)
	row("Q3.1.1 likelihood, 2,285 dates × 30", extended, fmt.Sprintf("%.0f ns a date", 1e9*extended/float64(len(ecb.Dates))), "")
	spec := drive.Must(squares.Specify(squares.Describe().Defaults()))
	doubled := seconds(func() { drive.Must(pricing.Loadings(&spec, ecb.Maturities)) })
	row("30 yearly quadratic loadings", doubled, fmt.Sprintf("1/%.0f of the plain recursion", seconds(func() { pricingtest.PlainRecursion(&spec, ecb.Maturities) })/doubled), "1/20")
}
