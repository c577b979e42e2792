package pde

import "sync"

// arena hands out the work space of one solve. A fit makes thousands, and fresh memory for each
// would cost a sixth of their time.
type arena struct {
	memory []float64
	used   int
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

func newArena() *arena { return arenas.Get().(*arena) }

// zeros returns values that last until release.
func (a *arena) zeros(n int) []float64 {
	values := a.scratch(n)
	clear(values)
	return values
}

// scratch is zeros for a caller who will overwrite every value.
func (a *arena) scratch(n int) []float64 {
	const cacheLine = 8 // vectors that straddle two load more slowly
	from := a.used
	if a.used += (n + cacheLine - 1) / cacheLine * cacheLine; a.used > len(a.memory) {
		return make([]float64, n)
	}
	return a.memory[from : from+n : from+n]
}

func (a *arena) release() {
	const largestKept = 1 << 21
	if a.used > len(a.memory) && a.used <= largestKept {
		a.memory = make([]float64, a.used+a.used/4)
	}
	a.used = 0
	arenas.Put(a)
}
