package cli

import (
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/tenor-rates/tenor/host"
)

// progress is a bar on a terminal's standard error. Quick work never shows it, and whatever is
// printed takes it away until the work next advances.
type progress struct {
	mu        sync.Mutex
	latest    atomic.Pointer[host.Progress]
	timer     *time.Timer // nil while stopped
	container *mpb.Progress
	bar       *mpb.Bar
}

var onTerminal = sync.OnceValue(func() bool { return term.IsTerminal(int(os.Stderr.Fd())) })

func (p *progress) update(now host.Progress) {
	if driver.advance(now) || !onTerminal() {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.latest.Store(&now); p.timer == nil {
		p.timer = time.AfterFunc(700*time.Millisecond, p.appear)
	}
	p.show()
}

func (p *progress) appear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil || p.bar != nil {
		return
	}
	p.container = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(30))
	p.bar = p.container.AddBar(0, mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return p.latest.Load().Task + " " })),
		mpb.AppendDecorators(decor.CountersNoUnit("%d/%d  "), decor.Elapsed(decor.ET_STYLE_GO),
			decor.Any(func(decor.Statistics) string { return "  " + p.latest.Load().Detail })))
	p.show()
}

func (p *progress) show() {
	if now := p.latest.Load(); p.bar != nil {
		p.bar.SetTotal(int64(now.Total), false)
		p.bar.SetCurrent(int64(now.Done))
	}
}

func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
		p.timer = nil
	}
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
		p.bar = nil
	}
}
