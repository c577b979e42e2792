package derivative

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/simulate"
)

// design is a polynomial basis in the states, and enough states at a horizon to fit it.
type design struct {
	live          []int
	centre, scale []float64
	// reach bounds each standardised state at twice as far as the pilot went, since a polynomial means nothing beyond.
	reach [][2]float64
	// products lists each term after the constant as an earlier term and the state that multiplies it.
	products [][2]int
	states   core.Matrix
}

// newDesign simulates under P, and keeps in turn the state farthest from those already kept.
func newDesign(e *evaluated, horizon float64) (*design, error) {
	scheme, err := simulate.NewScheme(e.Model.Model, &e.eval, simulate.P, []float64{horizon}, false)
	if err != nil {
		return nil, err
	}
	walker := scheme.Start(simulate.Stream(0, math.MaxUint64), e.Point.State, 1024)
	if err := walker.Advance(); err != nil {
		return nil, err
	}
	pilot, d := walker.States(), &design{live: e.live}
	for _, k := range e.live {
		mean, deviation := stat.MeanStdDev(pickColumns(pilot, []int{k}).Flat(), nil)
		d.centre, d.scale = append(d.centre, mean), append(d.scale, 1/max(deviation, 1e-12))
		least, most := pilot.Extent(k)
		stretch := 2 / max(deviation, 1e-12)
		d.reach = append(d.reach, [2]float64{stretch * (least - mean), stretch * (most - mean)})
	}
	// Fewer states can afford a higher degree.
	degrees, lastState := []int{0}, []int{0}
	for term := 0; term < len(degrees); term++ {
		for k := lastState[term]; degrees[term] < max(5-len(e.live), 2) && k < len(e.live); k++ {
			d.products, degrees, lastState = append(d.products, [2]int{term, k}), append(degrees, degrees[term]+1), append(lastState, k)
		}
	}
	distances := slices.Repeat([]float64{math.Inf(1)}, len(pilot))
	for next := 0; len(d.states) < 2*len(degrees)+2; next = floats.MaxIdx(distances) {
		d.states = append(d.states, pilot[next])
		for i, state := range pilot {
			var distance float64
			for j, k := range e.live {
				distance = math.Hypot(distance, (state[k]-pilot[next][k])*d.scale[j])
			}
			distances[i] = min(distances[i], distance)
		}
	}
	return d, nil
}

func (d *design) basis(state []float64) []float64 {
	terms := append(make([]float64, 0, 1+len(d.products)), 1)
	for _, p := range d.products {
		k := p[1]
		standard := (state[d.live[k]] - d.centre[k]) * d.scale[k]
		terms = append(terms, terms[p[0]]*min(max(standard, d.reach[k][0]), d.reach[k][1]))
	}
	return terms
}

// surface is the standard deviation of an option's flows at expiry, as a function of the state.
type surface struct {
	*design
	coefficients []float64
	least, most  float64
}

func (s *surface) at(state []float64) float64 {
	return min(max(floats.Dot(s.coefficients, s.basis(state)), s.least), s.most)
}

// fit takes the flows' value and the option's time value at each state, and weighs the deviations that
// they imply by their effect on the price. It also returns an estimate of its largest error in price,
// and no surface if there is no time value to speak of beside the face.
func (d *design) fit(forwards, timeValues []float64, face float64) (s *surface, missed float64) {
	size := 1 + len(d.products)
	s = &surface{design: d, coefficients: make([]float64, size), least: math.Inf(1)}
	normal := make([]float64, size*size)
	for i, state := range d.states {
		t := terms{periods: []period{{expiry: 1, forward: forwards[i], annuity: 1}}}
		if deviation := t.normalVol(timeValues[i]); timeValues[i] > 1e-9*face && deviation > 0 {
			_, vega := bachelier(forwards[i], 0, deviation)
			row, weight := d.basis(state), vega*vega+1e-6
			small.AddOuter(normal, weight, row, row)
			floats.AddScaled(s.coefficients, weight*deviation, row)
			s.least, s.most = min(s.least, deviation/2), max(s.most, 2*deviation)
		}
	}
	// A ridge on all but the constant covers states at which nothing could be implied.
	for i := 1; i < size; i++ {
		normal[i*size+i] += 1e-8 * normal[0]
	}
	if s.most == 0 || linalg.Solve(normal, s.coefficients, size, 1) != nil {
		return nil, floats.Max(timeValues)
	}
	for i, state := range d.states {
		fitted, _ := bachelier(forwards[i], 0, s.at(state))
		// Half the freedom of these residuals went into the fit.
		missed = max(missed, 2*math.Abs(fitted-timeValues[i]))
	}
	return s, missed
}
