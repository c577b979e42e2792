package search

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
)

// plan counts the climbs of each part of a pass. bench/search measures how often the standard
// plans fall short of the wide ones.
type plan struct {
	// raced, if not zero, is the number of starts in a race, which takes the place of the stages below.
	// rounds limits the attempts to improve on its winners, in each of which hops start near them.
	raced, rounds, hops int
	// With one common error: the starts scattered around the model's own, and those perturbed from
	// the best peaks in each round.
	scattered, perturbed int
	// bases is the number of peaks that go on to the next stage.
	bases int
	// swaps is the number of other sets of exact maturities that are tried in a round.
	swaps int
	// jolted is as perturbed, but with an error for each maturity.
	jolted int
	// patterns is the number of patterns of errors under which the search starts afresh.
	patterns int
	// nudged is the number of small moves of the best peak in each of the last rounds.
	nudged int
	// trusting leaves out the parts that only repeat the first climbs, if those agree.
	trusting bool
}

// longPanel is the number of dates from which a panel has few peaks of like height.
const longPanel = 1000

// manyParams is the number beyond which a non-linear model has too many peaks for a few starts to find the highest.
const manyParams = 20

func (s *search) standardPlan() plan {
	switch {
	case s.Pricing == likelihood.ByPDE && len(s.Panel.Dates) >= longPanel && s.Settings.CommonNoise:
		return plan{raced: 16 * len(s.Desc.States), rounds: 5, bases: 2, hops: 4, trusting: true}
	case s.Pricing == likelihood.ByPDE && len(s.Panel.Dates) >= longPanel:
		return plan{raced: 8 * len(s.Desc.States), rounds: 3, bases: 2, swaps: 3, trusting: true}
	case s.Pricing == likelihood.ByPDE:
		return plan{raced: min(8*len(s.Desc.States)*len(s.Desc.States), 32), rounds: 5, bases: 2, swaps: 3, hops: 4, trusting: true}
	case s.slow:
		return plan{bases: 1, swaps: 2, trusting: true}
	case s.Pricing == likelihood.Curved && s.Params > manyParams && len(s.Panel.Dates) >= longPanel && len(s.Settings.Exact) == 0:
		return plan{raced: 32, rounds: 5, bases: 3, swaps: 3, hops: 4, trusting: true}
	case len(s.Panel.Dates) >= longPanel && s.Pricing == likelihood.Linear:
		return plan{perturbed: 2, bases: 2, swaps: 4, patterns: 1, trusting: true}
	case s.thins():
		return plan{bases: 1, swaps: 3, patterns: 1, trusting: true}
	case len(s.Panel.Dates) >= longPanel:
		return plan{perturbed: 2, bases: 2, swaps: 3, patterns: 1, trusting: true}
	case s.Pricing == likelihood.Curved:
		return plan{scattered: 6, perturbed: 2, bases: 2, swaps: 4, jolted: 2, patterns: 2}
	case slices.ContainsFunc(s.Desc.States, func(state core.State) bool { return state.NonNegative }):
		// Flooring a state puts kinks in the likelihood, and so splits a peak into several.
		return plan{scattered: 8, perturbed: 4, bases: 3, swaps: 4, jolted: 4, patterns: 3, nudged: 6}
	}
	return plan{scattered: 8, perturbed: 4, bases: 3, swaps: 4, jolted: 4, patterns: 3, trusting: true}
}

// widened has about three times as many climbs, and leaves nothing out.
func (p plan) widened() plan {
	return plan{raced: 3 * p.raced, rounds: 2 * p.rounds, hops: max(4, 3*p.hops), scattered: max(6, 4*p.scattered), perturbed: max(4, 3*p.perturbed),
		bases: 2 * p.bases, swaps: 3 * p.swaps, jolted: max(4, 3*p.jolted), patterns: 2*p.patterns + 1, nudged: 2 * p.nudged}
}
