package main

// prediction holds the moments of x and χ given the date before; see kernel.Lagged.
type prediction struct {
	mean, cov      matrix // the belief before
	floored        matrix
	moved          matrix // F·P
	x, chi         matrix // means
	xx, xChi, chi2 matrix // covariances
}

func (g *generator) beginLagged(signature string) (p prediction) {
	n := g.n
	g.line(signature+" {", n)
	g.view("R", "d.Design", n*n)
	g.view("F", "d.Transition.Matrix", n*n)
	g.view("c", "d.Transition.Intercept", n)
	g.view("Q", "d.Transition.Cov", n*n)
	g.view("floor", "d.Floor", n)
	g.view("b", "before", n+n*n)
	g.view("g", "gain", 2*n*n+2*n)
	p.mean, p.cov = stored("b", 0, n, 1), stored("b", n, n, n).mirror()
	p.floored = g.let("f", p.mean)
	for i, x := range p.floored {
		g.line("if %[1]s < floor[%[2]d] {\n%[1]s = 0\n}", x[0], i)
	}
	p.moved = g.let("fp", g.matrix.times(p.cov))
	p.xx = g.let("xx", p.moved.times(g.matrix.t()).plus(stored("Q", 0, n, n)).mirror())
	g.line("if d.Transition.CovSlope != nil {")
	g.view("V", "d.Transition.CovSlope", n*n*n)
	for k, x := range p.floored {
		g.assign(p.xx, "+=", stored("V", k*n*n, n, n).scaled(x[0]))
	}
	g.line("}")
	p.x = g.let("a", g.intercept.plus(g.matrix.times(p.floored)))
	p.chi = g.let("chi", p.x.minus(p.mean.scaled("rho")))
	p.xChi = g.let("xc", p.xx.minus(p.moved.scaled("rho")))
	p.chi2 = g.let("cc", p.xChi.minus(p.moved.t().minus(p.cov.scaled("rho")).scaled("rho")).mirror())
	return p
}

func (g *generator) laggedForward() {
	n := g.n
	p := g.beginLagged("func laggedForward%d(d *Date, rho float64, before, obs, gain, after []float64) (det, square float64)")
	g.view("y", "obs", n)
	g.view("o", "after", n+n*n)
	lInverse, pivots, dInverse := g.factor(g.let("s", g.let("ru", g.design.times(p.chi2)).times(g.design.t()).plus(identity(n)).mirror()))
	j := g.let("j", lInverse.times(g.let("rc", g.design.times(p.xChi.t()))))
	gain := g.let("k", diagonal(dInverse).times(j))
	w := g.let("w", lInverse.times(g.let("v", stored("y", 0, n, 1).minus(g.design.times(p.chi)))))
	z := g.let("z", diagonal(dInverse).times(w))
	g.assign(g.lInverse, "=", lInverse)
	g.assign(g.dInverse, "=", dInverse)
	g.assign(g.gain, "=", gain)
	g.assign(stored("g", 2*n*n+n, n, 1), "=", z)
	g.assign(stored("o", 0, n, 1), "=", p.x.plus(gain.t().times(w)))
	g.assign(stored("o", n, n, n), "=", g.let("p", p.xx.minus(j.t().times(gain)).mirror()))
	g.returnDeterminant(pivots, w.t().times(z)[0][0])
}

// laggedBackward adds to the lower triangles of symmetric derivatives only; the caller mirrors them.
func (g *generator) laggedBackward() {
	n := g.n
	p := g.beginLagged("func laggedBackward%d(d *Date, rho float64, before, gain, carry, smoothed []float64) float64")
	g.viewSums()
	g.view("s", "carry", n+n*n)
	g.view("o", "smoothed", 2*n)
	dMean, dCov := g.let("dm", stored("s", 0, n, 1)), stored("s", n, n, n).mirror()
	gain := g.let("k", g.lInverse.t().times(g.gain))
	weighted := g.let("w", g.lInverse.t().times(stored("g", 2*n*n+n, n, 1)))
	pushed := g.let("kg", gain.times(dMean))
	errors := g.let("e", weighted.minus(pushed))
	dChi := g.let("dchi", g.design.t().times(errors))
	chi := g.let("cs", p.chi.plus(p.chi2.times(dChi)).plus(p.xChi.t().times(dMean)))
	g.recordSmoothed(errors, chi)

	// Twice the derivative in S, and the derivatives in Cov(y, x), Cov(x, χ) and, twice, Var(χ).
	kd := g.let("kd", gain.times(dCov).scaled("2"))
	inverse := g.lInverse.t().times(g.let("dl", diagonal(g.dInverse).times(g.lInverse)))
	dS := g.let("ds", errors.times(errors.t()).minus(pushed.times(pushed.t())).minus(inverse).plus(kd.times(gain.t())).mirror())
	dCross := g.let("db", weighted.times(dMean.t()).minus(kd))
	sr := g.let("sr", dS.times(g.design))
	dXChi, dChi2 := g.let("dxc", dCross.t().times(g.design)), g.let("dcc", g.design.t().times(sr).mirror())
	g.assign(stored("dR", 0, n, n), "+=", dCross.times(p.xChi).plus(sr.times(p.chi2)).plus(errors.times(p.chi.t())))
	g.assign(stored("dR", n*n, n, n).mirror(), "+=", dS)

	both := g.let("dl2", dXChi.plus(dChi2))
	dXX := g.let("dxx", dCov.plus(both.plus(dXChi.t()).scaled("0.5")).mirror())
	dMoved := g.let("dfp", dXX.times(g.matrix).minus(both.scaled("rho")))
	dX := g.let("da", dMean.plus(dChi))
	g.assign(stored("dc", 0, n, 1), "+=", dX)
	g.assign(stored("dQ", 0, n, n).mirror(), "+=", dXX)
	g.assign(stored("dF", 0, n, n), "+=", dXX.times(p.moved).plus(dMoved.times(p.cov)).plus(dX.times(p.floored.t())))
	dFloored := g.let("df", g.matrix.t().times(dX))
	g.line("if d.Transition.CovSlope != nil {")
	g.view("V", "d.Transition.CovSlope", n*n*n)
	g.view("dV", "d.TransitionSum.CovSlope", n*n*n)
	for k := range n {
		g.line("%s += %s", dFloored[k][0], inner(dXX, stored("V", k*n*n, n, n)))
		g.assign(stored("dV", k*n*n, n, n).mirror(), "+=", dXX.scaled(p.floored[k][0]))
	}
	g.line("}")
	for k := range n {
		g.line("if %s < floor[%d] {\n%s = 0\n}", p.mean[k][0], k, dFloored[k][0])
	}
	g.assign(stored("s", 0, n, 1), "=", dFloored.minus(dChi.scaled("rho")))
	back := g.let("fd", g.matrix.t().times(dMoved))
	g.assign(stored("s", n, n, n), "=", g.let("dp", back.plus(back.t()).plus(dChi2.scaled("rho*rho")).scaled("0.5").mirror()))
	dRho := difference(product("rho", inner(dChi2, p.cov)), dChi.t().times(p.mean)[0][0])
	for i, row := range both.times(p.moved.t()) {
		dRho = difference(dRho, row[i])
	}
	g.line("return %s\n}", dRho)
}
