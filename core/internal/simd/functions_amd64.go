//go:build !purego

package simd

import "math"

// The tables of the assembly code hold each constant once for every lane, in the order of its use.
var (
	expTable = spread(-709, 710, math.Log2E, 0x1.62e42fee00000p-1, math.Ln2-0x1.62e42fee00000p-1, 1<<52+1023,
		1./479001600, 1./39916800, 1./3628800, 1./362880, 1./40320, 1./5040, 1./720, 1./120, 1./24, 1./6, 1./2, 1)
	logTable = spread(math.Float64frombits(math.Float64bits(1)-math.Float64bits(math.Sqrt2/2)), math.Float64frombits(1<<52-1),
		math.Sqrt2/2, 1<<52, 1<<52+1023, 1, math.Ln2, 2./19, 2./17, 2./15, 2./13, 2./11, 2./9, 2./7, 2./5, 2./3, 2)
	// The polynomial is a least-squares fit to Mills's ratio on [0, 12], in (z − 5)/(z + 5).
	normalTable = spread(math.Copysign(0, -1), normalReach, -0.5, 1/(math.Sqrt2*math.SqrtPi), 5, 1,
		-6.13658958082123e-07, -4.0071100223186075e-06, -5.3375628526373735e-06, 1.5890258487910793e-05,
		2.79402812297873e-06, -0.00015097425802842424, 0.0003367176264268794, 0.0005502829235785732,
		-0.005962914931894863, 0.022538020573510415, -0.05868994233254192, 0.11995557973023742,
		-0.20274581376126383, 0.2909413656547327, -0.35959476423457976, 0.1928081047154624)
)

func spread(constants ...float64) *float64 {
	var table []float64
	for _, c := range constants {
		table = append(table, c, c, c, c)
	}
	return &table[0]
}

//go:noescape
func expAVX(x, table *float64, n int)

//go:noescape
func logAVX(x, table *float64, n int)

//go:noescape
func normalAVX(cdf, density, z, expTable, table *float64, n int)

//go:noescape
func productAVX(dst, a, b *float64, n int)

func expVector(x []float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		expAVX(&x[0], expTable, n)
	}
	return n
}

func logVector(x []float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		logAVX(&x[0], logTable, n)
	}
	return n
}

func normalVector(cdf, density, z []float64) int {
	n := vectorPart(len(z))
	if n > 0 {
		normalAVX(&cdf[0], &density[0], &z[0], expTable, normalTable, n)
	}
	return n
}

func productVector(dst, a, b []float64) int {
	n := vectorPart(len(dst))
	if n > 0 {
		productAVX(&dst[0], &a[0], &b[0], n)
	}
	return n
}
