package quadratic

import (
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/cascade"
)

// term is a parameter of the drift: entry (row, col) of φ, or of μ if col is mean.
type term struct {
	core.Param
	row, col int
}

const mean = -1

func meanTerm(i int) term {
	return term{core.Param{Name: fmt.Sprint("mu", i+1), Meaning: fmt.Sprint("long-run mean of x", i+1), Default: 0.15, Scale: 0.1}, i, mean}
}

// oneSquare is Q3.1: only x3 enters the short rate.
func oneSquare(shape cascade.Shape) model {
	m := model{squares: 1, tied: 3, reversion: func(diagonal core.Matrix) core.Matrix {
		return shape.Reversion([]float64{diagonal[0][0], diagonal[1][1], diagonal[2][2]})
	}}
	for i, p := range cascade.Speeds() {
		m.terms = append(m.terms, term{p, i, i})
	}
	m.terms = append(m.terms, meanTerm(2))
	return m
}

// triangular is Q3.2 or Q3.3, whose parameters are the entries of a lower triangular φ.
func triangular(squares int) model {
	m := model{squares: squares, tied: 1, reversion: func(phi core.Matrix) core.Matrix { return phi }}
	if squares == 2 {
		// x1 is not in the short rate, so this tie is what sets its scale.
		m.tied, m.reversion = 2, func(phi core.Matrix) core.Matrix {
			phi[1][0] = -phi[1][1]
			return phi
		}
	}
	for i, p := range cascade.Speeds() {
		for j := 0; j < i && i >= m.tied; j++ {
			m.terms = append(m.terms, term{core.Param{Name: fmt.Sprint("phi", 10*(i+1)+j+1), Meaning: fmt.Sprintf("pull of x%d on x%d", j+1, i+1), Scale: 0.2}, i, j})
		}
		if squares == 2 && i == 2 {
			// x2 has mean zero, so unless it pulls on x3 no yield shows its sign, and a filter never sees it.
			m.terms[len(m.terms)-1].Default = -p.Default / 2
		}
		p.Name = fmt.Sprint("phi", 11*(i+1))
		m.terms = append(m.terms, term{p, i, i})
	}
	for i := range 3 {
		if squares == 3 || i == 2 {
			m.terms = append(m.terms, meanTerm(i))
		}
	}
	return m
}
