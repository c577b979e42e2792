// Package arena is matrix algebra for recursions whose sizes change from date to date. Results come
// from a buffer that is reused, so a formula reads as written and allocates nothing.
package arena

import "github.com/tenor-rates/tenor/core/internal/simd"

// Matrix lies in Data by rows, each padded with zeros to whole vectors. A vector is a single row.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// Row returns row i, without its padding.
func (m Matrix) Row(i int) []float64 { return m.Data[i*simd.Pad(m.Cols):][:m.Cols] }

// Part returns some of the rows, which it shares.
func (m Matrix) Part(from, to int) Matrix {
	return Matrix{to - from, m.Cols, m.Data[from*simd.Pad(m.Cols) : to*simd.Pad(m.Cols)]}
}

// Add adds weight·b to m, and returns m.
func (m Matrix) Add(weight float64, b Matrix) Matrix {
	simd.AddScaled(m.Data, weight, b.Data)
	return m
}

// AddMul adds a·b to m, and returns m.
func (m Matrix) AddMul(a, b Matrix) Matrix {
	if m.Cols > 0 {
		simd.MulAdd(m.Data, a.Data, b.Data, a.Rows, a.Cols, simd.Pad(m.Cols), simd.Pad(a.Cols), 1)
	}
	return m
}

// AddTMul adds a'·b to m, and returns m. For two vectors that is their outer product.
func (m Matrix) AddTMul(a, b Matrix) Matrix {
	if m.Cols > 0 {
		simd.MulAdd(m.Data, a.Data, b.Data, a.Cols, a.Rows, simd.Pad(m.Cols), 1, simd.Pad(a.Cols))
	}
	return m
}

// Corner returns the leading n×n block as a flat matrix.
func (m Matrix) Corner(w *Arena, n int) []float64 {
	flat := w.Floats(n * n)
	for i := range n {
		copy(flat[i*n:][:n], m.Row(i))
	}
	return flat
}

// Arena hands out memory until it is reset. The zero value is ready.
type Arena struct {
	buffer []float64
	used   int
}

// Reset ends the life of all results so far.
func (w *Arena) Reset() {
	clear(w.buffer[:w.used])
	w.used = 0
}

// Floats returns n zeros.
func (w *Arena) Floats(n int) []float64 {
	if w.used+n > len(w.buffer) {
		w.buffer, w.used = make([]float64, 2*(len(w.buffer)+n)), 0
	}
	w.used += n
	return w.buffer[w.used-n : w.used : w.used]
}

// Zeros returns a matrix of zeros.
func (w *Arena) Zeros(rows, cols int) Matrix {
	return Matrix{rows, cols, w.Floats(rows * simd.Pad(cols))}
}

// From copies a flat matrix.
func (w *Arena) From(rows, cols int, flat []float64) Matrix {
	m := w.Zeros(rows, cols)
	for i := range rows {
		copy(m.Row(i), flat[i*cols:])
	}
	return m
}

// Columns copies some of a matrix's columns.
func (w *Arena) Columns(a Matrix, from, to int) Matrix {
	m := w.Zeros(a.Rows, to-from)
	for i := range a.Rows {
		copy(m.Row(i), a.Row(i)[from:])
	}
	return m
}

// Scaled returns weight·a.
func (w *Arena) Scaled(weight float64, a Matrix) Matrix {
	return w.Zeros(a.Rows, a.Cols).Add(weight, a)
}

// Weighted multiplies each row of a by the vector of weights, entry by entry.
func (w *Arena) Weighted(a, weights Matrix) Matrix {
	m, stride := w.Zeros(a.Rows, a.Cols), len(weights.Data)
	for i := range a.Rows {
		simd.AddProduct(m.Data[i*stride:][:stride], a.Data[i*stride:], weights.Data)
	}
	return m
}

// T returns the transpose.
func (w *Arena) T(a Matrix) Matrix {
	m, stride := w.Zeros(a.Cols, a.Rows), simd.Pad(a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Data[j*stride+i] = v
		}
	}
	return m
}

// Mul returns a·b.
func (w *Arena) Mul(a, b Matrix) Matrix { return w.Zeros(a.Rows, b.Cols).AddMul(a, b) }

// TMul returns a'·b.
func (w *Arena) TMul(a, b Matrix) Matrix { return w.Zeros(a.Cols, b.Cols).AddTMul(a, b) }

// MulT returns a·b'.
func (w *Arena) MulT(a, b Matrix) Matrix { return w.Mul(a, w.T(b)) }
