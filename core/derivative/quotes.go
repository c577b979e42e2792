package derivative

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/derivative/internal/fourier"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Quote is the normal volatility, as a decimal, of an at-the-money European swaption or cap.
type Quote struct {
	Kind          Kind // Swaption or Cap
	Expiry, Tenor float64
	Frequency     int
	NormalVol     float64
}

// Instrument is what is quoted, with a face of 1.
func (q Quote) Instrument() Instrument {
	in := Instrument{Name: fmt.Sprintf("%s x %s", core.MaturityLabel(q.Expiry), core.MaturityLabel(q.Tenor)), Kind: q.Kind, Face: 1,
		Expiry: q.Expiry, Tenor: q.Tenor, Frequency: q.Frequency, AtTheMoney: true}
	if q.Kind == Swaption {
		in.Side = Payer
	}
	return in
}

// quoted is quotes that have been taken apart on a curve.
type quoted struct {
	quotes []Quote
	terms  []*terms
	trades []claim.Trade
}

func newQuoted(quotes []Quote, curve *Curve, spec *core.Spec) (*quoted, error) {
	q := &quoted{quotes: quotes}
	for _, quote := range quotes {
		in := quote.Instrument()
		err := in.Check()
		switch {
		case err != nil:
		case quote.Kind != Swaption && quote.Kind != Cap:
			err = core.Invalidf("only swaptions and caps can be quoted")
		case !(quote.NormalVol >= 1e-4 && quote.NormalVol <= 0.15):
			err = core.Invalidf("its normal volatility is %g bp, which is not from 1 to 1500; check the units", 1e4*quote.NormalVol)
		default:
			if err := curve.Covers(in.End(), in.label()); err != nil {
				return nil, err
			}
			err = q.add(&in, curve, spec)
		}
		if err != nil {
			return nil, named(in.label(), err)
		}
	}
	return q, nil
}

func (q *quoted) add(in *Instrument, curve *Curve, spec *core.Spec) error {
	t, err := in.takeApart(curve.Discount)
	if err != nil {
		return err
	}
	if t.keepTimeValue(); len(t.options) == 0 {
		return core.Invalidf("it expires today, so it has no volatility")
	}
	q.terms, q.trades = append(q.terms, t), append(q.trades, t.options)
	return t.roundToPeriods(spec)
}

// roughMethod is the quickest way to all the quotes at once. With one state, the PDE is quicker than
// the transform, and truer.
func (e *evaluated) roughMethod() Method {
	if method := e.methods(true)[0]; method != Transform || len(e.live) > 1 {
		return method
	}
	return PDE
}

// roughVols is quick, and smooth in the parameters.
func (q *quoted) roughVols(ctx context.Context, e *evaluated) ([]float64, error) {
	request := claim.Request{Level: 1}
	var each func(claim.Trade) (claim.Result, error)
	var results []claim.Result
	var err error
	switch e.roughMethod() {
	case Gaussian:
		m := e.gaussianModel()
		each = func(trade claim.Trade) (claim.Result, error) { return m.Value(ctx.Err, trade, request) }
	case Transform:
		var m *fourier.Model
		m, err = fourier.New(&e.narrow, pick(e.Point.State, e.live), q.trades...)
		each = func(trade claim.Trade) (claim.Result, error) { return m.Value(ctx, trade, request) }
	case PDE:
		results, err = e.inductionModel().Value(ctx, q.trades, request)
	default:
		results, err = e.simulation(simulate.Run{Paths: 1024, Seed: 1}).Value(ctx, q.trades, nil)
	}
	vols := make([]float64, len(q.trades))
	for i := 0; err == nil && i < len(vols); i++ {
		var r claim.Result
		if each == nil {
			r = results[i]
		} else {
			r, err = each(q.trades[i])
		}
		vols[i] = q.terms[i].normalVol(max(r.Value, 1e-14))
	}
	return vols, err
}

// vols are as accurate as [Price] makes them by default.
func (q *quoted) vols(ctx context.Context, e *evaluated) ([]float64, error) {
	jobs := make([]*job, len(q.trades))
	for i, trade := range q.trades {
		in := q.quotes[i].Instrument()
		jobs[i] = &job{trade: trade, method: e.methods(true)[0], label: in.label(), request: claim.Request{Tolerance: 1e-4 * DefaultToleranceBP}}
	}
	err := e.run(ctx, jobs, simulate.Run{Paths: DefaultPaths})
	vols := make([]float64, len(jobs))
	for i, j := range jobs {
		vols[i] = q.terms[i].normalVol(max(j.result.Value, 1e-14))
	}
	return vols, err
}

// errorsBP is the model's volatilities less the quotes.
func (q *quoted) errorsBP(vols []float64) []float64 {
	errors := slices.Clone(vols)
	for i, quote := range q.quotes {
		errors[i] = 1e4 * (vols[i] - quote.NormalVol)
	}
	return errors
}

func (q *quoted) rmseBP(vols []float64) float64 {
	var squares float64
	for _, v := range q.errorsBP(vols) {
		squares += v * v
	}
	return math.Sqrt(squares / float64(len(vols)))
}
