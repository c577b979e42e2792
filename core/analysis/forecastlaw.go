package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Distribution is the forecast of one yield at one horizon.
type Distribution struct {
	Mean, SD float64
	draws    []float64      // ascending; nil for a normal law
	parts    []Distribution // of a mixture
	lift     float64        // what a floor under the anchor's gaps adds to the mean
}

// Quantile is the yield that the outcome stays below with probability p. It is NaN unless p lies
// strictly between 0 and 1.
func (d Distribution) Quantile(p float64) float64 {
	switch {
	case !(p > 0 && p < 1):
		return math.NaN()
	case d.parts != nil:
		return d.mixedQuantile(p)
	case d.draws == nil:
		return d.Mean + d.SD*distuv.UnitNormal.Quantile(p)
	}
	return SampleQuantile(d.draws, p)
}

// Below is the probability of a yield strictly below a level.
func (d Distribution) Below(level float64) float64 {
	if d.parts != nil {
		return d.mixedBelow(level)
	}
	draws := d.draws
	if draws == nil && d.SD > 0 {
		return distuv.UnitNormal.CDF((level - d.Mean) / d.SD)
	} else if draws == nil {
		draws = []float64{d.Mean}
	}
	count, _ := slices.BinarySearch(draws, level)
	return float64(count) / float64(len(draws))
}

// SampleQuantile interpolates the quantile p, from 0 to 1, of ascending values, as R and NumPy do by
// default; gonum's rules are not symmetric in the two tails. It is NaN with no values.
func SampleQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + part*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// Mix pools forecasts of equal weight, such as those under draws of the parameters. They must have the
// same horizons and maturities.
func Mix(forecasts [][][]Distribution) [][]Distribution {
	if len(forecasts) == 1 {
		return forecasts[0]
	}
	count, out := float64(len(forecasts)), make([][]Distribution, len(forecasts[0]))
	for h := range out {
		out[h] = make([]Distribution, len(forecasts[0][h]))
		for i := range out[h] {
			d := &out[h][i]
			for _, f := range forecasts {
				d.parts, d.Mean = append(d.parts, f[h][i]), d.Mean+f[h][i].Mean/count
			}
			for _, part := range d.parts {
				d.SD += (part.SD*part.SD + (part.Mean-d.Mean)*(part.Mean-d.Mean)) / count
			}
			d.SD = math.Sqrt(d.SD)
		}
	}
	return out
}

func (d Distribution) mixedBelow(level float64) (p float64) {
	for _, part := range d.parts {
		p += part.Below(level)
	}
	return p / float64(len(d.parts))
}

// mixedQuantile bisects between the least and the greatest of the parts' own quantiles.
func (d Distribution) mixedQuantile(p float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, part := range d.parts {
		q := part.Quantile(p)
		low, high = min(low, q), max(high, q)
	}
	for range 50 {
		if middle := (low + high) / 2; d.mixedBelow(middle) < p {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
