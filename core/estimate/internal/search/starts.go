package search

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Starts lists the user's start, if any, and then the model's proposals.
func Starts(p *likelihood.Problem, options Options) ([]likelihood.Start, error) {
	var starts []likelihood.Start
	if options.Start != nil {
		starts = append(starts, likelihood.Start{X: p.Normalized(pooled(p.Free(), p.Vector(options.Start, options.StartNoise)))})
		if options.Single {
			return starts, nil
		}
	}
	proposals, err := p.Model.Starts(options.Summary)
	if err != nil {
		return nil, err
	}
	if len(proposals) == 0 {
		proposals = append(proposals, p.Desc.Defaults())
	}
	for _, params := range proposals {
		if err := p.Desc.CheckDomains(params); err != nil {
			return nil, core.Faultf("it proposes a start in which %s", err.Error())
		}
		full := p.Vector(params, nil)
		for i, param := range p.Desc.Params {
			if param.Held && options.Start != nil {
				full[i] = starts[0].X[i]
			}
		}
		if !slices.ContainsFunc(starts, func(other likelihood.Start) bool { return slices.Equal(other.X, full) }) {
			starts = append(starts, likelihood.Start{X: full})
		}
	}
	return starts, nil
}

// pooled gives the errors that share an axis their root mean square, since a climb moves them as one.
func pooled(s optimize.Space, full []float64) []float64 {
	for _, a := range s {
		var sum float64
		for _, i := range a.Entries {
			sum += full[i] * full[i]
		}
		if slices.ContainsFunc(a.Entries, func(i int) bool { return full[i] != a.Get(full) }) {
			for _, i := range a.Entries {
				full[i] = math.Sqrt(sum / float64(len(a.Entries)))
			}
		}
	}
	return full
}
