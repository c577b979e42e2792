package core

import (
	"context"
	"errors"
)

// Batch asks for a model at several parameter vectors at once.
type Batch struct {
	Params [][]float64
	// Maturities, if any, ask for closed-form loadings too, where the model has them.
	Maturities []float64
}

// Evaluation is a model at one parameter vector.
type Evaluation struct {
	Params   []float64
	Sides    []Sides // by restriction; present even if the point is rejected
	Spec     Spec
	Loadings *Loadings // nil without a closed form
	Rejected error     // why there is no Spec; it matches [ErrInvalid]
}

// Batcher is a model that answers a whole batch in one call, as one in another process does.
type Batcher interface {
	EvaluateBatch(ctx context.Context, batch Batch) ([]Evaluation, error)
}

// Evaluate is the way to call a model: it uses whichever optional abilities the model has, and
// checks the answers against the model's description d.
func Evaluate(ctx context.Context, m Model, d Description, batch Batch) ([]Evaluation, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, params := range batch.Params {
		if err := d.CheckDomains(params); err != nil {
			return nil, err
		}
	}
	out, err := evaluateUnchecked(ctx, m, batch)
	if err != nil {
		return nil, err
	}
	if len(out) != len(batch.Params) {
		return nil, Faultf("%d answers to %d parameter vectors", len(out), len(batch.Params))
	}
	for i := range out {
		e := &out[i]
		e.Params = batch.Params[i]
		if len(e.Sides) != len(d.Restrictions) {
			return nil, Faultf("it evaluates %d restrictions and describes %d", len(e.Sides), len(d.Restrictions))
		}
		if e.Rejected != nil {
			continue
		}
		err := e.Spec.Validate(len(d.States))
		if err == nil {
			err = d.fits(&e.Spec)
		}
		if err == nil && e.Loadings != nil {
			err = e.Loadings.Validate(len(batch.Maturities), len(d.States))
		}
		if err != nil && !errors.Is(err, ErrInvalid) {
			return nil, err
		}
		e.Rejected = err
	}
	return out, nil
}

func evaluateUnchecked(ctx context.Context, m Model, batch Batch) ([]Evaluation, error) {
	if b, ok := m.(Batcher); ok {
		return b.EvaluateBatch(ctx, batch)
	}
	return batch.Answer(m), nil
}

// Answer calls the model on each parameter vector, with no checks. It serves those who implement
// [Batcher]; others call [Evaluate].
func (batch Batch) Answer(m Model) []Evaluation {
	out := make([]Evaluation, len(batch.Params))
	for i, params := range batch.Params {
		e := &out[i]
		if r, ok := m.(Restricted); ok {
			e.Sides = r.Sides(params)
		}
		var err error
		if e.Spec, err = m.Specify(params); err != nil {
			e.Rejected = Invalidf("%w", err)
			continue
		}
		if c, ok := m.(ClosedForm); ok && len(batch.Maturities) > 0 {
			loadings := c.Loadings(params, batch.Maturities)
			e.Loadings = &loadings
		}
	}
	return out
}

// Admit evaluates one parameter vector, and returns an error that names the cause if it is out
// of range, breaks a restriction or is rejected by the model.
func Admit(ctx context.Context, m Model, params, maturities []float64) (Evaluation, error) {
	d := m.Describe()
	out, err := Evaluate(ctx, m, d, Batch{Params: [][]float64{params}, Maturities: maturities})
	if err != nil {
		return Evaluation{}, err
	}
	for i, r := range d.Restrictions {
		if !r.Advisory && !r.Holds(out[0].Sides[i]) {
			return Evaluation{}, Invalidf("restriction %s", r.Breach(out[0].Sides[i]))
		}
	}
	return out[0], out[0].Rejected
}
