package yieldmap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// horizons is a rule that turns forward rates into yields. Its nodes come in panels, none of which
// spans a maturity.
type horizons struct {
	nodes         []horizon // in order of time
	panels, depth int
	// Maturity m is scales[m] times the sum of the panels before ends[m], or if the rule is not
	// cumulative, panel m alone.
	ends       []int
	scales     []float64
	cumulative bool
}

type horizon struct {
	time, weight float64
	place        int
}

const (
	panelNodes = 6
	panelWidth = 0.35 // in √years
	maxNodes   = 1_000_000
)

var unitNodes, unitWeights = func() (nodes, weights [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	if nodes[0] > nodes[1] {
		slices.Reverse(nodes[:]) // the weights are symmetric
	}
	return nodes, weights
}()

func newHorizons(period float64, maturities []float64, forwards bool) (*horizons, error) {
	if len(maturities) == 0 || !slices.IsSorted(maturities) || !core.Positive.Contains(maturities[0]) {
		return nil, core.Invalidf("maturities must be positive and ascend")
	}
	longest := maturities[len(maturities)-1]
	if period > 0 && (core.Periods(maturities[0], period) < 1 || !(longest/period <= maxNodes)) {
		return nil, core.Invalidf("maturities must be between 1 and %d of the model's periods of %.4g years", maxNodes, period)
	}
	if !(longest <= maxNodes) {
		return nil, core.Invalidf("maturities must be at most %d years", maxNodes)
	}
	h := &horizons{depth: panelNodes, cumulative: !forwards}
	if forwards {
		h.depth = 1
	}
	from := 0.0
	for _, to := range maturities {
		switch {
		case forwards:
			h.addPanel(horizon{time: float64(core.Periods(to, period)) * period, weight: 1})
		case period > 0:
			h.addPeriods(core.Periods(from, period), core.Periods(to, period), period)
			to = float64(core.Periods(to, period)) * period
		default:
			h.addQuadrature(math.Sqrt(from), math.Sqrt(to))
		}
		h.ends, h.scales, from = append(h.ends, h.panels), append(h.scales, 1/to), to
	}
	return h, nil
}

func (h *horizons) addPanel(nodes ...horizon) {
	for k, node := range nodes {
		node.place = h.panels*h.depth + k
		h.nodes = append(h.nodes, node)
	}
	h.panels++
}

func (h *horizons) addPeriods(from, to int, period float64) {
	for ; from < to; from += panelNodes {
		var nodes [panelNodes]horizon
		for k := range nodes {
			nodes[k] = horizon{time: float64(from+k) * period, weight: period}
		}
		h.addPanel(nodes[:min(panelNodes, to-from)]...)
	}
}

// addQuadrature works in √time, in which the shadow rate's deviation grows evenly.
func (h *horizons) addQuadrature(from, to float64) {
	panels := math.Ceil((to - from) / panelWidth)
	width := (to - from) / panels
	for p := range int(panels) {
		var nodes [panelNodes]horizon
		for k, x := range unitNodes {
			root := from + width*(float64(p)+x)
			nodes[k] = horizon{time: root * root, weight: 2 * root * width * unitWeights[k]}
		}
		h.addPanel(nodes[:]...)
	}
}

// size is the length of a row over the nodes, with its padding.
func (h *horizons) size() int { return simd.Pad(h.panels * h.depth) }

// average sums the weighted terms of each maturity, and writes the results stride apart.
func (h *horizons) average(out []float64, stride int, terms []float64) {
	if !h.cumulative {
		for m := range h.ends {
			out[m*stride] = terms[m]
		}
		return
	}
	total, p := 0.0, 0
	for m, end := range h.ends {
		for ; p < end; p++ {
			t := (*[panelNodes]float64)(terms[p*panelNodes:])
			total += (t[0] + t[1]) + (t[2] + t[3]) + (t[4] + t[5])
		}
		out[m*stride] = total * h.scales[m]
	}
}

// spread is the transpose of average.
func (h *horizons) spread(terms, in []float64, stride int) {
	clear(terms[h.panels*h.depth:])
	if !h.cumulative {
		for m := range h.ends {
			terms[m] = in[m*stride]
		}
		return
	}
	total, m := 0.0, len(h.ends)-1
	for p := h.panels - 1; p >= 0; p-- {
		for ; m >= 0 && h.ends[m] > p; m-- {
			total += in[m*stride] * h.scales[m]
		}
		t := (*[panelNodes]float64)(terms[p*panelNodes:])
		t[0], t[1], t[2], t[3], t[4], t[5] = total, total, total, total, total, total
	}
}
