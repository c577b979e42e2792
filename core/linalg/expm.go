package linalg

import (
	"errors"
	"math"
	"sync"
)

// padeDegree is a Padé approximant of exp, with the largest norm at which it is exact to
// rounding (Higham 2005, "The scaling and squaring method for the matrix exponential revisited").
type padeDegree struct {
	reach        float64
	coefficients []float64
}

var padeDegrees = []padeDegree{
	pade(3, 1.495585217958292e-2), pade(5, 2.539398330063230e-1), pade(7, 9.504178996162932e-1),
	pade(9, 2.097847961257068), pade(13, 5.371920351148152),
}

func pade(degree int, reach float64) padeDegree {
	c := make([]float64, degree+1)
	c[0] = 1
	for j := 1; j <= degree; j++ {
		c[j] = c[j-1] * float64(degree-j+1) / float64(j*(2*degree-j+1))
	}
	return padeDegree{reach, c}
}

var errOverflow = errors.New("the matrix exponential overflows")

var scratch = sync.Pool{New: func() any { return new([]float64) }}

// Expm sets dst to the exponential of the n×n matrix a, by scaling and squaring. dst may be a.
// gonum's Dense.Exp is not used because it is tied to one global BLAS and allocates on each call.
func Expm(dst, a []float64, n int) error {
	size := n * n
	norm := rowNorm(a, n)
	if !(norm <= math.MaxFloat64) {
		return errOverflow
	}
	degree := padeDegrees[0]
	for _, degree = range padeDegrees {
		if norm <= degree.reach {
			break
		}
	}
	squarings := 0
	if norm > degree.reach {
		squarings = int(math.Ceil(math.Log2(norm / degree.reach)))
	}

	buffer := scratch.Get().(*[]float64)
	defer scratch.Put(buffer)
	if cap(*buffer) < 6*size {
		*buffer = make([]float64, 6*size)
	}
	part := func(i int) []float64 { return (*buffer)[i*size : (i+1)*size] }
	scaled, square, power, next, even, odd := part(0), part(1), part(2), part(3), part(4), part(5)
	k := kernelsFor(n)

	factor := math.Ldexp(1, -squarings)
	for i, v := range a[:size] {
		scaled[i] = factor * v
	}
	k.mul(square, scaled, scaled, n, n, n)
	c := degree.coefficients
	for i, v := range square {
		even[i], odd[i] = c[2]*v, c[3]*v
	}
	for i := range n {
		even[i*n+i] += c[0]
		odd[i*n+i] += c[1]
	}
	copy(power, square)
	for j := 4; j < len(c); j += 2 {
		k.mul(next, square, power, n, n, n)
		power, next = next, power
		axpy(even, c[j], power)
		axpy(odd, c[j+1], power)
	}
	result, spare := power, next
	k.mul(result, scaled, odd, n, n, n)
	for i, v := range result {
		result[i], even[i] = even[i]+v, even[i]-v
	}
	if err := k.solve(even, result, n, n); err != nil {
		return err
	}
	for range squarings {
		flushTiny(result)
		k.mul(spare, result, result, n, n, n)
		result, spare = spare, result
	}
	if squarings > 0 && !(rowNorm(result, n) <= math.MaxFloat64) {
		return errOverflow
	}
	copy(dst, result)
	return nil
}

func rowNorm(a []float64, n int) float64 {
	var norm float64
	for i := range n {
		var sum float64
		for _, v := range a[i*n : (i+1)*n] {
			sum += math.Abs(v)
		}
		norm = max(norm, sum)
	}
	return norm
}

// flushTiny zeroes entries whose products would be subnormal, and so very slow.
func flushTiny(a []float64) {
	for i, v := range a {
		if math.Abs(v) < 1e-150 {
			a[i] = 0
		}
	}
}
