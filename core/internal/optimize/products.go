package optimize

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Product names two entries of a vector: a positive speed, and a mean that acts only through its
// product with that speed.
type Product struct{ Speed, Mean int }

// WithProducts moves each product in place of its mean, and makes the speed's coordinate linear near
// zero. In logarithms, a speed that tends to zero takes a climb along an endless ridge, with no
// gradient to lead it back. Here it is a limit that one step can reach or leave.
func (s Space) WithProducts(products []Product) Space {
	const linearShare = 0.25 // of the speed's usual size
	out := slices.Clone(s)
	find := func(entry int) int { return slices.IndexFunc(s, func(a Axis) bool { return a.Entries[0] == entry }) }
	for _, p := range products {
		i, j := find(p.Speed), find(p.Mean)
		if i < 0 || j < 0 || s[i].Domain != core.Positive {
			continue
		}
		speed, mean := &out[i], &out[j]
		speed.Domain, speed.Scale, speed.means = core.NonNegative, linearShare*s[i].Scale, append(speed.means, p.Mean)
		speed.Min, speed.Max = s[i].Scale/reach, math.Inf(1)
		mean.Scale, mean.speed = speed.Scale*mean.Scale, []int{p.Speed}
	}
	return out
}
