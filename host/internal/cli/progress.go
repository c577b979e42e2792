package cli

import (
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// progress is a bar on a terminal's standard error. Quick work never shows it.
type progress struct {
	mu          sync.Mutex
	done, total int
	detail      atomic.Value
	timer       *time.Timer
	container   *mpb.Progress
	bar         *mpb.Bar
	stopped     bool
}

func startProgress(title string) *progress {
	p := new(progress)
	p.detail.Store("")
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return p
	}
	p.timer = time.AfterFunc(700*time.Millisecond, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.stopped {
			return
		}
		p.container = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(30))
		p.bar = p.container.AddBar(0, mpb.PrependDecorators(decor.Name(title+" ")), mpb.AppendDecorators(decor.CountersNoUnit("%d/%d  "),
			decor.Elapsed(decor.ET_STYLE_GO), decor.Any(func(decor.Statistics) string { return "  " + p.detail.Load().(string) })))
		p.show()
	})
	return p
}

func (p *progress) show() {
	if p.bar != nil {
		p.bar.SetTotal(int64(p.total), false)
		p.bar.SetCurrent(int64(p.done))
	}
}

func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.total = done, total
	p.show()
}

func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped = true; p.timer != nil {
		p.timer.Stop()
	}
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
		p.bar = nil
	}
}
