package host

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tenor-rates/tenor/host/internal/present"
)

// criteria are the rankings; each value is better when lower.
var criteria = map[string]func(*Entry) Number{
	"loglik": func(e *Entry) Number { return -e.LogLik }, "aic": func(e *Entry) Number { return e.AIC }, "aicc": func(e *Entry) Number { return e.AICc },
	"error": func(e *Entry) Number { return e.Noise }, "in": func(e *Entry) Number { return e.In }, "out": func(e *Entry) Number { return e.Out },
}

// likelihoodOf says what an entry's likelihood is of. Only likelihoods of the same thing can be ranked.
func (e *Entry) likelihoodOf() string {
	if e.err != nil || math.IsNaN(float64(e.LogLik)) {
		return ""
	}
	text := e.run.Describe().LikelihoodOf() + " on " + present.Sample(e.run.panel)
	for _, b := range e.run.bindings {
		text += ", with " + b.String()
	}
	if e.run.surveys != nil {
		text += ", with surveys"
	}
	return text
}

// commonest is what most of the likelihoods are of; of two as common, the first.
func commonest(entries []*Entry) (most string) {
	counts := map[string]int{}
	for _, e := range entries {
		if of := e.likelihoodOf(); of != "" {
			if counts[of]++; counts[of] > counts[most] {
				most = of
			}
		}
	}
	return most
}

func (h *Host) rank(entries []*Entry, by string) {
	usual := commonest(entries)
	ranked := func(e *Entry, criterion string) bool {
		byLikelihood := criterion == "loglik" || criterion == "aic" || criterion == "aicc"
		return e.err == nil && !math.IsNaN(float64(criteria[criterion](e))) && (!byLikelihood || e.likelihoodOf() == usual)
	}
	for _, e := range entries {
		if of := e.likelihoodOf(); of != "" && of != usual {
			e.Warnings = append(e.Warnings, "its likelihood is that of "+of+", and cannot be ranked against one of "+usual+"; compare the errors instead")
		}
		e.Ranks = map[string]int{}
		for name, value := range criteria {
			for _, other := range entries {
				if ranked(e, name) && ranked(other, name) && (other == e || value(other) < value(e)) {
					e.Ranks[name]++
				}
			}
		}
		if e.err == nil && e.Ranks[by] == 0 && by != "out" {
			h.note(e.Label + " has no rank by " + by + ", so it follows the models that have")
		}
	}
	place := func(e *Entry, criterion string) int { return cmp.Or(e.Ranks[criterion], math.MaxInt) }
	slices.SortStableFunc(entries, func(x, y *Entry) int {
		return cmp.Or(cmp.Compare(place(x, by), place(y, by)), cmp.Compare(place(x, "error"), place(y, "error")))
	})
}

// String is the ranking as a table, with ranks in brackets.
func (c *Comparison) String() string { return c.table().String() }

func (c *Comparison) table() *present.Table {
	t := present.NewTable("<model", "params", "log-likelihood", "AIC", "AICc", "average error bp", "RMSE in bp", "RMSE out bp", "<")
	for _, e := range c.Entries {
		cell := func(v Number, decimals int, criterion string) string {
			return present.Fixed(v, decimals) + present.When(e.Ranks[criterion] > 0, fmt.Sprintf(" (%d)", e.Ranks[criterion]))
		}
		status := present.When(e.err != nil, "FAILED") + present.When(e.Converged != nil && !*e.Converged, "not converged") + present.When(e.err == nil && !e.Fitted, "as loaded")
		t.Add(e.Label, present.When(e.Free > 0, strconv.Itoa(e.Free)), cell(e.LogLik, 1, "loglik"), cell(e.AIC, 1, "aic"), cell(e.AICc, 1, "aicc"),
			cell(e.Noise, 2, "error"), cell(e.In, 2, "in"), cell(e.Out, 2, "out"), status)
	}
	return t
}
