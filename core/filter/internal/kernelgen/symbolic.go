package main

import (
	"fmt"
	"strings"
)

// matrix holds Go expressions. The constants "0" and "1" are folded away.
type matrix [][]string

func build(rows, cols int, entry func(i, j int) string) matrix {
	m := make(matrix, rows)
	for i := range m {
		for j := range cols {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

func (m matrix) each(entry func(i, j int) string) matrix { return build(len(m), len(m[0]), entry) }

func (m matrix) t() matrix {
	return build(len(m[0]), len(m), func(i, j int) string { return m[j][i] })
}

// mirror makes a matrix symmetric from its lower triangle.
func (m matrix) mirror() matrix {
	return m.each(func(i, j int) string { return m[max(i, j)][min(i, j)] })
}

func (m matrix) times(b matrix) matrix {
	return build(len(m), len(b[0]), func(i, j int) string {
		total := "0"
		for k := range b {
			total = sum(total, product(m[i][k], b[k][j]))
		}
		return total
	})
}

func (m matrix) plus(b matrix) matrix {
	return m.each(func(i, j int) string { return sum(m[i][j], b[i][j]) })
}

func (m matrix) minus(b matrix) matrix {
	return m.each(func(i, j int) string { return difference(m[i][j], b[i][j]) })
}

func (m matrix) scaled(factor string) matrix {
	return m.each(func(i, j int) string { return product(factor, m[i][j]) })
}

func identity(n int) matrix {
	return diagonal(build(n, 1, func(_, _ int) string { return "1" }))
}

func diagonal(v matrix) matrix {
	return build(len(v), len(v), func(i, j int) string {
		if i == j {
			return v[i][0]
		}
		return "0"
	})
}

// stored is the matrix that lies in a Go array from the given offset.
func stored(array string, offset, rows, cols int) matrix {
	return build(rows, cols, func(i, j int) string { return fmt.Sprintf("%s[%d]", array, offset+i*cols+j) })
}

func group(a string) string {
	if strings.ContainsAny(a, "+-") {
		return "(" + a + ")"
	}
	return a
}

func sum(a, b string) string {
	switch {
	case a == "0":
		return b
	case b == "0":
		return a
	}
	return a + "+" + group(b)
}

func difference(a, b string) string {
	switch {
	case b == "0":
		return a
	case a == "0":
		return "-" + group(b)
	}
	return a + "-" + group(b)
}

func product(a, b string) string {
	switch {
	case a == "0" || b == "0":
		return "0"
	case a == "1":
		return b
	case b == "1":
		return a
	}
	return group(a) + "*" + group(b)
}

// writer collects the statements of a file.
type writer struct{ strings.Builder }

func (w *writer) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// let declares a variable for each distinct entry that is not a constant.
func (w *writer) let(name string, m matrix) matrix {
	declared := map[string]string{"0": "0", "1": "1"}
	return m.each(func(i, j int) string {
		if _, ok := declared[m[i][j]]; !ok {
			declared[m[i][j]] = fmt.Sprintf("%s%d%d", name, i, j)
			w.line("%s := %s", declared[m[i][j]], m[i][j])
		}
		return declared[m[i][j]]
	})
}

// assign writes "target op value" once for each distinct target.
func (w *writer) assign(target matrix, op string, value matrix) {
	done := map[string]bool{}
	for i, row := range target {
		for j, name := range row {
			if !done[name] && name != "0" && name != "1" {
				w.line("%s %s %s", name, op, value[i][j])
			}
			done[name] = true
		}
	}
}

// view declares an array pointer into a slice, so that constant indexes need no bounds check.
func (w *writer) view(name, slice string, size int) {
	w.line("%s := (*[%d]float64)(%s)", name, size, slice)
}
