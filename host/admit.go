package host

import (
	"context"
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

// evaluate checks a model whose parameters are to be used as they are, and says what a user should
// know of them. Every such use starts here.
func (m *Model) evaluate(ctx context.Context) (core.Evaluation, error) {
	if err := m.checkUnshifted(); err != nil {
		return core.Evaluation{}, err
	}
	return m.admit(ctx)
}

func (m *Model) noteDefaults() {
	if m.file == nil {
		m.host.note(m.Name() + " is not a model file, so its parameters are the defaults, which are fitted to nothing")
	}
}

func (m *Model) admit(ctx context.Context) (core.Evaluation, error) {
	m.noteDefaults()
	e, err := core.Admit(ctx, m.impl, m.params, nil)
	if err != nil {
		return e, m.blame(err)
	}
	for i, r := range m.Describe().Restrictions {
		if !r.Holds(e.Sides[i]) {
			m.host.warn(r.Breach(e.Sides[i]))
		}
	}
	m.host.warn(m.steepPowerWarnings(&e)...)
	m.checkRecordedClock(e.Spec.Period)
	return e, nil
}

// steepPowerWarnings covers the declared powers whose term grows about tenfold, or more, when its state rises by a quarter.
func (m *Model) steepPowerWarnings(e *core.Evaluation) (warnings []string) {
	const steepest = 10
	for _, block := range e.Spec.Rate.Blocks {
		for k, power := range block.Powers {
			if power > steepest {
				warnings = append(warnings, fmt.Sprintf("%s enters the short rate to the power %.3g, so the rate explodes once %[1]s passes 1. Prices are sound, but rare paths "+
					"can dominate expected rates, term premia and mean forecasts; for those, fit with that power fixed at a low value", m.Describe().States[block.States[k]].Name, power))
			}
		}
	}
	return warnings
}

// pricesOnly reports whether the model was fitted in a way that leaves its P dynamics at placeholders.
func (m *Model) pricesOnly() bool {
	return m.Record() != nil && m.Record().Method == string(LeastSquares)
}

const placeholderDynamics = "was calibrated with --method sse, so its P dynamics are placeholders, not estimates"

// checkPlaceholders comes before every use of the P dynamics.
func (m *Model) checkPlaceholders() {
	if m.pricesOnly() {
		m.host.warn(m.label + " " + placeholderDynamics + ", and this result rests on them; refit with --method ml")
	}
}

// usingP comes before every use that looks ahead under P.
func (m *Model) usingP(spec *core.Spec) {
	m.checkPlaceholders()
	if root := estimate.LargestRoot(m.Describe(), spec); root > 1+1e-9 && !m.pricesOnly() {
		m.host.warn(fmt.Sprintf("%s is explosive under P, with a largest root of %.5f a month, so its expected rates run off and mean nothing "+
			"far ahead; fit with --mean-reversion unit-root", m.label, root))
	}
}
