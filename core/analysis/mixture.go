package analysis

import "math"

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
