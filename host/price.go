package host

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/internal/holdings"
)

// PriceOptions say what to price.
type PriceOptions struct {
	// Start gives the state, and the paths and seed of any simulation.
	Start
	// Portfolio is a portfolio file. Its holdings are added to Instruments.
	Portfolio   string
	Instruments []derivative.Instrument
	// ToleranceBP bounds each error, in basis points of face; by default 0.1.
	ToleranceBP float64
	// Method is by default the best for each instrument.
	Method derivative.Method
	// PricesOnly leaves out the sensitivities, which cost several times as much.
	PricesOnly bool
}

// Prices value a portfolio.
type Prices struct {
	Origin `json:"-"`
	// Keys are the maturities of the key rates.
	Keys        []float64   `json:"key_maturities"`
	Instruments []Valuation `json:"instruments"`
	Total       Value       `json:"total"`
	Warnings    []string    `json:"warnings"`
}

// Value is an amount of money and its sensitivities; see [derivative.Valuation].
type Value struct {
	Price float64 `json:"price"`
	// Error is an estimate, or for Monte Carlo a standard error. A total's is the sum of its parts'.
	Error float64 `json:"error"`
	// DV01 is the sum of KeyRates: the change in Price if every zero yield rises by a basis point.
	DV01     Number    `json:"dv01"`
	KeyRates []float64 `json:"key_rates"`
	// Vega is the change in Price if the model's volatilities rise by 1% of themselves.
	Vega Number `json:"vega"`
}

// Valuation is one holding's value.
type Valuation struct {
	Name string          `json:"name"`
	Kind derivative.Kind `json:"kind"`
	Face float64         `json:"face"`
	Value
	Method    string `json:"method"`
	Strike    Number `json:"strike"`
	Forward   Number `json:"forward"`
	NormalVol Number `json:"normal_vol"`
	BlackVol  Number `json:"black_vol"`
}

// Price values bonds and options. To price on a market curve, call it on [Model.Shifted].
func (m *Model) Price(ctx context.Context, options PriceOptions) (*Prices, error) {
	instruments := list(options.Instruments)
	if options.Portfolio != "" || len(instruments) == 0 {
		read, err := holdings.ReadInstruments(options.Portfolio)
		if err != nil {
			return nil, err
		}
		instruments = append(instruments, read...)
	}
	if err := m.needsNoArbitrage("tenor price"); err != nil {
		return nil, err
	}
	o, err := m.pricingOrigin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	model, err := o.inMarket()
	if err != nil {
		return nil, err
	}
	prices, err := derivative.Price(ctx, model, instruments, derivative.Settings{ToleranceBP: options.ToleranceBP, Sensitivities: !options.PricesOnly,
		Method: options.Method, Run: o.paths(derivative.DefaultPaths)})
	if err != nil {
		return nil, err
	}
	// On a market curve, a bond owes nothing to the model.
	var longest float64
	for _, in := range instruments {
		if in.Kind != derivative.Bond || model.Curve == nil {
			longest = max(longest, in.End())
		}
	}
	m.checkReach(longest)
	if longest > 0 {
		if err := o.checkShift(ctx, longest); err != nil {
			return nil, err
		}
	}
	out := &Prices{Origin: o.describe(), Keys: list(prices.Keys), Warnings: list(prices.Warnings), Total: Value{KeyRates: make([]float64, len(prices.Keys))}}
	for i, v := range prices.Valuations {
		value := Value{Price: v.Price, Error: v.Error, DV01: Number(floats.Sum(v.KeyRates)), KeyRates: list(v.KeyRates), Vega: Number(v.Vega)}
		if options.PricesOnly {
			value.DV01 = undefined
		}
		in, total := instruments[i], &out.Total
		out.Instruments = append(out.Instruments, Valuation{in.Name, in.Kind, in.Face, value, v.Method, Number(v.Strike), Number(v.Forward), Number(v.NormalVol), Number(v.BlackVol)})
		total.Price, total.Error, total.DV01, total.Vega = total.Price+value.Price, total.Error+value.Error, total.DV01+value.DV01, total.Vega+value.Vega
		floats.Add(total.KeyRates, value.KeyRates)
	}
	return out, nil
}
