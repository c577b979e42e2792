package pde

import "github.com/tenor-rates/tenor/core/internal/simd"

// adjoint is that of a scheme.
type adjoint interface {
	// undoLeg adds dEnd to the derivatives in the prices, and goes back from the last of the times to the
	// first. start holds the prices then, and is nil at time zero.
	undoLeg(start, dEnd, times []float64)
	inTerms() terms
}

// adiAdjoint carries a function's derivatives in the prices back through the steps of [adi.advance],
// and gathers its derivatives in the operator.
type adiAdjoint struct {
	forward *adi
	whole   *stencil // the transpose of the forward scheme's
	ones    []float64

	prices, dPrices field
	tape            []stepRecord
	// The derivatives in the right sides of the predictor's and the corrector's solves, as each solve
	// is undone: the second state's, then the first's while turned, then the same turned back.
	dSecond, dTurned [2][]float64
	dRight           [2]field

	// The derivatives in the operator, where it is explicit and where it is implicit.
	dWhole    *stencil
	dImplicit [2]band
}

type stepRecord struct {
	start field
	stages
}

const fieldsAStep = 5

func newADIAdjoint(forward *adi, steps int) *adiAdjoint {
	op := forward.op
	n := op.size()
	a := &adiAdjoint{forward: forward, whole: op.newStencil(), ones: op.ones(), dWhole: op.newStencil(), prices: op.newField(), dPrices: op.newField(),
		tape: make([]stepRecord, steps)}
	for l, line := range forward.whole.lines {
		for k, weights := range line {
			shifted(a.whole.lines[2-l][2-k], weights, (l-1)*op.nx+k-1)
		}
	}
	for k := range 2 {
		a.dSecond[k], a.dTurned[k], a.dRight[k] = op.arena.scratch(n), op.arena.scratch(n), op.newField()
		a.dImplicit[k] = bandOf(op.arena.zeros(3 * n))
	}
	for i := range a.tape {
		a.tape[i] = stepRecord{op.fieldWithin(op.nx + 1), stages{
			whole: [2]field{op.fieldWithin(op.nx + 1), op.fieldWithin(op.nx + 1)}, half: [2]field{op.fieldWithin(op.ny), op.fieldWithin(op.ny)}}}
	}
	return a
}

// fieldWithin returns a field whose margins are zero, and whose values are yet to be set.
func (op *operator) fieldWithin(margin int) field {
	padded := op.arena.scratch(op.size() + 2*margin)
	clear(padded[:margin])
	clear(padded[margin+op.size():])
	return field{padded, padded[margin:][:op.size()]}
}

// shifted moves each weight to the node that it reads, which lies by further on.
func shifted(dst, weights []float64, by int) {
	if by >= 0 {
		copy(dst[min(by, len(dst)):], weights)
	} else {
		copy(dst, weights[min(-by, len(dst)):])
	}
}

func (a *adiAdjoint) undoLeg(start, dEnd, times []float64) {
	simd.AddScaled(a.dPrices.values, 1, dEnd)
	if copy(a.prices.values, start); start == nil {
		copy(a.prices.values, a.ones)
	}
	tape, setStep := a.tape[:len(times)-1], func(i int) {
		if dt := times[i+1] - times[i]; !sameTime(dt, a.forward.dt) {
			a.forward.setStep(dt)
		}
	}
	for i := range tape {
		setStep(i)
		copy(tape[i].start.values, a.prices.values)
		a.forward.advance(a.prices, &tape[i].stages)
	}
	for i := len(tape) - 1; i >= 0; i-- {
		setStep(i)
		a.undoCorrector()
		a.undoPredictor(&tape[i])
	}
}

// undoCorrector leaves the derivatives in the predictor in dSecond[0]. The stages' derivatives are per unit of dt.
func (a *adiAdjoint) undoCorrector() {
	copy(a.dSecond[1], a.dPrices.values)
	a.undoSolve(1)
	a.whole.apply(a.dSecond[0], a.dPrices.values, a.dRight[1], a.forward.dt/2, -1)
}

// undoPredictor goes on to the step's start, and gathers the derivatives in the operator.
func (a *adiAdjoint) undoPredictor(r *stepRecord) {
	op, dt, dPrices := a.forward.op, a.forward.dt, a.dPrices.values
	dSlope, dCorrection := a.dRight[0], a.dRight[1]
	a.undoSolve(0)
	simd.AddScaled(dSlope.values, 1, dCorrection.values)
	a.whole.apply(dPrices, dPrices, dSlope, dt, 0)

	outer := func(weight float64, left, right []float64) simd.Outer {
		return simd.Outer{Weight: weight, Left: left, Right: right}
	}
	for l, line := range a.dWhole.lines {
		if l == 1 || op.ny > 1 {
			simd.AddOuterBand(line.flat(), 1, outer(dt, dSlope.values, r.start.padded[l*op.nx:]), outer(dt*dt/2, dCorrection.values, r.whole[0].padded[l*op.nx:]))
		}
	}
	weight := adiTheta * dt * dt
	simd.AddOuterBand(a.dImplicit[0].flat(), op.ny, outer(weight, a.dTurned[0], r.half[0].padded), outer(weight, a.dTurned[1], r.half[1].padded))
	if op.ny > 1 {
		simd.AddOuterBand(a.dImplicit[1].flat(), op.nx, outer(weight, a.dSecond[0], r.whole[0].padded[1:]), outer(weight, a.dSecond[1], r.whole[1].padded[1:]))
	}
}

func (a *adiAdjoint) undoSolve(stage int) {
	op := a.forward.op
	a.forward.second.solveTransposed(a.dSecond[stage], a.ones)
	simd.Transpose(a.dTurned[stage], a.dSecond[stage], op.ny, op.nx)
	a.forward.first.solveTransposed(a.dTurned[stage], a.ones)
	simd.Transpose(a.dRight[stage].values, a.dTurned[stage], op.nx, op.ny)
}

// inTerms is the transpose of the map from the equation's coefficients to the operator.
func (a *adiAdjoint) inTerms() terms {
	op, dAlong := a.forward.op, a.dSecond[0]
	d := newTerms(make([]float64, termsANode*op.size()))
	for k := range 3 {
		for state, explicit := range [2][]float64{a.dWhole.lines[1][k], a.dWhole.lines[k][1]} {
			if state == 0 {
				simd.Transpose(dAlong, a.dImplicit[0][k], op.nx, op.ny)
			} else {
				copy(dAlong, a.dImplicit[1][k])
			}
			simd.AddScaled(dAlong, 1, explicit)
			simd.AddProduct(d.drift[state], dAlong, op.first[state][k])
			simd.AddProduct(d.variance[state], dAlong, op.halfSecond[state][k])
			if k == 1 {
				simd.AddScaled(d.rate[state], -1, dAlong)
			}
		}
		for l, line := range a.dWhole.lines {
			simd.Product(dAlong, line[k], op.first[0][k])
			simd.AddProduct(d.covariance, dAlong, op.first[1][l])
		}
	}
	op.clearEdges(d.covariance)
	return d
}
