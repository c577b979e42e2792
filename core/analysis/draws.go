package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/simulate"
)

// paramLaw is the normal law of a fit's estimates, given the restrictions that the fit imposed.
type paramLaw struct {
	model    core.Model
	desc     core.Description
	estimate core.Evaluation
	root     core.Matrix // of the covariance
	sd       []float64
	held     *heldConditions
	// leastSpeed is the slowest reversion under P that a draw may have.
	leastSpeed float64

	tries, kept int
	sum         []float64 // of the draws that were kept
}

func newParamLaw(ctx context.Context, model core.Model, params []float64, cov core.Matrix) (l *paramLaw, err error) {
	n, root := len(cov), cov.Flat()
	linalg.Cholesky(root, root, n)
	l = &paramLaw{model: model, desc: model.Describe(), root: core.MatrixOf(n, n, root), sum: make([]float64, n)}
	for i, row := range cov {
		l.sd = append(l.sd, math.Sqrt(max(row[i], 0)))
	}
	if l.estimate, err = core.Admit(ctx, model, params, nil); err != nil {
		return nil, err
	}
	const rounding = 1e-6
	l.leastSpeed = min(l.speed(&l.estimate), 0) - rounding
	l.held, err = l.findHeld(ctx)
	return l, err
}

func (l *paramLaw) speed(e *core.Evaluation) float64 {
	return statespace.SlowestReversion(l.desc.States, e.Spec.P.Reversion, e.Spec.Period)
}

// useDraw takes a draw, and the states at which it keeps the curves. It rejects one with an error that
// matches [core.ErrInvalid].
type useDraw func(e *core.Evaluation, states core.Matrix) error

// draw hands use the admissible draws that keep some curves, until it has accepted a number of them.
func (l *paramLaw) draw(ctx context.Context, curves *history, count int, seed uint64, use useDraw) error {
	rng, shocks := simulate.Stream(seed, math.MaxUint64-1), make([]float64, len(l.root))
	for l.kept < count {
		if l.tries > 500+50*l.kept {
			return core.Invalidf("only %d of %d parameter draws are usable, because some estimates are barely determined; "+
				"fix those that the fit warns of, and refit", l.kept, l.tries)
		}
		// One call to the model carries as many draws as are still wanted.
		draws := make(core.Matrix, count-l.kept)
		for k := range draws {
			for i := range shocks {
				shocks[i] = rng.NormFloat64()
			}
			draws[k] = l.held.given(l.root.Apply(shocks))
			floats.Add(draws[k], l.estimate.Params)
		}
		l.tries += len(draws)
		evals, err := l.evaluate(ctx, draws, curves.maturities)
		if err != nil {
			return err
		}
		for i := range evals {
			if err := l.offer(ctx, &evals[i], curves, use); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *paramLaw) offer(ctx context.Context, e *core.Evaluation, curves *history, use useDraw) error {
	if !l.admissible(e) {
		return nil
	}
	states, err := curves.keptBy(ctx, e)
	if err == nil {
		err = use(e, states)
	}
	switch {
	case err == nil:
		l.kept++
		floats.Add(l.sum, e.Params)
	case !errors.Is(err, core.ErrInvalid):
		return err
	}
	return nil
}

func (l *paramLaw) admissible(e *core.Evaluation) bool {
	for i, r := range l.desc.Restrictions {
		if !r.Advisory && !r.Holds(e.Sides[i]) {
			return false
		}
	}
	return e.Rejected == nil && l.speed(e) > l.leastSpeed
}

// warnings say where the draws so far do not stand for the fit.
func (l *paramLaw) warnings() (warnings []string) {
	if l.held.nearlyUnit {
		warnings = append(warnings, "the slowest mean reversion under P lies just short of a unit root, as where a bias correction stops, "+
			"and no normal law describes an estimate at such a limit. The parameter draws hold it there, so they leave out the chance that "+
			"rates revert faster. Intervals are then too narrow, and bands of term premia can shrink to nothing; compare a fit with --mean-reversion estimated")
	}
	// A normal law that is cut off half a deviation from its centre leans by about this much.
	worst, lean := -1, 0.5+2/math.Sqrt(float64(l.kept))
	for i, sd := range l.sd {
		if shift := math.Abs(l.sum[i]/float64(l.kept) - l.estimate.Params[i]); shift > lean*sd && sd > 0 {
			worst, lean = i, shift/sd
		}
	}
	const leastKept = 0.55
	if worst < 0 && float64(l.kept+5) > leastKept*float64(l.tries) {
		return warnings
	}
	finding := fmt.Sprintf("%d of %d parameter draws were inadmissible, explosive, or far from today's curve or its volatility", l.tries-l.kept, l.tries)
	if worst >= 0 {
		finding += fmt.Sprintf(", and in the rest %s averages %.3g, where the estimate is %.3g",
			l.desc.Params[worst].Name, l.sum[worst]/float64(l.kept), l.estimate.Params[worst])
	}
	return append(warnings, finding+". Those that are left do not represent the fit, so this result may be off centre and its spread too narrow; "+
		"compare the one without --parameter-uncertainty")
}
