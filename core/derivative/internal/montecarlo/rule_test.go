package montecarlo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
)

// world makes up paths at one date, from standard normal factors. Its states have means and sizes of their own,
// some far apart, so that only a standardised quadratic is well conditioned.
type world struct {
	states  int
	unit    float64 // of money
	payoff  func(z []float64) float64
	waiting func(z []float64, payoff float64) float64 // the true value
	noise   float64                                   // of what a path goes on to receive
}

func (w world) draw(rng *rand.Rand) (state []float64, payoff, waiting float64) {
	z := make([]float64, w.states)
	for k := range z {
		z[k] = rng.NormFloat64()
		state = append(state, math.Pow(-0.01, float64(k%4))*(z[k]+300*float64(k+1)))
	}
	payoff = w.payoff(z)
	return state, w.unit * payoff, w.unit * w.waiting(z, payoff)
}

func (w world) learn(paths int) *rule {
	rng, h := rand.New(rand.NewPCG(1, 2)), &history{}
	var later, gains []float64
	for range paths {
		state, payoff, waiting := w.draw(rng)
		discount, gain := 0.5+0.4*rng.Float64(), w.unit*rng.NormFloat64()
		h.states, h.discounts = append(h.states, state), append(h.discounts, discount)
		h.payoff, gains = append(h.payoff, discount*payoff), append(gains, discount*gain)
		later = append(later, discount*(waiting+0.7*gain+w.unit*w.noise*rng.NormFloat64()))
	}
	r := &rule{}
	r.fit(h, later, gains)
	return r
}

// judge tries a rule on fresh paths that pay. It returns the RMS error in the value of waiting,
// and what a path loses on average by the rule's wrong decisions, both in the world's unit.
func (w world) judge(r *rule) (rms, loss float64) {
	const paths = 4000
	rng := rand.New(rand.NewPCG(3, 4))
	for count := 0; count < paths; {
		state, payoff, waiting := w.draw(rng)
		if payoff <= 0 {
			continue
		}
		count++
		gap := (floats.Dot(r.coefficients, r.basis(nil, state, payoff)) - waiting) / w.unit
		rms += gap * gap / paths
		if r.exercises(state, payoff) != (payoff > waiting) {
			loss += math.Abs(payoff-waiting) / w.unit / paths
		}
	}
	return math.Sqrt(rms), loss
}

// wavy is a payoff that no quadratic in the states gives.
func wavy(z []float64) float64 { return 0.5 + math.Sin(3*floats.Sum(z)) }

func TestRuleRecoversAQuadraticExactly(t *testing.T) {
	for _, states := range []int{1, 2, 3, 5, 6, core.MaxStates} {
		t.Run(fmt.Sprint(states, " states"), func(t *testing.T) {
			w := world{states: states, unit: 0.01, payoff: wavy, waiting: func(z []float64, payoff float64) float64 {
				value := 0.2 + 0.4*payoff
				for i := range z {
					value += 0.1 * math.Cos(float64(i)) * z[i]
					for j := i; j < min(states, 5); j++ { // later states enter linearly
						value += 0.1 * math.Cos(float64(3*i+j)) * z[i] * z[j]
					}
				}
				return value
			}}
			if rms, loss := w.judge(w.learn(2000)); !(rms < 1e-5 && loss < 1e-8) {
				t.Errorf("the value of waiting is off by %.3g, and the rule loses %.3g", rms, loss)
			}
		})
	}
}

// closeEnough is 1% of the time value at the money, which is 0.2 or more in the next two tests.
const closeEnough = 0.002

// Waiting gives an option on a normal payoff, so Bachelier's formula is its value. That bends sharply near
// the money and is straight beyond, which a quadratic in the states cannot follow.
func TestRuleFollowsAnOptionsValue(t *testing.T) {
	option := func(_ []float64, payoff float64) float64 {
		const deviation = 0.5
		mean := 0.8 * payoff
		return mean*distuv.UnitNormal.CDF(mean/deviation) + deviation*distuv.UnitNormal.Prob(mean/deviation)
	}
	payoff := func(z []float64) float64 { return 0.3 + 0.8*z[0] - 0.6*z[1] }
	for _, unit := range []float64{1e-4, 1, 1e6} {
		w := world{states: 2, unit: unit, payoff: payoff, waiting: option}
		if rms, _ := w.judge(w.learn(4000)); !(rms < closeEnough) {
			t.Errorf("in units of %g, the value of waiting is off by %.3g", unit, rms)
		}
		w.noise = 0.3
		if _, loss := w.judge(w.learn(20000)); !(loss < 1e-4) {
			t.Errorf("in units of %g, a rule from noisy paths loses %.3g", unit, loss)
		}
	}
}

// Where the states say nothing of the payoff, its own functions must follow a time value that fades in the money.
func TestRuleFollowsATimeValueFromThePayoffAlone(t *testing.T) {
	w := world{
		states: 1, unit: 0.01,
		payoff:  func(z []float64) float64 { return 1 + 1.4*math.Sin(40*z[0]) },
		waiting: func(_ []float64, payoff float64) float64 { return 0.8*payoff + 0.4*math.Exp(-2*payoff) },
	}
	if rms, loss := w.judge(w.learn(4000)); !(rms < closeEnough && loss < 1e-5) {
		t.Errorf("the value of waiting is off by %.3g, and the rule loses %.3g", rms, loss)
	}
}
