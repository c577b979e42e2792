package pde

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// extrapolate removes the leading error from the fine prices, given the coarse ones on every other
// node, whose error is four times as large. It works on prices, not yields, because their errors
// stay small where they underflow. It marks as lost the nodes where the two grids are far apart.
func extrapolate(fine, coarse core.Matrix, nx int, lost []bool) {
	const largestCorrection = 0.2
	ny, coarseNx := len(lost)/nx, nx/2+1
	correction := make([]float64, len(lost))
	lines := core.MatrixOf(ny, nx, correction)
	for m, prices := range fine {
		for j := 0; j < ny; j += 2 {
			line := lines[j]
			for i, u := range coarse[m][j/2*coarseNx:][:coarseNx] {
				line[2*i] = (prices[j*nx+2*i] - u) / 3
			}
			line[1], line[nx-2] = (line[0]+line[2])/2, (line[nx-3]+line[nx-1])/2
			for i := 3; i < nx-3; i += 2 {
				line[i] = (9*(line[i-1]+line[i+1]) - line[i-3] - line[i+3]) / 16
			}
		}
		for j := 1; j < ny; j += 2 {
			// Away from the edges the midpoint is a cubic's, and beside them a straight line's.
			far := 3
			if j == 1 || j == ny-2 {
				far = 1
			}
			floats.ScaleTo(lines[j], 9.0/16, lines[j-1])
			floats.AddScaled(lines[j], 9.0/16, lines[j+1])
			floats.AddScaled(lines[j], -1.0/16, lines[j-far])
			floats.AddScaled(lines[j], -1.0/16, lines[j+far])
		}
		for i, c := range correction {
			if prices[i] += c; math.Abs(c) > largestCorrection*prices[i] {
				lost[i] = true
			}
		}
	}
}
