package linalg

import "math"

// Cholesky sets the n×n matrix l to the lower factor of the symmetric matrix a, and reports
// whether a is positive definite. Where a pivot is not positive its column is zero, so a
// semi-definite matrix is still factored. l may be a.
func Cholesky(l, a []float64, n int) bool {
	definite := true
	for i := range n {
		row := l[i*n : (i+1)*n]
		for j := 0; j <= i; j++ {
			sum := a[i*n+j]
			for k, v := range l[j*n : j*n+j] {
				sum -= row[k] * v
			}
			switch {
			case j < i && l[j*n+j] > 0:
				row[j] = sum / l[j*n+j]
			case j == i && sum > 0:
				row[j] = math.Sqrt(sum)
			default:
				row[j], definite = 0, false
			}
		}
		clear(row[i+1:])
	}
	return definite
}
