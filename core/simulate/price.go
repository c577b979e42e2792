package simulate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// MaxPaths is the most paths of one simulation.
const MaxPaths = 1_000_000_000

// Run says how much to simulate.
type Run struct {
	Paths int
	Seed  uint64
	// Progress, if set, is told how many paths are done, by one goroutine at a time.
	Progress func(done, total int)
}

// Check returns an error unless the number of paths is in range.
func (r Run) Check() error {
	if r.Paths < 4 || r.Paths > MaxPaths {
		return core.Invalidf("the number of paths is %d; it must be from 4 to %d", r.Paths, MaxPaths)
	}
	return nil
}

// Chunks works through the paths in chunks, on all cores, and hands the chunks' results to merge
// in order. Only a few are in memory at once.
func Chunks[T any](ctx context.Context, run Run, size int, work func(index, paths int) (T, error), merge func(T) error) error {
	const wave = 8
	for first := 0; first*size < run.Paths; first += wave {
		results := make([]T, min(wave, (run.Paths+size-1)/size-first))
		err := parallel.Each(len(results), func(i int) (err error) {
			if err = ctx.Err(); err == nil {
				results[i], err = work(first+i, min(size, run.Paths-(first+i)*size))
			}
			return err
		})
		for i := 0; err == nil && i < len(results); i++ {
			err = merge(results[i])
		}
		if err != nil {
			return err
		}
		if run.Progress != nil {
			run.Progress(min(run.Paths, (first+wave)*size), run.Paths)
		}
	}
	return nil
}

// Mean accumulates a sample's mean and its standard error, chunk by chunk.
type Mean struct {
	count, mean, squares float64
}

// PairMean summarises values that come in antithetic pairs, each of which is one draw.
func PairMean(values []float64) Mean {
	pairs := make([]float64, len(values)/2)
	for i := range pairs {
		pairs[i] = (values[2*i] + values[2*i+1]) / 2
	}
	if len(pairs) == 0 {
		return Mean{}
	}
	mean, variance := stat.PopMeanVariance(pairs, nil)
	return Mean{float64(len(pairs)), mean, max(0, variance) * float64(len(pairs))}
}

// Add merges another sample in.
func (m *Mean) Add(o Mean) {
	if o.count == 0 {
		return
	}
	gap, share := o.mean-m.mean, o.count/(m.count+o.count)
	*m = Mean{m.count + o.count, m.mean + gap*share, m.squares + o.squares + gap*gap*m.count*share}
}

// Estimate returns the mean and its standard error.
func (m Mean) Estimate() (mean, se float64) {
	return m.mean, math.Sqrt(m.squares / (m.count - 1) / m.count)
}

// Prices are Monte Carlo estimates, by maturity.
type Prices struct {
	Prices, Yields, YieldSE []float64
}

// priceChunk keeps a chunk in the cache, yet makes a call to a plugin worth its overhead.
const priceChunk = 1024

// Price estimates zero-coupon prices at a state by simulating under Q. The maturities must ascend.
func Price(ctx context.Context, model core.Model, e *core.Evaluation, state, maturities []float64, run Run) (*Prices, error) {
	if err := run.Check(); err != nil {
		return nil, err
	}
	scheme, err := NewScheme(model, withoutAuxiliary(e, model.Describe().Priced()), Q, maturities, true)
	if err != nil {
		return nil, err
	}
	totals := make([]Mean, len(maturities))
	err = Chunks(ctx, run, priceChunk, func(index, paths int) ([]Mean, error) {
		w := scheme.Start(Stream(run.Seed, uint64(index)), state[:scheme.states], paths)
		means, discounts := make([]Mean, len(maturities)), make([]float64, paths)
		for i := range means {
			if err := w.Advance(); err != nil {
				return nil, err
			}
			for p, integral := range w.Integrals() {
				discounts[p] = math.Exp(-integral)
			}
			means[i] = PairMean(discounts)
		}
		return means, nil
	}, func(means []Mean) error {
		for i, m := range means {
			totals[i].Add(m)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	out := &Prices{}
	for i, total := range totals {
		price, se := total.Estimate()
		term := e.Spec.Term(maturities[i])
		if !core.Positive.Contains(price) || !core.Real.Contains(se) || term == 0 {
			return nil, core.Invalidf("simulation cannot price maturity %s: the price is out of range", core.MaturityLabel(maturities[i]))
		}
		out.Prices, out.Yields, out.YieldSE = append(out.Prices, price), append(out.Yields, -math.Log(price)/term), append(out.YieldSE, se/price/term)
	}
	return out, nil
}

// withoutAuxiliary keeps the first n states of an affine model, since prices depend on no others.
func withoutAuxiliary(e *core.Evaluation, n int) *core.Evaluation {
	out := *e
	if n == len(e.Spec.P.Drift) || e.Spec.Rate.Linear == nil || !e.Spec.Rate.Affine() {
		return e
	}
	narrow := func(m core.Matrix) (rows core.Matrix) {
		for _, row := range m {
			rows = append(rows, row[:n])
		}
		return rows
	}
	for _, d := range []*core.Dynamics{&out.Spec.P, &out.Spec.Q} {
		d.Drift, d.Reversion, d.Volatility, d.VarianceSlope = d.Drift[:n], narrow(d.Reversion[:n]), d.Volatility[:n], narrow(d.VarianceSlope)
		d.Jumps = slices.DeleteFunc(slices.Clone(d.Jumps), func(j core.Jump) bool { return j.State >= n })
	}
	out.Spec.Rate.Linear = out.Spec.Rate.Linear[:n]
	return &out
}
