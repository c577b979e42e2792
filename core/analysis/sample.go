package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Sample summarises simulated values.
type Sample struct {
	Mean, SD  float64
	Quantiles []float64
}

// Summarize reorders the values. Quantiles interpolate between order statistics; the levels must
// ascend. It selects rather than sorts, as gonum would, which is several times faster.
func Summarize(values, levels []float64) Sample {
	var s Sample
	s.Mean, s.SD = stat.MeanStdDev(values, nil)
	placed := 0 // no value before this place is above any from it on
	for _, level := range levels {
		place := level * float64(len(values)-1)
		k := int(place)
		selectNth(values[placed:], k-placed)
		q := values[k]
		if placed = k; place > float64(k) {
			q += (place - float64(k)) * (slices.Min(values[k+1:]) - q)
		}
		s.Quantiles = append(s.Quantiles, q)
	}
	return s
}

// selectNth puts the value of rank k in its place, with none greater before it and none less after:
// Hoare's quickselect.
func selectNth(v []float64, k int) {
	for low, high := 0, len(v)-1; low < high; {
		a, b, c := v[low], v[k], v[high]
		pivot, i, j := math.Max(math.Min(a, b), math.Min(math.Max(a, b), c)), low, high
		for i <= j {
			for v[i] < pivot {
				i++
			}
			for v[j] > pivot {
				j--
			}
			if i <= j {
				v[i], v[j], i, j = v[j], v[i], i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}

// upperTail returns a quantile and the mean of the values from it up.
func upperTail(values []float64, level float64) (s Sample, tailMean float64) {
	s = Summarize(values, []float64{level})
	return s, stat.Mean(values[int(math.Ceil(level*float64(len(values)-1))):], nil)
}
