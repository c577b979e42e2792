package pde

import (
	"slices"

	"github.com/tenor-rates/tenor/core/internal/simd"
)

// rowMap is a banded linear map along one state. It acts on long rows, one for each node, and so
// on all the maturities and lines at once. The nil map, of a state that is not there, copies.
type rowMap []mapRow

// mapRow holds the weights of count inputs in a row.
type mapRow struct {
	from, count int
	weights     [7]float64
}

func unitRow(i int) mapRow { return mapRow{i, 1, [7]float64{1}} }

func (r *mapRow) add(weight float64, o mapRow) {
	if r.count == 0 {
		r.from = o.from
	}
	sum := mapRow{from: min(r.from, o.from)}
	sum.count = max(r.from+r.count, o.from+o.count) - sum.from
	copy(sum.weights[r.from-sum.from:], r.weights[:r.count])
	for k, w := range o.weights[:o.count] {
		sum.weights[o.from-sum.from+k] += weight * w
	}
	*r = sum
}

func (m rowMap) outputs() int { return max(len(m), 1) }

// apply sets out to the map of in, whose rows have the given width.
func (m rowMap) apply(out, in []float64, width int) {
	if m == nil {
		copy(out[:width], in)
	}
	for i := range m {
		r, row := &m[i], out[i*width:][:width]
		clear(row)
		simd.AddRows(row, r.weights[:r.count], in[r.from*width:], width)
	}
}

// pullBack is the transpose of apply. It adds to in.
func (m rowMap) pullBack(in, out []float64, width int) {
	if m == nil {
		simd.AddScaled(in[:width], 1, out)
	}
	for i := range m {
		if row := out[i*width:][:width]; !slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) {
			continue // a filter visits few of the nodes
		}
		for k, w := range m[i].weights[:m[i].count] {
			simd.AddScaled(in[(m[i].from+k)*width:][:width], w, out[i*width:])
		}
	}
}

// midpoints interpolates from every other node to all n. Away from the edges a midpoint is a
// cubic's, and beside them a straight line's.
func midpoints(n int) rowMap {
	m := make(rowMap, n)
	for i := range m {
		switch {
		case i%2 == 0:
			m[i] = unitRow(i / 2)
		case i == 1 || i == n-2:
			m[i] = mapRow{i / 2, 2, [7]float64{0.5, 0.5}}
		default:
			m[i] = mapRow{i/2 - 1, 4, [7]float64{-1.0 / 16, 9.0 / 16, 9.0 / 16, -1.0 / 16}}
		}
	}
	return m
}
