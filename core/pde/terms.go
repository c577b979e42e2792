package pde

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// mesh is what a grid's nodes and a rate's kinks decide. The first state varies fastest, and a
// problem in one state has ny = 1.
type mesh struct {
	nx, ny int
	axes   [2][]float64
	// first and halfSecond hold each state's [differences] at every node.
	first, halfSecond [2]band
	kinks             [][]float64
	samples           sampler
}

func newMesh(axes, kinks [][]float64) *mesh {
	m := &mesh{axes: [2][]float64{1: {0}}, samples: newSampler(axes, kinks)}
	for _, list := range kinks {
		m.kinks = append(m.kinks, slices.Clone(list))
	}
	copy(m.axes[:], axes)
	m.nx, m.ny = len(m.axes[0]), len(m.axes[1])
	for state, axis := range m.axes {
		m.first[state], m.halfSecond[state] = bandOf(make([]float64, 3*m.size())), bandOf(make([]float64, 3*m.size()))
		d := differences(axis)
		for j := range m.ny {
			for i := range m.nx {
				at := &d[[2]int{i, j}[state]]
				for k := range 3 {
					m.first[state][k][j*m.nx+i], m.halfSecond[state][k][j*m.nx+i] = at.first[k], at.halfSecond[k]
				}
			}
		}
	}
	return m
}

func (m *mesh) size() int { return m.nx * m.ny }

// clearEdges zeroes the values on the edges of the domain.
func (m *mesh) clearEdges(values []float64) {
	clear(values[:m.nx])
	clear(values[m.size()-m.nx:])
	for at := m.nx; at < m.size(); at += m.nx {
		values[at-1], values[at] = 0, 0
	}
}

// withKinks returns the mesh for the same nodes and other kinks.
func (m *mesh) withKinks(kinks [][]float64) *mesh {
	if slices.EqualFunc(m.kinks, kinks, slices.Equal) {
		return m
	}
	return newMesh(m.axes[:min(m.ny, 2)], kinks)
}

// terms holds the equation's coefficients at each node, in which the operator is linear. Those with
// two entries have one for each state.
type terms struct {
	drift, variance, rate [2][]float64
	covariance            []float64
	// The same values in two parts: those that come from the dynamics, and from the rate.
	ofDynamics, ofRate []float64
}

const termsANode = 7

func newTerms(storage []float64) terms {
	r := core.MatrixOf(termsANode, len(storage)/termsANode, storage)
	return terms{drift: [2][]float64{r[0], r[1]}, variance: [2][]float64{r[2], r[3]}, covariance: r[4], rate: [2][]float64{r[5], r[6]},
		ofDynamics: storage[:5*len(r[0])], ofRate: storage[5*len(r[0]):]}
}

// setDynamics keeps the whole drift at the edges if the equation is for log prices. Those are nearly linear
// there, so a difference that looks downwind is sound, while a drift that stopped short would bend them.
func (m *mesh) setDynamics(t terms, d core.Dynamics, logarithmic bool) {
	f, gaussian := newDiffusion(d), d.Gaussian()
	xx, xy, yy := f.covariance(0, 0)
	for j, y := range m.axes[1] {
		line := func(all []float64) []float64 { return all[j*m.nx:][:len(m.axes[0])] }
		driftX, driftY, varianceX, varianceY, covariance := line(t.drift[0]), line(t.drift[1]), line(t.variance[0]), line(t.variance[1]), line(t.covariance)
		for i, x := range m.axes[0] {
			if !gaussian {
				xx, xy, yy = f.covariance(x, y)
			}
			driftX[i], driftY[i], varianceX[i], varianceY[i], covariance[i] = f.drift[0].at(x, y), f.drift[1].at(x, y), xx, yy, xy
		}
		if logarithmic {
			continue
		}
		for _, i := range [2]int{0, m.nx - 1} {
			driftX[i] = edgeDrift(driftX[i], varianceX[i], m.axes[0], i)
		}
		for i := 0; m.ny > 1 && (j == 0 || j == m.ny-1) && i < m.nx; i++ {
			driftY[i] = edgeDrift(driftY[i], varianceY[i], m.axes[1], j)
		}
	}
}

// edgeDrift drops a drift that leaves the grid, whose one-sided difference would look downwind
// and be unstable. The switch is rounded over a drift too slight to matter beside the diffusion.
func edgeDrift(drift, variance float64, axis []float64, i int) float64 {
	inward := axis[1] - axis[0]
	if i > 0 {
		inward = axis[i-1] - axis[i]
	}
	if drift*inward <= 0 {
		return 0
	}
	slight := 0.01 * variance / inward
	return drift / (1 + (slight/drift)*(slight/drift))
}

// setRate gives the second state the least rate of each line, and the first the rest. A rate that
// is a sum over the states then falls apart into its terms, and no share is far below zero.
func (m *mesh) setRate(t terms, f stateFunction) (least float64, err error) {
	if err := m.samples.onNodes(t.rate[0], f, "short rate", maxRate); err != nil {
		return 0, err
	}
	least = floats.Min(t.rate[0])
	for j := range m.ny {
		line, second := t.rate[0][j*m.nx:][:m.nx], 0.0
		if m.ny > 1 {
			second = floats.Min(line) - least/2
		}
		for i := range line {
			line[i] -= second
			t.rate[1][j*m.nx+i] = second
		}
	}
	return least, nil
}
