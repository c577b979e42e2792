package optimize

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Function is a function to maximise, whose derivatives come from differences. Its callbacks must
// be safe for concurrent use. A result that is not finite rejects the point.
type Function struct {
	Space Space
	// Terms returns the numbers that the value is made of, as many at every x.
	Terms func(ctx context.Context, x []float64) ([]float64, error)
	Form  Form
	// Sides evaluates each of Restrictions. Both may be nil.
	Restrictions []core.Restriction
	Sides        func(ctx context.Context, x []float64) ([]core.Sides, error)
}

// Form says how a function's terms make its value, and so where its curvature comes from.
type Form int

// The forms.
const (
	// Sum adds the terms, of which one is enough. The curvature is the Hessian, by differences.
	Sum Form = iota
	// LogDensities adds the log-likelihoods of many observations. The curvature is the outer product
	// of their scores (BHHH).
	LogDensities
	// Residuals gives minus half the sum of squares. The curvature is Gauss and Newton's.
	Residuals
)

// Sample is a [Function] at a point.
type Sample struct {
	Point
	Terms []float64
	// Jacobian has a row for each axis: the terms' derivatives in its coordinate. Divide by
	// [Axis.Slope] for those in the parameter.
	Jacobian core.Matrix
	level    Accuracy
}

// Climb rises from x to a local maximum.
func (f Function) Climb(ctx context.Context, x []float64, goal Goal) (Summit[*Sample], error) {
	return Climb(ctx, differenced{f, goal.Level}, x, goal)
}

// differenced is the [Objective] of a Function.
type differenced struct {
	Function
	level Accuracy
}

func (f differenced) locate(ctx context.Context, x []float64, level Accuracy) (pt *Sample, err error) {
	pt = &Sample{Point: Point{Space: f.Space, X: x, Restrictions: f.Restrictions}, level: f.level}
	if len(f.Restrictions) == 0 {
		return pt, ctx.Err()
	}
	if pt.Sides, err = f.Sides(ctx, x); err != nil {
		return nil, err
	}
	for i, a := range f.Space {
		shifts := a.Shifts(x, level)
		for j, sh := range shifts {
			sides, err := f.Sides(ctx, sh.X)
			if err != nil {
				return nil, err
			}
			pt.AddDifference(i, Weights(shifts)[j], sides)
		}
	}
	return pt, ctx.Err()
}

func (f differenced) measure(ctx context.Context, x []float64) (terms []float64, value float64, err error) {
	if terms, err = f.Terms(ctx, x); err != nil {
		return nil, 0, err
	}
	if value = floats.Sum(terms); f.Form == Residuals {
		value = -floats.Dot(terms, terms) / 2
	}
	if !core.Real.Contains(value) {
		return nil, 0, core.Invalidf("the objective is not finite at these parameters")
	}
	return terms, value, nil
}

func (f differenced) Try(ctx context.Context, _ *Sample, x []float64, metric core.Matrix, differentiable bool) (*Sample, error) {
	level := ValueOnly
	if differentiable {
		level = f.level
	}
	pt, err := Feasible(x, level, metric, func(x []float64, level Accuracy) (*Sample, error) { return f.locate(ctx, x, level) })
	if err == nil {
		pt.Terms, pt.Value, err = f.measure(ctx, pt.X)
	}
	return pt, err
}

func (f differenced) Accept(ctx context.Context, pt *Sample) error {
	return f.differentiate(ctx, pt, f.level)
}

func (f differenced) Tangent(ctx context.Context, pt *Sample) error {
	return f.differentiate(ctx, pt, Forward)
}

func (f differenced) differentiate(ctx context.Context, pt *Sample, level Accuracy) error {
	pt.Jacobian, pt.Gradient = core.NewMatrix(len(f.Space), len(pt.Terms)), make([]float64, len(f.Space))
	return parallel.Each(len(f.Space), func(i int) (rejection error) {
		var kept []Shift
		var changes core.Matrix
		for _, sh := range f.Space[i].Shifts(pt.X, level) {
			terms, _, err := f.measure(ctx, sh.X)
			if IgnoreRejection(err) != nil {
				return err
			} else if rejection = err; err == nil {
				kept, changes = append(kept, sh), append(changes, floats.SubTo(make([]float64, len(terms)), terms, pt.Terms))
			}
		}
		if kept == nil {
			return rejection
		}
		for j, change := range changes {
			floats.AddScaled(pt.Jacobian[i], Weights(kept)[j], change)
		}
		if pt.Gradient[i] = floats.Sum(pt.Jacobian[i]); f.Form == Residuals {
			pt.Gradient[i] = -floats.Dot(pt.Jacobian[i], pt.Terms)
		}
		return nil
	})
}

func (f differenced) Restart(ctx context.Context, at *Sample, x []float64) (*Sample, core.Matrix, error) {
	pt, err := f.Try(ctx, at, x, nil, true)
	if err == nil {
		err = f.Accept(ctx, pt)
	}
	if err != nil {
		return nil, nil, err
	}
	if f.Form != Sum {
		return pt, OuterProduct(pt.Jacobian), nil
	}
	curvature, err := f.secondDifferences(ctx, pt)
	return pt, definite(curvature), err
}

// secondDifferences is minus the Hessian, with zeros where a point that it needs is rejected.
func (f differenced) secondDifferences(ctx context.Context, pt *Sample) (core.Matrix, error) {
	n := len(f.Space)
	steps, singles, curvature := make([]float64, n), make([]float64, n), core.NewMatrix(n, n)
	valueAfter := func(axes ...int) (float64, error) {
		x := slices.Clone(pt.X)
		for _, i := range axes {
			f.Space[i].Move(x, steps[i])
		}
		_, value, err := f.measure(ctx, x)
		if err != nil {
			value = math.NaN()
		}
		return value, IgnoreRejection(err)
	}
	err := parallel.Each(n, func(i int) (err error) {
		// Downhill, since whatever has stopped a climb lies uphill.
		a := f.Space[i]
		lower, upper := a.limits()
		steps[i] = -math.Copysign(1e-4, pt.Gradient[i])
		if end := a.Coordinate(a.Get(pt.X)) + 2*steps[i]; end < lower || end > upper {
			steps[i] = -steps[i]
		}
		singles[i], err = valueAfter(i)
		return err
	})
	if err != nil {
		return curvature, err
	}
	return curvature, parallel.Each(n, func(i int) error {
		for j := range i + 1 {
			both, err := valueAfter(i, j)
			if err != nil {
				return err
			}
			if v := (singles[i] - pt.Value + singles[j] - both) / (steps[i] * steps[j]); !math.IsNaN(v) {
				curvature[i][j], curvature[j][i] = v, v
			}
		}
		return nil
	})
}

// definite replaces a symmetric matrix's eigenvalues by their sizes.
func definite(m core.Matrix) core.Matrix {
	n := len(m)
	var eigen mat.EigenSym
	var vectors mat.Dense
	if n == 0 || !eigen.Factorize(mat.NewSymDense(n, m.Flat()), true) {
		return core.NewMatrix(n, n)
	}
	eigen.VectorsTo(&vectors)
	roots := core.MatrixOf(n, n, vectors.RawMatrix().Data)
	for k, value := range eigen.Values(nil) {
		for i := range n {
			roots[i][k] *= math.Sqrt(math.Abs(value))
		}
	}
	return OuterProduct(roots)
}
