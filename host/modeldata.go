package host

import "context"

// conform brings the panel into the form that the model declares; see [core.DataForm].
func (s *sample) conform(context.Context, purpose) error { return nil }

// completeEnds drops dates at either end that the model cannot use.
func (s *sample) completeEnds(purpose) error { return nil }
