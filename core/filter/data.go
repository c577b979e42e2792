package filter

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// data is a panel indexed for filtering.
type data struct {
	panel    *core.Panel
	dates    int
	width    int       // the number of maturities
	lasting  int       // how many of them, from the first, have errors that may persist
	steps    int       // the number of distinct steps
	lengths  []float64 // of those steps
	step     []int     // by date, the transition to the next; the last date repeats the one before
	pattern  []int     // by date, an index into observed
	observed [][]int   // each distinct list of observed maturities
}

func newData(panel *core.Panel) (*data, error) {
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	d := &data{panel: panel, dates: len(panel.Dates), width: len(panel.Maturities), pattern: make([]int, len(panel.Dates))}
	lengths, step := panel.DistinctSteps()
	d.lasting, d.lengths, d.steps, d.step = d.width, lengths, len(lengths), append(step, 0)
	if d.dates > 1 {
		d.step[d.dates-1] = d.step[d.dates-2]
	}
	known, key := map[string]int{}, make([]byte, d.width)
	for t, row := range panel.Yields {
		for i, y := range row {
			key[i] = 1
			if math.IsNaN(y) {
				key[i] = 0
			}
		}
		index, ok := known[string(key)]
		if !ok {
			index = len(d.observed)
			known[string(key)] = index
			var observed []int
			for i, present := range key {
				if present == 1 {
					observed = append(observed, i)
				}
			}
			d.observed = append(d.observed, observed)
		}
		d.pattern[t] = index
	}
	return d, nil
}

// check returns an error unless the system was built for this panel.
func (d *data) check(s *core.System) error {
	if len(s.NoiseVar) != d.width || len(s.Transitions) != d.steps {
		return core.Invalidf("the system has %d maturities and %d transitions, but the panel needs %d and %d",
			len(s.NoiseVar), len(s.Transitions), d.width, d.steps)
	}
	for i, v := range s.NoiseVar {
		if !core.Positive.Contains(v) {
			return core.Invalidf("the error variance of %s must be above 0", core.MaturityLabel(d.panel.Maturities[i]))
		}
	}
	if s.Decay != nil && (len(s.Decay) != 1 || !core.Positive.Contains(s.Decay[0])) {
		return core.Invalidf("the errors' decay must be one number above 0, not %v", s.Decay)
	}
	return nil
}

// noiseConstants is, by pattern, the terms of a date's −2·log-likelihood in the errors' sizes alone.
func (d *data) noiseConstants(s *core.System) []float64 {
	constants := make([]float64, len(d.observed))
	for p, observed := range d.observed {
		for _, i := range observed {
			constants[p] += log2Pi + math.Log(s.NoiseVar[i])
		}
	}
	return constants
}

// zeroFilled is the yields, flat, with zeros for missing cells.
func (d *data) zeroFilled() []float64 {
	yields := d.panel.Yields.Flat()
	for i, y := range yields {
		if math.IsNaN(y) {
			yields[i] = 0
		}
	}
	return yields
}
