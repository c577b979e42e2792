package pde

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// focus is a place that draws nodes: their density falls off as 1/distance beyond the width.
type focus struct{ at, width float64 }

// stretch maps a state to a coordinate in which the nodes are evenly spaced. The map is smooth,
// so central differences keep their order and their errors extrapolate.
type stretch struct {
	foci []focus
	// floor, if its width is not zero, is the edge of a square-root state. Cells shrink
	// quadratically towards it, which makes up for the one-sided difference there.
	floor focus
	// anchor is a state that has a node.
	anchor float64
}

func (s *stretch) coordinate(x float64) (value, slope float64) {
	for _, f := range s.foci {
		value += math.Asinh((x - f.at) / f.width)
		slope += 1 / math.Hypot(x-f.at, f.width)
	}
	if s.floor.width > 0 {
		above := max(x-s.floor.at, 0)
		value += 2 * math.Asinh(math.Sqrt(above/s.floor.width))
		slope += 1 / math.Sqrt(above*(above+s.floor.width))
	}
	return value, slope
}

// state inverts the map by Newton's method within a bracket.
func (s *stretch) state(coordinate, low, high float64) float64 {
	x := (low + high) / 2
	for range 200 {
		value, slope := s.coordinate(x)
		next := x - (value-coordinate)/slope
		if math.Abs(value-coordinate) < 1e-10 {
			return next
		}
		if value < coordinate {
			low = x
		} else {
			high = x
		}
		if x = next; !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}

// span is a range of a stretch, cut into cells.
type span struct {
	stretch  *stretch // nil for even cells
	from, to float64  // states
	// below and above count the cells on each side of split.
	split        float64
	below, above float64
}

// cover returns whole cells of the given size that hold an interval, with a node at the anchor.
func (s *stretch) cover(from, to, cell float64) span {
	origin, _ := s.coordinate(s.anchor)
	side := func(end float64) (cells, reached float64) {
		if end == s.anchor {
			return 0, end
		}
		value, _ := s.coordinate(end)
		cells = max(math.Ceil(math.Abs(value-origin)/cell), 2)
		target := origin + math.Copysign(cells*cell, end-s.anchor)
		far := s.anchor + 100*(end-s.anchor)
		return cells, s.state(target, min(end, far), max(end, far))
	}
	p := span{stretch: s, split: s.anchor}
	p.below, p.from = side(from)
	p.above, p.to = side(to)
	return p
}

// fill returns a given number of cells that end just at the ends of an interval.
func (s *stretch) fill(from, to, cells float64) span {
	return span{stretch: s, from: from, to: to, split: from, above: cells}
}

func (p span) cells() float64 { return p.below + p.above }

// nodes cuts each cell into parts.
func (p span) nodes(parts int) []float64 {
	if p.stretch == nil {
		nodes := floats.Span(make([]float64, int(p.cells())*parts+1), p.from, p.to)
		nodes[len(nodes)-1] = p.to // despite rounding
		return nodes
	}
	nodes := []float64{p.from}
	extend := func(to float64, cells int) {
		start, _ := p.stretch.coordinate(nodes[len(nodes)-1])
		end, _ := p.stretch.coordinate(to)
		for i := 1; i < cells; i++ {
			nodes = append(nodes, p.stretch.state(start+(end-start)*float64(i)/float64(cells), nodes[len(nodes)-1], to))
		}
		if cells > 0 {
			nodes = append(nodes, to)
		}
	}
	extend(p.split, int(p.below)*parts)
	extend(p.to, int(p.above)*parts)
	return nodes
}
