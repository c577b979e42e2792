package pde

import "github.com/tenor-rates/tenor/core/internal/simd"

// logAdjoint is [adiAdjoint] for the steps of [logADI.advance], whose operators depend on the log prices.
type logAdjoint struct {
	*adiAdjoint
	scheme *logADI
	// backward holds the transposes of the first differences.
	backward [2]band
	starts   []linearised // by step of the leg
	dTilt    [2][]float64
	scratch  field
	// dTerms gathers the derivatives that come through the tilt and the source, not the operator.
	dTerms terms
}

func newLogAdjoint(op *operator, steps int) *logAdjoint {
	n, scheme := op.size(), newLogADI(op)
	a := &logAdjoint{adiAdjoint: newADIAdjoint(scheme.adi, steps), scheme: scheme, scratch: op.newField(), dTerms: newTerms(op.arena.zeros(termsANode * n))}
	for state, stride := range [2]int{1, op.nx} {
		a.backward[state], a.dTilt[state] = bandOf(op.arena.zeros(3*n)), op.arena.scratch(n)
		for k, weights := range op.first[state] {
			shifted(a.backward[state][2-k], weights, (k-1)*stride)
		}
	}
	for range steps {
		a.starts = append(a.starts, op.newLinearised())
	}
	return a
}

func (a *logAdjoint) undoLeg(start, dEnd, times []float64) {
	simd.AddScaled(a.dPrices.values, 1, dEnd)
	clear(a.prices.values[copy(a.prices.values, start):])
	tape := a.tape[:len(times)-1]
	for i := range tape {
		a.forward.dt = times[i+1] - times[i]
		copy(tape[i].start.values, a.prices.values)
		a.scheme.advance(a.prices, &tape[i].stages, &a.starts[i])
	}
	for i := len(tape) - 1; i >= 0; i-- {
		a.forward.dt, a.forward.first.factors, a.forward.second.factors = times[i+1]-times[i], a.starts[i].factors[0], a.starts[i].factors[1]
		a.undoStep(&tape[i], &a.starts[i])
	}
}

func (a *logAdjoint) undoStep(r *stepRecord, l *linearised) {
	s, op, dt, dPrices := a.scheme, a.forward.op, a.forward.dt, a.dPrices.values
	dSlope, dCorrection := a.dRight[0].values, a.dRight[1].values
	a.undoCorrector()
	for k := range s.states {
		simd.Product(a.scratch.values, l.tilt[k], dCorrection)
		op.combineBand(a.dSecond[0], a.dSecond[0], dt/2, s.ones, a.backward[k], k, a.scratch)
	}
	a.undoPredictor(r)

	a.inTilts(r)
	for k := range s.states {
		op.combineBand(a.dTilt[k], a.dTilt[k], dt*dt/2, dCorrection, op.first[k], k, r.whole[0])
		simd.Combine(a.dTilt[k], a.dTilt[k], dt/2, dSlope, l.gradient[k])
	}
	for k := range s.states {
		dGradient := a.scratch.values
		simd.Combine(dGradient, s.zeros, dt/2, dSlope, l.tilt[k])
		s.addCovariance(dGradient, dGradient, k, a.dTilt)
		op.combineBand(dPrices, dPrices, 1, s.ones, a.backward[k], k, a.scratch)
		if simd.AddProduct(a.dTerms.variance[k], a.dTilt[k], l.gradient[k]); s.states == 2 {
			simd.AddProduct(a.dTerms.covariance, a.dTilt[k], l.gradient[1-k])
		}
	}
	simd.AddScaled(a.dTerms.rate[0], -dt, dSlope)
}

// inTilts sets dTilt to the part that comes through the implicit solves.
func (a *logAdjoint) inTilts(r *stepRecord) {
	s, op := a.scheme, a.forward.op
	weight, turned, base := adiTheta*s.dt*s.dt, s.turnedTilt, [2][]float64{s.zeros, s.zeros}
	for stage := range 2 {
		simd.CombineBand(turned, base[0], weight, a.dTurned[stage], s.differences[0].flat(), r.half[stage].padded, op.ny)
		if s.states == 2 {
			op.combineBand(a.dTilt[1], base[1], weight, a.dSecond[stage], op.first[1], 1, r.whole[stage])
		}
		base = [2][]float64{turned, a.dTilt[1]}
	}
	simd.Transpose(a.dTilt[0], turned, op.nx, op.ny)
}

func (a *logAdjoint) inTerms() terms {
	d := a.adiAdjoint.inTerms()
	simd.AddScaled(d.ofDynamics, 1, a.dTerms.ofDynamics)
	for k := range d.rate {
		copy(d.rate[k], a.dTerms.rate[0])
	}
	return d
}
