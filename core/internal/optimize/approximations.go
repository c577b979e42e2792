package optimize

import "math"

// approximations watches a climb on an objective that renews its approximation as the point moves.
// Along a flat ridge the approximation's error gives a slope of its own, and a climb would follow one
// such slope after another for ever.
type approximations struct {
	// highest and last are values on new approximations. setbacks counts those since the highest that
	// were no better than the one before.
	highest, last float64
	setbacks      int
	// pen, once set, is the point that the climb must stay near.
	pen []float64
}

// penShare is the part of a stride that a climb may stray from its pen.
const penShare = 0.25

// renewed takes note of a point with a new approximation. If the gains keep vanishing on renewal,
// they were that error, and the climb is confined to where this approximation is at its best.
func (a *approximations) renewed(at *Point, goal Goal) {
	const patience = 3
	if at.Value > a.highest+goal.Gain {
		a.highest, a.setbacks = at.Value, 0
	} else if at.Value <= a.last+goal.Gain {
		a.setbacks++
	}
	if a.last = at.Value; a.setbacks >= patience && a.pen == nil {
		a.pen = at.X
	}
}

// confine narrows the limits' rows to the pen, if there is one.
func (a *approximations) confine(rows []Row, at *Point) {
	for i, moved := range a.strayed(at) {
		room := penShare * at.Stride[i]
		rows[2*i].Slack, rows[2*i+1].Slack = min(rows[2*i].Slack, max(room+moved, 0)), min(rows[2*i+1].Slack, max(room-moved, 0))
	}
}

// confined lists the axes on which a point is at or near the edge of the pen.
func (a *approximations) confined(at *Point) (axes []int) {
	for i, moved := range a.strayed(at) {
		if math.Abs(moved) > 0.9*penShare*at.Stride[i] {
			axes = append(axes, i)
		}
	}
	return axes
}

func (a *approximations) strayed(at *Point) []float64 {
	if a.pen == nil {
		return nil
	}
	return at.Space.Between(a.pen, at.X)[:len(at.Stride)]
}
