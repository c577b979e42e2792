package estimate

import (
	"context"
	"runtime"

	"github.com/tenor-rates/tenor/core"
)

// passes shares a filter on one panel among goroutines.
type passes struct {
	filter core.Filter
	panel  *core.Panel
	// slots has one entry for each core; an empty one is prepared on first use.
	slots chan core.FilterPass
}

func newPasses(filter core.Filter, panel *core.Panel) *passes {
	p := &passes{filter, panel, make(chan core.FilterPass, runtime.GOMAXPROCS(0))}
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
