package claim

// Decide replaces hold, the values of waiting on a grid, by the greater of them and payoff, which it
// overwrites. The first axis of shape varies fastest.
//
// The maximum has a kink between nodes. Sampling it would leave an error of second order that jumps
// about with the kink's place, so the nodes around each crossing take the Euler-Maclaurin terms that
// make a sum over the nodes, against any smooth weight, good to fifth order.
func Decide(hold, payoff []float64, shape []int) {
	gain := payoff
	for i, v := range hold {
		gain[i] -= v
		hold[i] += max(gain[i], 0)
	}
	stride, length := mostCrossed(gain, shape)
	eachCrossing(gain, stride, length, func(node int) {
		step := stride
		if gain[node] > 0 {
			node, step = node+stride, -stride
		}
		for m, v := range kinkTerms([4]float64{gain[node-step], gain[node], gain[node+step], gain[node+2*step]}) {
			hold[node+(m-1)*step] += v
		}
	})
}

// mostCrossed finds the axis that meets the exercise boundary most squarely.
func mostCrossed(gain []float64, shape []int) (stride, length int) {
	if len(shape) == 1 {
		return 1, shape[0]
	}
	most, step := -1, 1
	for _, n := range shape {
		count := 0
		if eachCrossing(gain, step, n, func(int) { count++ }); count > most {
			most, stride, length = count, step, n
		}
		step *= n
	}
	return stride, length
}

// eachCrossing visits the node before each change of sign that has two nodes on either side.
func eachCrossing(gain []float64, stride, length int, visit func(node int)) {
	for block := 0; block < len(gain); block += stride * length {
		for node := block + stride; node < block+stride*(length-2); node++ {
			if (gain[node] > 0) != (gain[node+stride] > 0) {
				visit(node)
			}
		}
	}
}

// cubic lists a polynomial's coefficients, the constant first.
type cubic [4]float64

func (c *cubic) at(x float64) (value, slope, curvature float64) {
	return c[0] + x*(c[1]+x*(c[2]+x*c[3])), c[1] + x*(2*c[2]+3*x*c[3]), 2*c[2] + 6*x*c[3]
}

// cardinals are the Lagrange polynomials of the nodes −1, 0, 1 and 2.
var cardinals = [4]cubic{{0, -1.0 / 3, 0.5, -1.0 / 6}, {1, -0.5, -1, 0.5}, {0, 1, 0.5, -0.5}, {0, -1.0 / 6, 0, 1.0 / 6}}

// kinkTerms corrects four nodes whose gain turns positive between the middle two.
func kinkTerms(gain [4]float64) (terms [4]float64) {
	var g cubic
	for m, v := range gain {
		for power := range g {
			g[power] += v * cardinals[m][power]
		}
	}
	root := gain[1] / (gain[1] - gain[2])
	for range 3 {
		if value, slope, _ := g.at(root); slope > 0 {
			root = min(max(root-value/slope, 0), 1)
		}
	}
	_, slope, curvature := g.at(root)
	a := 1 - root
	b2, b3, b4 := a*(a-1)+1.0/6, a*(a-0.5)*(a-1), a*a*(a-1)*(a-1)-1.0/30 // Bernoulli polynomials
	for m := range terms {
		w, dw, ddw := cardinals[m].at(root)
		terms[m] = w*(b2/2*slope+b3/6*curvature+b4/4*g[3]) + dw*(b3/3*slope+b4/8*curvature) + ddw*b4/8*slope
	}
	return terms
}
