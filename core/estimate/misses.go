package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

// largeMiss is a root mean squared error that matters to any use of that yield.
const largeMiss = 40e-4

// judgeMisses names the maturities that the fit misses by far, unless another warning has.
func (r *Result) judgeMisses(d core.Description, residuals []Errors, data core.Summary) {
	if huge := hugeErrors(residuals, data); huge != "" {
		r.Warnings = append(r.Warnings, "the errors are huge beside the data's own variation ("+huge+
			"), so the model does not describe these yields; check their units and maturities with tenor data, or use more factors")
		return
	}
	var missed []int
	for i, e := range residuals {
		if e.RMSE > largeMiss {
			missed = append(missed, i)
		}
	}
	if missed == nil || r.missNamed {
		return
	}
	slices.SortFunc(missed, func(i, j int) int { return cmp.Compare(residuals[j].RMSE, residuals[i].RMSE) })
	var worst []string
	for _, i := range missed[:min(len(missed), 3)] {
		worst = append(worst, fmt.Sprintf("%s by %.0f bp", core.MaturityLabel(data.Maturities[i]), 1e4*residuals[i].RMSE))
	}
	remedy := "use more factors, or leave such maturities out"
	if !d.OwnNoise && !d.Observed() && d.LikelihoodOf() != "" &&
		slices.ContainsFunc(r.Noise, func(e Estimate) bool { return e.Value != r.Noise[0].Value }) {
		remedy = "--noise common spreads the misfit, and so does --min-noise"
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("the fit misses %s (root mean square), so do not rely on its yields or premia there; %s",
		spell.List(worst), remedy))
}

// hugeErrors words those that are huge beside the data's own variation, if any are.
func hugeErrors(residuals []Errors, data core.Summary) string {
	// A flat yield is easily missed by more than it moves, so errors must also be large in themselves.
	const sizeable, large = 10e-4, 50e-4
	var squares, variation float64
	var worst []string
	for i, e := range residuals {
		spread := data.SD[i]
		if !math.IsNaN(e.RMSE + spread) {
			squares, variation = squares+e.RMSE*e.RMSE, variation+spread*spread
		}
		if e.RMSE > max(spread, large) {
			worst = append(worst, fmt.Sprintf("%.0f bp at %s, whose standard deviation is %.0f bp",
				1e4*e.RMSE, core.MaturityLabel(data.Maturities[i]), 1e4*spread))
		}
	}
	if width := float64(len(residuals)); worst == nil && squares > max(variation/2, width*sizeable*sizeable) {
		return fmt.Sprintf("%.0f bp over all maturities, whose standard deviation is %.0f bp",
			1e4*math.Sqrt(squares/width), 1e4*math.Sqrt(variation/width))
	}
	return strings.Join(worst[:min(len(worst), 3)], "; ")
}
