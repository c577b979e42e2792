package gaussian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// lattice is an even grid with the same nodes on each axis, the first varying fastest. A step
// between dates is an exact Gaussian average, taken one axis at a time, so there is no error in time.
type lattice struct {
	cancelled   func() error
	stages      []stage
	nodes       []float64
	spacing     float64
	shape       []int
	size        int
	hold, spare []float64
}

func newLattice(cancelled func() error, stages []stage, reach, spacing float64) *lattice {
	half := math.Ceil(reach / spacing)
	count, n := 2*int(half)+1, len(stages[0].persistence)
	return &lattice{cancelled: cancelled, stages: stages, spacing: spacing, shape: slices.Repeat([]int{count}, n),
		nodes: floats.Span(make([]float64, count), -half*spacing, half*spacing), size: int(math.Round(math.Pow(float64(count), float64(n))))}
}

func (l *lattice) value(option claim.Option) (float64, error) {
	l.hold, l.spare = zeros(l.hold, l.size), zeros(l.spare, l.size)
	for k, s := range slices.Backward(l.stages) {
		if err := l.cancelled(); err != nil {
			return 0, err
		}
		if s.turn != nil {
			l.turn(s.turn)
		}
		l.payoff(s, option[k].Flows)
		claim.Decide(l.hold, l.spare, l.shape)
		stride := 1
		for _, persistence := range s.persistence {
			l.average(stride, min(persistence, 1))
			stride *= len(l.nodes)
		}
	}
	return max(l.hold[l.size/2], 0), nil
}

// payoff fills spare. Each flow is a product of one factor for each axis.
func (l *lattice) payoff(s stage, flows []claim.Flow) {
	count := len(l.nodes)
	factors := make([][]float64, len(l.shape))
	for axis := range factors {
		factors[axis] = make([]float64, 0, count*len(flows))
		for _, loading := range s.loadings {
			a := loading[axis]
			for factor, ratio, i := math.Exp(-a*(l.nodes[0]+a/2)), math.Exp(-a*l.spacing), 0; i < count; factor, i = factor*ratio, i+1 {
				factors[axis] = append(factors[axis], factor)
			}
		}
	}
	clear(l.spare)
	weights := make([]float64, len(flows))
	for line := range l.size / count {
		for j, f := range flows {
			weights[j] = f.Value
			for axis, rest := 1, line; axis < len(factors); axis, rest = axis+1, rest/count {
				weights[j] *= factors[axis][j*count+rest%count]
			}
		}
		simd.AddRows(l.spare[line*count:][:count], weights, factors[0], count)
	}
}

// average takes the conditional mean along one axis.
func (l *lattice) average(stride int, persistence float64) {
	count := len(l.nodes)
	clear(l.spare)
	buffer := make([]float64, count)
	for i, node := range l.nodes {
		first, weights := l.kernel(buffer, (persistence*node-l.nodes[0])/l.spacing, math.Sqrt(1-persistence*persistence)/l.spacing)
		for block := 0; block < l.size; block += stride * count {
			if stride == 1 {
				l.spare[block+i] = simd.Dot(weights, l.hold[block+first:])
			} else {
				simd.AddRows(l.spare[block+i*stride:][:stride], weights, l.hold[block+first*stride:], stride)
			}
		}
	}
	l.hold, l.spare = l.spare, l.hold
}

// kernel gives the weights of a normal distribution, measured in nodes. One too narrow for the
// trapezoid rule averages an interpolating polynomial instead.
func (l *lattice) kernel(buffer []float64, mean, deviation float64) (first int, weights []float64) {
	count := len(l.nodes)
	if deviation < 0.9 {
		const width = 8
		first = min(max(int(mean)-width/2+1, 0), count-width)
		if weights = zeros(buffer, width); mean < width/2-1 || mean > float64(count-width/2) {
			// At the edge, where there is no mass, the polynomial would be unstable.
			weights[min(max(int(mean+0.5)-first, 0), width-1)] = 1
			return first, weights
		}
		rule := hermite()[4]
		for q, z := range rule.nodes {
			x := mean + deviation*z - float64(first)
			for m := range weights {
				w := rule.weights[q]
				for other := range width {
					if other != m {
						w *= (x - float64(other)) / float64(m-other)
					}
				}
				weights[m] += w
			}
		}
		return first, weights
	}
	first = max(int(math.Ceil(mean-6.5*deviation)), 0)
	weights = buffer[:min(int(mean+6.5*deviation)+1, count)-first]
	// Successive ratios of a Gaussian are in geometric progression.
	x, precision := float64(first)-mean, 1/(deviation*deviation)
	weight, ratio, decay := 1.0, math.Exp(-(x+0.5)*precision), math.Exp(-precision)
	for m := range weights {
		weights[m], weight, ratio = weight, weight*ratio, ratio*decay
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return first, weights
}

// quintic gives the weights of the nodes −2 to 3 at a point from 0 to 1.
func quintic(w *[6]float64, x float64) {
	outer, middle, inner := (x+2)*(x-3), (x+1)*(x-2), x*(x-1)
	a, b, c := middle*inner*(1.0/120), outer*inner*(1.0/24), outer*middle*(1.0/12)
	*w = [6]float64{-a * (x - 3), b * (x - 2), -c * (x - 1), c * x, -b * (x + 1), a * (x + 2)}
}

// turn interpolates the values of waiting, which are smooth, onto a grid that is turned about its centre.
func (l *lattice) turn(rotation [][]float64) {
	count, n := len(l.nodes), len(l.shape)
	half := float64(count / 2)
	var origin [MostLatticeStates]float64
	for line := range l.size / count {
		for a, row := range rotation {
			origin[a] = half - row[0]*half
			for b, rest := 1, line; b < n; b, rest = b+1, rest/count {
				origin[a] += row[b] * (float64(rest%count) - half)
			}
		}
		for i := range count {
			var point [MostLatticeStates]float64
			for a, row := range rotation {
				point[a] = origin[a] + row[0]*float64(i)
			}
			l.spare[line*count+i] = l.interpolate(point[:n])
		}
	}
	l.hold, l.spare = l.spare, l.hold
}

// interpolate takes a point measured in nodes. Outside the ball that holds the mass, the nearest node will do.
func (l *lattice) interpolate(point []float64) (value float64) {
	count := len(l.nodes)
	half := float64(count / 2)
	var radius float64
	for _, x := range point {
		radius += (x - half) * (x - half)
	}
	corner, stride := 0, 1
	if radius > (half-1e-6)*(half-1e-6) {
		for _, x := range point {
			corner, stride = corner+stride*min(max(int(x+0.5), 0), count-1), stride*count
		}
		return l.hold[corner]
	}
	var w [MostLatticeStates][6]float64
	w[1][0], w[2][0] = 1, 1
	spans := [MostLatticeStates]int{1, 1, 1}
	for a, x := range point {
		cell := min(max(int(x), 2), count-4)
		quintic(&w[a], x-float64(cell))
		corner, stride, spans[a] = corner+stride*(cell-2), stride*count, 6
	}
	w0 := &w[0]
	for c, wc := range w[2][:spans[2]] {
		var plane float64
		for b, wb := range w[1][:spans[1]] {
			v := (*[6]float64)(l.hold[corner+(c*count+b)*count:])
			plane += wb * ((w0[0]*v[0] + w0[1]*v[1] + w0[2]*v[2]) + (w0[3]*v[3] + w0[4]*v[4] + w0[5]*v[5]))
		}
		value += wc * plane
	}
	return value
}
