package optimize

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/tenor-rates/tenor/internal/parallel"
)

// Optimum is a local maximum that a multi-start has met.
type Optimum[P Located] struct {
	Summit[P]
	Climbs int // that ended here
}

// Optima collects the distinct local maxima of a multi-start.
type Optima[P Located] struct {
	// Same says whether two climbs have ended at one local maximum.
	Same func(a, b Summit[P]) bool
	// List is in order of height, highest first.
	List []*Optimum[P]
	// Rejection is that of the first start to be rejected. It explains an empty list.
	Rejection error
}

// Record adds the end of some climbs.
func (o *Optima[P]) Record(top Summit[P], climbs int) {
	i := slices.IndexFunc(o.List, func(known *Optimum[P]) bool { return o.Same(known.Summit, top) })
	if i < 0 {
		i, o.List = len(o.List), append(o.List, &Optimum[P]{Summit: top})
	}
	if o.List[i].Climbs += climbs; top.At.point().Value > o.List[i].At.point().Value {
		o.List[i].Summit = top
	}
	slices.SortStableFunc(o.List, func(a, b *Optimum[P]) int { return cmp.Compare(b.At.point().Value, a.At.point().Value) })
}

// Take ends a stage: it returns the highest few, and forgets them all.
func (o *Optima[P]) Take(most int) []*Optimum[P] {
	taken := o.List[:min(most, len(o.List))]
	o.List = nil
	return taken
}

// Restore puts back what Take has returned, ahead of those found since.
func (o *Optima[P]) Restore(taken []*Optimum[P]) {
	for _, known := range slices.Concat(taken, o.Take(len(o.List))) {
		o.Record(known.Summit, known.Climbs)
	}
}

// Wave makes independent climbs in parallel, and records them in order.
func (o *Optima[P]) Wave(count int, climb func(i int) (Summit[P], error)) error {
	return o.wave(count, climb, func(int) int { return 1 })
}

// Polish replaces each of the highest few by the end of a further climb from it, and drops those
// from which that climb is rejected.
func (o *Optima[P]) Polish(few int, climb func(from Summit[P]) (Summit[P], error)) error {
	all := o.Take(len(o.List))
	few = min(few, len(all))
	err := o.wave(few, func(i int) (Summit[P], error) { return climb(all[i].Summit) }, func(i int) int { return all[i].Climbs })
	for _, rest := range all[few:] {
		o.Record(rest.Summit, rest.Climbs)
	}
	return err
}

func (o *Optima[P]) wave(count int, climb func(i int) (Summit[P], error), weight func(i int) int) error {
	summits, rejections := make([]Summit[P], count), make([]error, count)
	// One climb more than cores fills the time spent waiting for another process.
	err := parallel.Limit(runtime.GOMAXPROCS(0)+1, count, func(i int) error {
		summits[i], rejections[i] = climb(i)
		return IgnoreRejection(rejections[i])
	})
	if err != nil {
		return err
	}
	for i, top := range summits {
		if o.Rejection = cmp.Or(o.Rejection, rejections[i]); rejections[i] == nil && !top.Abandoned {
			o.Record(top, weight(i))
		}
	}
	return nil
}
