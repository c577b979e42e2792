package simulate

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Measure is the probability measure of a simulation.
type Measure string

// The measures.
const (
	P Measure = "P" // physical
	Q Measure = "Q" // pricing
)

// Scheme moves a model's state to each of a list of times. It is safe for concurrent use.
type Scheme struct {
	model    core.Model
	eval     *core.Evaluation
	states   int
	discount bool
	// curved says that the short rate has a part that is not affine. Only that part is integrated
	// numerically; the affine part is one more state.
	curved bool
	legs   [][]substep // the steps that lead to each time
}

type substep struct {
	length float64
	step   stepper
}

// stepper advances a chunk by one step.
type stepper interface{ advance(w *Walker) }

// longestStep bounds the steps of schemes that are not exact, in years.
const longestStep = 1.0 / 16

// NewScheme prepares a simulation to the given ascending times, which a discrete model rounds to
// whole periods. With discount, walkers also integrate the short rate.
func NewScheme(model core.Model, e *core.Evaluation, measure Measure, times []float64, discount bool) (*Scheme, error) {
	spec := &e.Spec
	s := &Scheme{model: model, eval: e, states: len(spec.P.Drift), discount: discount,
		curved: discount && !spec.Rate.Affine()}
	dynamics, riskPrice := spec.P, []float64(nil)
	if measure == Q && spec.RiskPrice != nil {
		riskPrice = spec.RiskPrice
	} else if measure == Q {
		dynamics = spec.Q
	}
	if discount {
		dynamics = withIntegral(dynamics, affinePart(&spec.Rate))
	}
	steppers := map[float64]stepper{}
	now := 0.0
	for _, time := range times {
		time = spec.Term(time)
		if time < now || time > maxYears {
			return nil, core.Invalidf("simulation times must ascend and stay within %d years", maxYears)
		}
		var leg []substep
		for time-now > 1e-12 {
			length := s.stepLength(&dynamics, now, time-now)
			key := math.Round(length * 1e12)
			if steppers[key] == nil {
				var err error
				if steppers[key], err = newStepper(&dynamics, spec.Period, length, riskPrice, model.Describe().States); err != nil {
					return nil, err
				}
			}
			leg, now = append(leg, substep{length, steppers[key]}), now+length
		}
		s.legs, now = append(s.legs, leg), time
	}
	return s, nil
}

const maxYears = 1000

// stepLength divides what is left of a leg into equal steps, and returns one.
func (s *Scheme) stepLength(d *core.Dynamics, now, left float64) float64 {
	period, longest := s.eval.Spec.Period, math.Inf(1)
	if !d.Gaussian() {
		if period > 0 {
			return period
		}
		longest = longestStep
	}
	if s.curved {
		// From a start on a kink, the expected rate moves as √t.
		longest = min(longestStep, max(now/8, 1e-3))
	}
	length := left / max(1, math.Ceil(left/longest-1e-9))
	if period > 0 {
		return period * float64(max(1, core.Periods(length, period)))
	}
	return length
}

// affinePart is what is left of a rate beside [Walker.curvedRates]. A floor leaves nothing.
func affinePart(rate *core.ShortRate) *core.ShortRate {
	if rate.Floor != nil {
		return &core.ShortRate{}
	}
	return rate
}

// withIntegral adds a state that accumulates the affine part of the short rate.
func withIntegral(d core.Dynamics, rate *core.ShortRate) core.Dynamics {
	n := len(d.Drift)
	widen := func(m core.Matrix, rows, cols int) core.Matrix {
		out := core.NewMatrix(rows, cols)
		for i, row := range m {
			copy(out[i], row)
		}
		return out
	}
	d.Drift = append(slices.Clone(d.Drift), rate.Constant)
	d.Reversion, d.Volatility = widen(d.Reversion, n+1, n+1), widen(d.Volatility, n+1, d.Shocks())
	for j, weight := range rate.Linear {
		d.Reversion[n][j] = -weight
	}
	if d.VarianceSlope != nil {
		d.VarianceSlope = widen(d.VarianceSlope, d.Shocks(), n+1)
	}
	return d
}

// Stream returns a random stream that depends only on a seed and an index.
func Stream(seed, index uint64) *rand.Rand {
	// Neighbouring seeds give PCG related streams, so they pass through a cipher first.
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], index)
	cipher := rand.NewChaCha8(key)
	return rand.New(rand.NewPCG(cipher.Uint64(), cipher.Uint64()))
}
