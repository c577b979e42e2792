package search

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
)

// Starts lists the user's start, if any, and then the model's proposals.
func Starts(p *likelihood.Problem, options Options) ([]likelihood.Start, error) {
	var starts []likelihood.Start
	if options.Start != nil {
		starts = append(starts, likelihood.Start{X: p.Normalized(p.Vector(options.Start, options.StartNoise))})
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
