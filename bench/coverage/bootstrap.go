package main

import (
	"context"
	"flag"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/plugins/afns"
)

var (
	bootstrapped = flag.Int("bootstrapped", 100, "the number of monthly panels that are bootstrapped")
	refits       = flag.Int("refits", 50, "the number of refits in each bootstrap")
)

func init() {
	methods = append(methods, method{name: "`--se bootstrap`", fit: bootstrap, replications: func(d design) int {
		if d.step != core.Month {
			return 0
		}
		return *bootstrapped
	}})
}

func bootstrap(ctx context.Context, panel *core.Panel) (*estimate.Result, error) {
	h := host.New(ctx, host.Config{Families: []core.Family{afns.Family()}, Notify: func(host.Message) {}})
	defer h.Close()
	model, err := h.Open("afns:0")
	if err != nil {
		return nil, err
	}
	fit, err := model.Fit(ctx, h.Read(host.Source{Parsed: &dataio.Data{Panel: panel}}),
		host.FitOptions{Search: estimate.Search(*search), StandardErrors: host.Bootstrap, Replications: *refits, Seed: *seed})
	if err != nil {
		return nil, err
	}
	return fit.Result, nil
}
