package optimize

import "math"

// approximations watches a climb on an objective that renews its approximation as the point moves.
// Along a flat ridge the approximation's error gives a slope of its own, and a climb would follow one
// such slope after another for ever.
type approximations struct {
	// highest is the best value on a new approximation, and setbacks counts the renewals since.
	highest  float64
	setbacks int
	// pen, once set, is the point that the climb must stay near.
	pen []float64
}

// renewed takes note of a point with a new approximation. If the gains keep vanishing on renewal,
// they were that error, and the climb is confined to where this approximation is at its best.
func (a *approximations) renewed(at *Point, goal Goal) {
	const patience = 3
	if a.setbacks++; at.Value > a.highest+goal.Gain {
		a.highest, a.setbacks = at.Value, 0
	}
	if a.setbacks >= patience && a.pen == nil {
		a.pen = at.X
	}
}

// confine narrows the limits' rows to the pen, if there is one.
func (a *approximations) confine(rows []Row, at *Point) {
	const share = 0.25 // of a stride
	if a.pen == nil {
		return
	}
	for i, moved := range at.Space.Between(a.pen, at.X)[:len(at.Stride)] {
		if room := share * at.Stride[i]; !math.IsInf(room, 1) {
			rows[2*i].Slack, rows[2*i+1].Slack = min(rows[2*i].Slack, max(room+moved, 0)), min(rows[2*i+1].Slack, max(room-moved, 0))
		}
	}
}
