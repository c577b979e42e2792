package pde

// splineAxis is the basis of cubic B-splines with a knot at each node: two more than the nodes.
type splineAxis struct {
	nodes []float64
	// pieces holds, for each cell, the four splines on it as cubics in the distance from its start.
	pieces [][4][4]float64
	// fit gives the coefficients from the values at the nodes.
	fit rowMap
}

func newSplineAxis(nodes []float64) *splineAxis {
	n := len(nodes)
	a := &splineAxis{nodes: nodes, pieces: make([][4][4]float64, n-1)}
	collocation := make([][3]float64, n) // the value at node i, from coefficient i on
	knot := func(i int) float64 { return nodes[min(max(i, 0), n-1)] }
	for cell := range a.pieces {
		// The recurrence of Cox and de Boor, on polynomials.
		splines := [4][4]float64{{1}}
		for degree := 1; degree <= 3; degree++ {
			var raised [4][4]float64
			for s := range degree {
				from, to := knot(cell+s+1-degree)-nodes[cell], knot(cell+s+1)-nodes[cell]
				for power, c := range splines[s][:degree] {
					c /= to - from
					raised[s][power] += to * c
					raised[s][power+1] -= c
					raised[s+1][power] -= from * c
					raised[s+1][power+1] += c
				}
			}
			splines = raised
		}
		a.pieces[cell] = splines
		collocation[cell] = [3]float64{splines[0][0], splines[1][0], splines[2][0]}
	}
	collocation[n-1] = [3]float64{0, 0, 1}
	a.fit = fitting(nodes, collocation)
	return a
}

// fitting returns the map from values at the nodes to coefficients. It takes a local guess that is
// exact for quadratics, and corrects it once. That nearly interpolates, but unlike interpolation it
// lets a wild value reach only a few coefficients to each side.
func fitting(nodes []float64, collocation [][3]float64) rowMap {
	n := len(nodes)
	guess := make(rowMap, n+2)
	guess[0], guess[n+1] = unitRow(0), unitRow(n-1)
	for i, d := range differences(nodes) {
		before, after := nodes[i]-nodes[max(i-1, 0)], nodes[min(i+1, n-1)]-nodes[i]
		guess[i+1] = unitRow(i)
		for j := max(i-1, 0); j < min(i+2, n); j++ {
			guess[i+1].add((d.first[j-i+1]*(after-before)-d.halfSecond[j-i+1]*before*after)/3, unitRow(j))
		}
	}
	corrected := make(rowMap, n)
	for i, weights := range collocation {
		corrected[i].add(2, unitRow(i))
		for k, w := range weights {
			corrected[i].add(-w, guess[i+k])
		}
	}
	fit := make(rowMap, n+2)
	for i, row := range guess {
		for k, w := range row.weights[:row.count] {
			fit[i].add(w, corrected[row.from+k])
		}
	}
	// No curvature at the ends, so that the linear continuation joins smoothly.
	straighten := func(end, next, inner int, near, far float64) {
		fit[next] = mapRow{}
		fit[next].add(far/(near+far), fit[end])
		fit[next].add(near/(near+far), fit[inner])
	}
	straighten(0, 1, 2, nodes[1]-nodes[0], nodes[2]-nodes[0])
	straighten(n+1, n, n-1, nodes[n-1]-nodes[n-2], nodes[n-1]-nodes[n-3])
	return fit
}

// basis holds the four splines that are not zero at a point, and their derivatives.
type basis struct {
	cell                    int
	value, slope, curvature [4]float64
}

// at fills in a basis whose curvature is zero. It continues the splines linearly beyond the ends.
func (a *splineAxis) at(b *basis, x float64) {
	inside, cell := x, 0
	if first, last := a.nodes[0], a.nodes[len(a.nodes)-1]; x < first {
		inside = first
	} else if x > last {
		inside = last
	}
	for cells := len(a.pieces); cells > 1; cells -= cells / 2 {
		if a.nodes[cell+cells/2] < inside {
			cell += cells / 2
		}
	}
	b.cell = cell
	t := inside - a.nodes[cell]
	for s := range 4 {
		p := &a.pieces[cell][s]
		b.slope[s] = p[1] + t*(2*p[2]+3*t*p[3])
		b.value[s] = p[0] + t*(p[1]+t*(p[2]+t*p[3])) + (x-inside)*b.slope[s]
		if x == inside {
			b.curvature[s] = 2*p[2] + 6*t*p[3]
		}
	}
}
