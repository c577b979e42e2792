package gaussian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
)

// MostLatticeStates is the most states for which a Bermudan's grid is small enough.
const MostLatticeStates = 3

// stage is an exercise date. Values are in units of the last bond, under whose forward measure the
// state's deviation from its mean moves as under Q. The date's coordinates are independent standard
// normals, turned so that the step which leads here moves each of them on its own.
type stage struct {
	loadings core.Matrix // of each flow on each coordinate
	// persistence is each coordinate's correlation with its counterpart at the date before.
	persistence []float64
	// turn maps this date's coordinates to those counterparts of the next date's.
	turn core.Matrix
}

// whiten returns the matrix that makes a covariance out of standard normals, and its pseudo-inverse.
func whiten(cov []float64, n int) (root, inverse *mat.Dense, ok bool) {
	var eigen mat.EigenSym
	if !core.Real.Contains(floats.Sum(cov)) || !eigen.Factorize(mat.NewSymDense(n, cov), true) {
		return nil, nil, false
	}
	root, inverse = &mat.Dense{}, mat.NewDense(n, n, nil)
	eigen.VectorsTo(root)
	variances := eigen.Values(nil)
	for j, variance := range variances {
		deviation := 0.0
		if variance > 1e-14*variances[n-1] {
			deviation = math.Sqrt(variance)
		}
		for i := range n {
			if deviation > 0 {
				inverse.Set(j, i, root.At(i, j)/deviation)
			}
			root.Set(i, j, root.At(i, j)*deviation)
		}
	}
	return root, inverse, true
}

func (m *Model) stages(option claim.Option) ([]stage, error) {
	var last float64
	for _, e := range option {
		last = max(last, e.Flows[len(e.Flows)-1].Time)
	}
	n, stages := m.n, make([]stage, len(option))
	var before *mat.Dense // makes the state at the date before out of that date's coordinates
	for k, e := range option {
		s := &stages[k]
		root, inverse, ok := whiten(m.states(m.until(e.Time).cov), n)
		if !ok {
			return nil, errExplosive
		}
		if s.persistence = make([]float64, n); k > 0 {
			var moved, step, left, right, turned mat.Dense
			moved.Mul(mat.NewDense(n, n, m.states(m.over(e.Time-option[k-1].Time).matrix)), before)
			step.Mul(inverse, &moved)
			var svd mat.SVD
			if !svd.Factorize(&step, mat.SVDFull) {
				return nil, errExplosive
			}
			svd.Values(s.persistence)
			svd.UTo(&left)
			svd.VTo(&right)
			stages[k-1].turn = core.MatrixOf(n, n, mat.DenseCopyOf(right.T()).RawMatrix().Data)
			turned.Mul(root, &left)
			root = &turned
		}
		s.loadings, before = core.NewMatrix(len(e.Flows), n), root
		numeraire := m.durations(last - e.Time)
		for j, f := range e.Flows {
			for i, duration := range m.durations(f.Time - e.Time) {
				floats.AddScaled(s.loadings[j], duration-numeraire[i], root.RawRowView(i))
			}
		}
	}
	return stages, m.err
}

// extent returns how far the grid must reach, and the spacing that resolves a usual step along the
// direction in which the payoff changes.
func extent(stages []stage, option claim.Option) (reach, spacing float64) {
	var deviations []float64
	for k, s := range stages {
		gradient := make([]float64, len(s.persistence))
		for j, loading := range s.loadings {
			reach = max(reach, floats.Norm(loading, 2))
			floats.AddScaled(gradient, option[k].Flows[j].Value, loading)
		}
		if whole := floats.Norm(gradient, 2); whole > 0 {
			floats.Mul(gradient, s.persistence)
			deviations = append(deviations, math.Sqrt(max(0, 1-floats.Dot(gradient, gradient)/(whole*whole))))
		}
	}
	if spacing = 0.5; deviations != nil {
		slices.Sort(deviations)
		spacing = min(max(1.4*deviations[len(deviations)/3], 0.2), spacing)
	}
	return reach + 5.5, spacing
}

const (
	refinement = 1.35
	// mostWork bounds the nodes times the dates of one pass, and mostGridNodes its memory.
	mostWork, mostGridNodes = 3e7, 2e6
)

// bermudan refines the grid until three in a row agree.
func (m *Model) bermudan(cancelled func() error, option claim.Option, request claim.Request) (claim.Result, error) {
	stages, err := m.stages(option)
	if err != nil {
		return claim.Result{}, err
	}
	reach, spacing := extent(stages, option)
	if !(reach < widest/2) {
		return claim.Result{}, errExplosive
	}
	at := func(level int) *lattice {
		return newLattice(cancelled, stages, reach, spacing/math.Pow(refinement, float64(level-1)))
	}
	r := claim.Result{Method: "backward quadrature", Level: max(request.Level, 1)}
	for change, first := 0.0, r.Level; ; r.Level++ {
		grid := at(r.Level)
		value, err := grid.value(option)
		if err != nil {
			return r, err
		}
		before := change
		if r.Level > first {
			change = math.Abs(value - r.Value)
		}
		r.Value, r.Error = value, max(change, before/4)
		next := float64(grid.size) * math.Pow(refinement, float64(m.n))
		if request.Level > 0 || r.Level >= 3 && (r.Error <= request.Tolerance || r.Level > 14 || next > mostGridNodes || next*float64(len(option)) > mostWork) {
			break
		}
	}
	// Sensitivities need fewer digits than the value.
	if r.Level = max(r.Level-m.n+1, 2); request.Keys != nil {
		r.KeyRates, err = request.Keys.Differences(option, at(r.Level).value)
	}
	return r, err
}
