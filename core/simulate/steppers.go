package simulate

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
)

func newStepper(d *core.Dynamics, period, length float64, riskPrice []float64, states []core.State) (stepper, error) {
	diffusion := *d
	diffusion.Jumps = nil
	if d.Gaussian() && riskPrice != nil {
		diffusion.Drift = append([]float64(nil), d.Drift...)
		for i, row := range d.Volatility {
			for shock, price := range riskPrice {
				diffusion.Drift[i] -= row[shock] * max(d.Base(shock), 0) * price
			}
		}
	}
	t, err := statespace.Transition(&diffusion, period, length)
	if err != nil {
		return nil, err
	}
	n := len(d.Drift)
	mean := meanStep{t.Intercept, core.MatrixOf(n, n, t.Matrix)}
	var jumps jumpSteps
	for _, jump := range d.Jumps {
		jumps = append(jumps, jumpStep{jump.Rate * period, statespace.JumpEffects(d, jump, period, core.Periods(length, period))})
	}
	switch {
	case d.Gaussian():
		linalg.Cholesky(t.Cov, t.Cov, n)
		return &gaussianStep{mean, core.MatrixOf(n, n, t.Cov), jumps}, nil
	case period > 0:
		return &periodStep{mean, d, period, riskPrice, jumps}, nil
	}
	return newRootStep(mean, &t, states), nil
}

// meanStep is a step's conditional mean.
type meanStep struct {
	intercept []float64
	matrix    core.Matrix
}

func (m meanStep) predict(w *Walker) {
	for i, row := range m.matrix {
		w.affine(w.next[i], m.intercept[i], row)
	}
}

// gaussianStep is exact for any length.
type gaussianStep struct {
	meanStep
	root  core.Matrix
	jumps jumpSteps
}

func (s *gaussianStep) advance(w *Walker) {
	s.predict(w)
	for k := range s.root {
		if s.root[k][k] == 0 {
			continue
		}
		shock := w.draw(w.shocks[0])
		for i := k; i < len(s.root); i++ {
			simd.AddScaled(w.next[i], s.root[i][k], shock)
		}
	}
	s.jumps.add(w)
	w.x, w.next = w.next, w.x
}

// periodStep is one period of a discrete model whose variances depend on the state.
type periodStep struct {
	meanStep
	dynamics  *core.Dynamics
	period    float64
	riskPrice []float64
	jumps     jumpSteps
}

func (s *periodStep) advance(w *Walker) {
	s.predict(w)
	d, variance := s.dynamics, w.shocks[1]
	for k, slope := range d.VarianceSlope {
		if !slices.ContainsFunc(d.Volatility, func(row []float64) bool { return row[k] != 0 }) {
			continue
		}
		w.affine(variance, d.Base(k), slope)
		shock, price := w.draw(w.shocks[0]), 0.0
		if s.riskPrice != nil {
			price = s.riskPrice[k]
		}
		simd.ScaleByRoot(shock, variance, math.Sqrt(s.period), -s.period*price)
		for i, row := range d.Volatility {
			if row[k] != 0 {
				simd.AddScaled(w.next[i], row[k], shock)
			}
		}
	}
	s.jumps.add(w)
	w.x, w.next = w.next, w.x
}

// jumpStep adds the jumps of a step of several periods, exactly.
type jumpStep struct {
	hazard  float64     // rate times period
	effects core.Matrix // of a unit jump, by periods since
}

type jumpSteps []jumpStep

func (jumps jumpSteps) add(w *Walker) {
	paths := len(w.next[0])
	for _, j := range jumps {
		for p := 0; p < paths; p += 2 {
			// The whole part of an exponential wait is geometric.
			for since := 0.0; ; since++ {
				if since += math.Floor(w.rng.ExpFloat64() / j.hazard); !(since < float64(len(j.effects))) {
					break
				}
				size := w.rng.NormFloat64()
				for i, effect := range j.effects[int(since)] {
					if w.next[i][p] += size * effect; p+1 < paths {
						w.next[i][p+1] -= size * effect
					}
				}
			}
		}
	}
}
