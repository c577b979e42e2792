package host

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// PanelOptions say how to simulate a panel.
type PanelOptions struct {
	Start
	// ErrorDecay, if set, draws persistent errors with that decay, a year, in place of the model's own.
	ErrorDecay float64
	// Out, if set, is a CSV file that gets the panel.
	Out string
}

// SimulatedPanel is a panel of noisy yields that a model made up.
type SimulatedPanel struct {
	Origin
	Panel *core.Panel
	seed  uint64
}

// WriteCSV writes the panel under a line that says where it came from.
func (p *SimulatedPanel) WriteCSV(w io.Writer) error {
	return dataio.WritePanel(w, p.Panel, fmt.Sprintf("%s from %s, seed %d.", outdir.SimulatedMark, p.Model, p.seed))
}

// SimulatePanel draws one noisy panel under P that has the dates, maturities and gaps of some data.
func (m *Model) SimulatePanel(ctx context.Context, like *Data, options PanelOptions) (*SimulatedPanel, error) {
	if options.UncertainParams || options.Anchor == AnchorData {
		return nil, core.Invalidf("--like draws one panel at the model's parameters; leave out --parameter-uncertainty and --anchor")
	}
	if err := m.checkOut(options.Out, outdir.SimulatedPanel, like.paths()...); err != nil {
		return nil, err
	}
	if strings.EqualFold(filepath.Ext(options.Out), ".parquet") {
		m.host.warn("--like writes CSV, although " + options.Out + " is named as Parquet; end the name in .csv")
	}
	o, err := m.origin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	m.usingP(&o.eval.Spec)
	s, err := m.sample(ctx, like, toImitate)
	if err != nil {
		return nil, err
	}
	noise, err := m.noiseAt(s.panel.Maturities)
	if err != nil {
		return nil, err
	}
	law, err := s.errorLaw(options.ErrorDecay)
	if err != nil {
		return nil, err
	}
	source, err := simulate.NewPanelSource(ctx, m.impl, m.params, noise, s.panel, o.settings)
	if err == nil && law != nil {
		source, err = source.WithErrors(*law)
	}
	if err != nil {
		return nil, m.blame(err)
	}
	p := &SimulatedPanel{Origin: o.describe(), seed: options.Seed}
	if p.Panel, _, err = source.Draw(ctx, simulate.Stream(options.Seed, 0), o.state); err != nil {
		return nil, m.blame(err)
	}
	if options.Out != "" {
		err = atomicfile.WriteNamed(options.Out, p.WriteCSV)
	}
	return p, err
}
