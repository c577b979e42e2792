package simulate

import "github.com/tenor-rates/tenor/core"

// ByState is the states with a row for each state and a column for each path. It is not a copy: it
// must not change, and lasts until the next Advance.
func (w *Walker) ByState() core.Matrix { return w.x[:w.scheme.states] }
