package simd

import "math"

// Exp replaces each value by its exponential. Results below 1e-307 or above 1e308 may round to 0 or +∞.
func Exp(x []float64) {
	for i := expVector(x); i < len(x); i++ {
		x[i] = math.Exp(x[i])
	}
}

// Log replaces each value by its logarithm. The values must be finite and above 1e-307.
func Log(x []float64) {
	for i := logVector(x); i < len(x); i++ {
		x[i] = math.Log(x[i])
	}
}

// normalReach is where [Normal] stops following the tails, so that no product with them is subnormal.
const normalReach = 12

// Normal sets cdf and density to the standard normal law's at each z, to within 1e-15.
func Normal(cdf, density, z []float64) {
	cdf, density = cdf[:len(z)], density[:len(z)]
	for i := normalVector(cdf, density, z); i < len(z); i++ {
		v := min(max(z[i], -normalReach), normalReach)
		cdf[i], density[i] = math.Erfc(-v/math.Sqrt2)/2, math.Exp(-v*v/2)/(math.Sqrt2*math.SqrtPi)
	}
}

// Product sets each dst[i] to a[i]·b[i].
func Product(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := productVector(dst, a, b); i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}
