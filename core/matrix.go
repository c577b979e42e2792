package core

import "slices"

// Matrix is a small dense matrix, as a list of rows.
type Matrix [][]float64

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return MatrixOf(rows, cols, make([]float64, rows*cols))
}

// MatrixOf returns the matrix whose rows are consecutive parts of data, which it shares.
func MatrixOf(rows, cols int, data []float64) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		m[i] = data[i*cols : (i+1)*cols : (i+1)*cols]
	}
	return m
}

// Diagonal returns the square matrix with the given diagonal.
func Diagonal(values ...float64) Matrix {
	m := NewMatrix(len(values), len(values))
	for i, v := range values {
		m[i][i] = v
	}
	return m
}

// Apply returns the product m·x.
func (m Matrix) Apply(x []float64) []float64 {
	out := make([]float64, len(m))
	for i, row := range m {
		for j, v := range row {
			out[i] += v * x[j]
		}
	}
	return out
}

// Flat returns a copy of the entries, row after row.
func (m Matrix) Flat() []float64 {
	if len(m) == 0 {
		return nil
	}
	out := make([]float64, 0, len(m)*len(m[0]))
	for _, row := range m {
		out = append(out, row...)
	}
	return out
}

// Equal reports whether two matrices have exactly the same entries.
func (m Matrix) Equal(o Matrix) bool { return slices.EqualFunc(m, o, slices.Equal) }

// Extent returns the least and greatest entries of a column.
func (m Matrix) Extent(col int) (least, most float64) {
	least, most = m[0][col], m[0][col]
	for _, row := range m {
		least, most = min(least, row[col]), max(most, row[col])
	}
	return least, most
}
