package gaussian

import "math"

// line is the sum of weight·exp(−slope·z − ½slope²) in one standard normal z.
type line struct {
	weights, slopes []float64
	// rising is 1 or −1 if the sum can only cross zero once, upwards or downwards, and otherwise 0.
	rising float64
	// oneSided says that no two weights differ in sign.
	oneSided bool
	root     float64 // the last one found, which starts the next search
}

// farthest is beyond where the normal distribution has any mass that a float64 can hold.
const farthest = 40 + 2*widest

// set takes the slopes. Later weights must have the same signs as these.
func (l *line) set(weights, slopes []float64) {
	l.weights, l.slopes, l.root = append(l.weights[:0], weights...), append(l.slopes[:0], slopes...), 0
	inf := math.Inf(1)
	least, most := [2]float64{inf, inf}, [2]float64{-inf, -inf} // among the gains, and among the costs
	for j, w := range weights {
		side := 0
		if w < 0 {
			side = 1
		}
		if w != 0 {
			least[side], most[side] = min(least[side], slopes[j]), max(most[side], slopes[j])
		}
	}
	// Descartes' rule of signs holds for sums of exponentials.
	switch l.oneSided = least[0] == inf || least[1] == inf; {
	case most[0] < least[1]:
		l.rising = 1
	case most[1] < least[0]:
		l.rising = -1
	default:
		l.rising = 0
	}
}

// logRatio is the logarithm of the gains over the costs, which is nearly linear in z, and its slope.
func (l *line) logRatio(z float64) (value, slope float64) {
	var gains, costs, dGains, dCosts float64
	for j, w := range l.weights {
		a := l.slopes[j]
		if a != 0 {
			w *= math.Exp(min(-a*(z+a/2), 600))
		}
		if w > 0 {
			gains, dGains = gains+w, dGains-a*w
		} else {
			costs, dCosts = costs-w, dCosts+a*w
		}
	}
	return math.Log(gains / costs), dGains/gains - dCosts/costs
}

// solve is Newton's method in a bracket. The value is stationary in the root, so few digits suffice.
func (l *line) solve(z, low, high, rising float64) float64 {
	for range 100 {
		value, slope := l.logRatio(z)
		if value*rising > 0 {
			high = z
		} else {
			low = z
		}
		next := z - value/slope
		if math.Abs(next-z) < 1e-4 {
			return next
		}
		if z = next; !(z > low && z < high) {
			z = (low + high) / 2
		}
		if high-low < 1e-9 {
			break
		}
	}
	return z
}

func upperTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// addTail adds each term's mean over the values of z beyond a point, on the side that side points to.
func (l *line) addTail(held []float64, probability, point, side float64) {
	for j, w := range l.weights {
		held[j] += probability * w * upperTail(side*(point+l.slopes[j]))
	}
}

// addPositivePart adds each term's mean over the values of z at which the sum is positive.
func (l *line) addPositivePart(held []float64, probability float64) {
	switch {
	case l.oneSided:
		for j, w := range l.weights {
			held[j] += probability * max(w, 0)
		}
	case l.rising != 0:
		l.root = l.solve(l.root, -farthest, farthest, l.rising)
		l.addTail(held, probability, l.root, l.rising)
	default:
		l.addByScan(held, probability)
	}
}

// addByScan finds every crossing. Each adds or removes the tail on its far side from zero, so that
// small values are not lost in differences.
func (l *line) addByScan(held []float64, probability float64) {
	const stride = 0.25
	reach := 9.0
	for _, a := range l.slopes {
		reach = max(reach, 9+math.Abs(a))
	}
	centre, _ := l.logRatio(0)
	if centre > 0 {
		l.addTail(held, probability, -farthest, 1)
	}
	for _, side := range []float64{1, -1} {
		positive := centre > 0
		for z := stride; z < reach; z += stride {
			if value, _ := l.logRatio(side * z); (value > 0) != positive {
				sign := 1.0
				if positive = !positive; !positive {
					sign = -1
				}
				middle := side * (z - stride/2)
				l.addTail(held, sign*probability, l.solve(middle, middle-stride/2, middle+stride/2, sign*side), side)
			}
		}
	}
}
