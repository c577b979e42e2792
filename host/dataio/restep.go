package dataio

import "slices"

// WithStep returns the same data under another rule for its time steps; see [Options.Step].
func (d *Data) WithStep(rule string) (*Data, error) {
	out, panel := *d, *d.Panel
	out.Panel, out.Notes, out.Warnings = &panel, slices.Clip(d.Notes), slices.Clip(d.Warnings)
	return &out, out.setSteps(rule)
}
