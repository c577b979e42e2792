package pde

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// bandedLU holds the factors of I − weight·A for a stencil A; gonum has no general banded LU. It
// does not pivot, since the matrix is close to positive definite for the weights in use.
type bandedLU struct {
	size, reach int
	// rows has 2·reach + 1 entries for each row, with the diagonal in the middle.
	rows []float64
}

func bandReach(nx, ny int) int {
	if ny == 1 {
		return 1
	}
	return nx + 1
}

func newBandedLU(op *operator) *bandedLU {
	reach := bandReach(op.nx, op.ny)
	return &bandedLU{op.size(), reach, make([]float64, op.size()*(2*reach+1))}
}

// index is the place of entry (i, j).
func (b *bandedLU) index(i, j int) int { return 2*b.reach*i + b.reach + j }

func (b *bandedLU) factor(ctx context.Context, a *stencil, weight float64) error {
	clear(b.rows)
	for l, line := range a.lines {
		for k, weights := range line {
			for i, w := range weights {
				if w != 0 {
					b.rows[b.index(i, i+(l-1)*a.nx+k-1)] = -weight * w
				}
			}
		}
	}
	for i := range b.size {
		if i%a.nx == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		b.rows[b.index(i, i)]++
		for j := max(i-b.reach, 0); j < i; j++ {
			entry, pivot := b.index(i, j), b.index(j, j)
			b.rows[entry] /= b.rows[pivot]
			floats.AddScaled(b.rows[entry+1:][:b.reach], -b.rows[entry], b.rows[pivot+1:][:b.reach])
		}
	}
	return nil
}

func (b *bandedLU) solve(x []float64) {
	for i := range b.size {
		from := max(i-b.reach, 0)
		x[i] -= floats.Dot(b.rows[b.index(i, from):b.index(i, i)], x[from:i])
	}
	for i := b.size - 1; i >= 0; i-- {
		to := min(i+b.reach+1, b.size)
		x[i] = (x[i] - floats.Dot(b.rows[b.index(i, i+1):b.index(i, to)], x[i+1:to])) / b.rows[b.index(i, i)]
	}
}
