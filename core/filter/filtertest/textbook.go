package filtertest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// Textbook is the plain extended Kalman filter and fixed-interval smoother, in dense algebra. It
// is the oracle for the fast filters, and panics if a covariance is singular.
func Textbook(s *core.System, panel *core.Panel) *core.Filtered {
	n, width := len(s.InitialMean), len(panel.Maturities)
	_, steps := panel.DistinctSteps()
	out := &core.Filtered{}
	var priors []*mat.Dense
	x, p := mat.NewVecDense(n, slices.Clone(s.InitialMean)), mat.NewDense(n, n, slices.Clone(s.InitialCov))
	for t, row := range panel.Yields {
		if t > 0 {
			x, p = textbookPredict(&s.Transitions[steps[t-1]], x, p)
		}
		out.Predicted, priors = append(out.Predicted, slices.Clone(x.RawVector().Data)), append(priors, mat.DenseCopyOf(p))
		fitted, jacobian := make([]float64, width), make([]float64, width*n)
		must(s.Yields(x.RawVector().Data, fitted, jacobian))
		var gaps, design, noise []float64
		for i, y := range row {
			if !math.IsNaN(y) {
				gaps, design, noise = append(gaps, y-fitted[i]), append(design, jacobian[i*n:][:n]...), append(noise, s.NoiseVar[i])
			}
		}
		logLik := 0.0
		if m := len(gaps); m > 0 {
			logLik = textbookUpdate(x, p, mat.NewVecDense(m, gaps), mat.NewDense(m, n, design), mat.NewDiagDense(m, noise))
		}
		floor(s, x)
		out.LogLik += logLik
		out.ByDate = append(out.ByDate, logLik)
		out.States, out.StateCov = append(out.States, slices.Clone(x.RawVector().Data)), append(out.StateCov, slices.Clone(p.RawMatrix().Data))
	}
	out.Smoothed = slices.Clone(out.States)
	for t := len(panel.Dates) - 2; t >= 0; t-- {
		var gap, weighted, smoothed mat.VecDense
		var cross mat.Dense
		gap.SubVec(mat.NewVecDense(n, out.Smoothed[t+1]), mat.NewVecDense(n, out.Predicted[t+1]))
		must(weighted.SolveVec(priors[t+1], &gap))
		cross.Mul(mat.NewDense(n, n, out.StateCov[t]), mat.NewDense(n, n, s.Transitions[steps[t]].Matrix).T())
		smoothed.MulVec(&cross, &weighted)
		smoothed.AddVec(&smoothed, mat.NewVecDense(n, out.States[t]))
		floor(s, &smoothed)
		out.Smoothed[t] = smoothed.RawVector().Data
	}
	return out
}

func textbookPredict(t *core.Transition, x *mat.VecDense, p *mat.Dense) (*mat.VecDense, *mat.Dense) {
	n := x.Len()
	f := mat.NewDense(n, n, t.Matrix)
	var mean mat.VecDense
	var cov mat.Dense
	mean.MulVec(f, x)
	mean.AddVec(&mean, mat.NewVecDense(n, t.Intercept))
	cov.Product(f, p, f.T())
	cov.Add(&cov, mat.NewDense(n, n, t.Cov))
	for i, v := range t.CovSlope {
		cov.RawMatrix().Data[i%(n*n)] += v * x.AtVec(i/(n*n))
	}
	return &mean, &cov
}

func textbookUpdate(x *mat.VecDense, p *mat.Dense, gap *mat.VecDense, z *mat.Dense, noise mat.Matrix) float64 {
	var zp, f, gain, reduction mat.Dense
	var weighted, move mat.VecDense
	zp.Mul(z, p)
	f.Mul(&zp, z.T())
	f.Add(&f, noise)
	must(gain.Solve(&f, &zp))
	must(weighted.SolveVec(&f, gap))
	move.MulVec(gain.T(), gap)
	x.AddVec(x, &move)
	reduction.Mul(zp.T(), &gain)
	p.Sub(p, &reduction)
	// Without this, rounding grows an antisymmetric part.
	p.Add(mat.DenseCopyOf(p.T()), p)
	p.Scale(0.5, p)
	logDet, _ := mat.LogDet(&f)
	return -(float64(gap.Len())*math.Log(2*math.Pi) + logDet + mat.Dot(gap, &weighted)) / 2
}

func floor(s *core.System, x *mat.VecDense) {
	for k, nonNegative := range s.NonNegative {
		if nonNegative {
			x.SetVec(k, max(0, x.AtVec(k)))
		}
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
