package wire

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// FromMatrix encodes a matrix. Ragged rows give a size that the receiver refuses.
func FromMatrix(m core.Matrix) *pb.Matrix {
	if len(m) == 0 {
		return nil
	}
	if slices.ContainsFunc(m, func(row []float64) bool { return len(row) != len(m[0]) }) {
		return &pb.Matrix{Data: m.Flat()}
	}
	return &pb.Matrix{Cols: int32(len(m[0])), Data: m.Flat()}
}

// FromVector encodes a vector.
func FromVector(v []float64) *pb.Vector { return &pb.Vector{Data: v} }

func fromValue(value any) *pb.Value {
	switch v := value.(type) {
	case bool:
		return &pb.Value{Kind: &pb.Value_Flag{Flag: v}}
	case float64:
		return &pb.Value{Kind: &pb.Value_Number{Number: v}}
	case string:
		return &pb.Value{Kind: &pb.Value_Text{Text: v}}
	}
	return nil
}

// FromModel encodes the name of a model.
func FromModel(variant string, options core.Options) *pb.Model {
	m := &pb.Model{Variant: variant, Options: map[string]*pb.Value{}}
	for name, value := range options {
		m.Options[name] = fromValue(value)
	}
	return m
}

// FromFamily encodes a family's catalogue.
func FromFamily(f core.Family) *pb.InfoResponse {
	return &pb.InfoResponse{Name: f.Name, Version: f.Version, Variants: Map(f.Variants, func(v core.Variant) *pb.Variant {
		return &pb.Variant{Name: v.Name, Summary: v.Summary, Options: Map(v.Options, func(o core.Option) *pb.Option {
			return &pb.Option{Name: o.Name, Meaning: o.Meaning, Default: fromValue(o.Default), Choices: o.Choices, Counts: o.Counts}
		})}
	})}
}

// FromDescription encodes a description.
func FromDescription(d core.Description) *pb.DescribeResponse {
	return &pb.DescribeResponse{ApproximationBp: d.ApproximationBP, OwnNoise: d.OwnNoise,
		CommonNoise: d.CommonNoise, AllowsArbitrage: d.AllowsArbitrage, NeedsCurve: d.NeedsCurve,
		Series: Map(d.Series, fromRole), Data: fromDataForm(d.Data), Portfolios: fromPortfolios(d.Portfolios),
		Params: Map(d.Params, func(p core.Param) *pb.Param {
			return &pb.Param{Name: p.Name, Meaning: p.Meaning, Domain: pb.Domain(p.Domain), Default: p.Default, Scale: p.Scale,
				Held: p.Held, Refinement: p.Refinement, Physical: p.Physical, Stage: int32(p.Stage)}
		}),
		States: Map(d.States, func(s core.State) *pb.State {
			return &pb.State{Name: s.Name, Meaning: s.Meaning, NonNegative: s.NonNegative, Diffuse: s.Diffuse, Auxiliary: s.Auxiliary, Series: s.Series}
		}),
		Restrictions: Map(d.Restrictions, func(r core.Restriction) *pb.Restriction {
			return &pb.Restriction{Name: r.Name, Formula: r.Formula, Equality: r.Equality, Advisory: r.Advisory, Advice: r.Advice, Tolerance: r.Tolerance}
		})}
}

func fromRole(r core.Role) *pb.Role { return &pb.Role{Name: r.Name, Meaning: r.Meaning} }

func fromDataForm(f core.DataForm) *pb.DataForm {
	out := &pb.DataForm{Monthly: f.Monthly, Maturities: f.Maturities, Forwards: f.Forwards}
	if f.Splice != nil {
		out.Splice = &pb.Splice{Series: fromRole(f.Splice.Series), Before: int32(f.Splice.Before)}
	}
	return out
}

func fromPortfolios(p *core.Portfolios) *pb.Portfolios {
	if p == nil {
		return nil
	}
	return &pb.Portfolios{Shortest: p.Shortest, Returns: p.Returns}
}

func fromNormal(n *core.Normal) *pb.Normal {
	if n == nil {
		return nil
	}
	return &pb.Normal{Mean: n.Mean, Cov: FromMatrix(n.Cov)}
}

// FromSummary encodes a summary of the data.
func FromSummary(s core.Summary) *pb.Summary {
	return &pb.Summary{Maturities: s.Maturities, Mean: s.Mean, Sd: s.SD, Min: s.Min, Volatility: s.Volatility, Step: s.Step, Span: s.Span, Fixed: s.Fixed,
		Series: Map(s.Series, func(s core.Series) *pb.Series { return &pb.Series{Name: s.Name, Values: s.Values} })}
}

// FromEvaluation encodes an evaluation.
func FromEvaluation(e core.Evaluation) *pb.Evaluation {
	out := &pb.Evaluation{Left: Map(e.Sides, func(s core.Sides) float64 { return s.Left }), Right: Map(e.Sides, func(s core.Sides) float64 { return s.Right })}
	if e.Rejected != nil {
		out.Rejected = e.Rejected.Error()
		return out
	}
	if out.Spec = fromSpec(&e.Spec); e.Loadings != nil {
		out.Loadings = FromLoadings(*e.Loadings)
	}
	return out
}

// FromLoadings encodes loadings.
func FromLoadings(l core.Loadings) *pb.Loadings {
	return &pb.Loadings{Intercept: l.Intercept, Slope: FromMatrix(l.Slope), Quadratic: Map(l.Quadratic, FromMatrix)}
}

func fromSpec(s *core.Spec) *pb.Spec {
	floored := s.Rate.Floor != nil && !s.OwnYields // see host_prices in the protocol
	return &pb.Spec{Period: s.Period, P: fromDynamics(&s.P), Q: fromDynamics(&s.Q), RiskPrice: s.RiskPrice, First: fromNormal(s.First),
		OwnYields: s.OwnYields || floored, HostPrices: floored,
		Rate: &pb.ShortRate{Constant: s.Rate.Constant, Linear: s.Rate.Linear, Quadratic: FromMatrix(s.Rate.Quadratic), Floor: s.Rate.Floor,
			Blocks: Map(s.Rate.Blocks, func(b core.Block) *pb.Block {
				return &pb.Block{States: Map(b.States, func(i int) int32 { return int32(i) }), Kinks: Map(b.Kinks, FromVector), Powers: b.Powers}
			})},
		Observations: Map(s.Observations, func(o core.Observation) *pb.Observation {
			return &pb.Observation{Series: o.Series, Intercept: o.Intercept, Loading: o.Loading, Noise: fromNoise(&o.Noise), Lead: int32(o.Lead), Burn: int32(o.Burn)}
		}),
		YieldNoise: fromNoise(s.YieldNoise)}
}

func fromDynamics(d *core.Dynamics) *pb.Dynamics {
	return &pb.Dynamics{Drift: d.Drift, Reversion: FromMatrix(d.Reversion), Volatility: FromMatrix(d.Volatility),
		VarianceBase: d.VarianceBase, VarianceSlope: FromMatrix(d.VarianceSlope),
		Jumps: Map(d.Jumps, func(j core.Jump) *pb.Jump { return &pb.Jump{State: int32(j.State), Rate: j.Rate, Sd: j.SD} })}
}

func fromNoise(n *core.Noise) *pb.Noise {
	if n == nil {
		return nil
	}
	return &pb.Noise{Constant: n.Constant, Weights: n.Weights, Lagged: n.Lagged}
}
