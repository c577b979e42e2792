package loader

import (
	"sync"
	"time"
)

// longestTick is the most that one pause can take from a timeout.
const longestTick = 100 * time.Millisecond

// runningTimer measures only the time during which this process runs. The system's clock goes on
// through Ctrl-Z or a suspended job, so the timer counts short ticks, however late each one comes.
type runningTimer struct {
	mu      sync.Mutex
	timer   *time.Timer
	stopped bool
	expired bool
}

// afterRunning calls expire once this process has run for the timeout, unless the timer is stopped first.
func afterRunning(timeout time.Duration, expire func()) *runningTimer {
	t, tick := &runningTimer{}, min(timeout/10+1, longestTick)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.timer = time.AfterFunc(tick, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		switch timeout -= tick; {
		case t.stopped:
		case timeout > 0:
			t.timer.Reset(tick)
		default:
			t.expired = true
			expire()
		}
	})
	return t
}

// stop ends the timer, and reports whether it had expired.
func (t *runningTimer) stop() (expired bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stopped = true
	t.timer.Stop()
	return t.expired
}
