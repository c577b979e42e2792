package likelihood

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// passes shares a filter on one panel among goroutines.
type passes struct {
	filter core.Filter
	panel  *core.Panel
	// slots has one entry for each worker; an empty one is prepared on first use.
	slots chan core.FilterPass
}

func newPasses(filter core.Filter, panel *core.Panel, workers int) *passes {
	p := &passes{filter, panel, make(chan core.FilterPass, workers)}
	for range cap(p.slots) {
		p.slots <- nil
	}
	return p
}

// run filters a system, and hands the result to use before the pass serves anyone else.
func (p *passes) run(ctx context.Context, system *core.System, want core.Want, use func(*core.Filtered)) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	pass := <-p.slots
	defer func() { p.slots <- pass }()
	if pass == nil {
		if pass, err = p.filter.Prepare(p.panel); err != nil {
			pass = nil
			return err
		}
	}
	out, err := pass.Run(system, want)
	if err == nil {
		use(out)
	}
	return err
}

// byDate returns each system's log-likelihood by date.
func (p *passes) byDate(ctx context.Context, systems []*core.System) (core.Matrix, error) {
	rows := core.NewMatrix(len(systems), len(p.panel.Dates))
	if _, own := systems[0].Curve.(*yieldmap.Own); !own {
		return rows, parallel.Each(len(systems), func(i int) error {
			return p.run(ctx, systems[i], core.Want{ByDate: true}, func(out *core.Filtered) { copy(rows[i], out.ByDate) })
		})
	}
	curves := make([]*yieldmap.Own, len(systems))
	for i, s := range systems {
		curves[i] = s.Curve.(*yieldmap.Own)
	}
	return rows, yieldmap.Lockstep(curves, func(i int, curve core.Curve) error {
		system := *systems[i]
		system.Curve = curve
		return newPasses(p.filter, p.panel, 1).run(ctx, &system, core.Want{ByDate: true}, func(out *core.Filtered) { copy(rows[i], out.ByDate) })
	})
}
