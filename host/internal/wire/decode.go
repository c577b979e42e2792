package wire

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// Decoding accepts any message. Package core then checks the sizes, and words the fault.

// ToMatrix decodes a matrix. Entries that do not fill the columns become a single row.
func ToMatrix(m *pb.Matrix) core.Matrix {
	data, cols := m.GetData(), int(m.GetCols())
	if len(data) == 0 {
		return nil
	}
	if cols <= 0 || len(data)%cols != 0 {
		cols = len(data)
	}
	return core.MatrixOf(len(data)/cols, cols, data)
}

func toValue(v *pb.Value) any {
	switch kind := v.GetKind().(type) {
	case *pb.Value_Flag:
		return kind.Flag
	case *pb.Value_Number:
		return kind.Number
	}
	return v.GetText()
}

// ToOptions decodes a model's options.
func ToOptions(m *pb.Model) core.Options {
	options := core.Options{}
	for name, value := range m.GetOptions() {
		options[name] = toValue(value)
	}
	return options
}

// ToFamily decodes a catalogue. Its variants have no New.
func ToFamily(f *pb.InfoResponse) core.Family {
	return core.Family{Name: f.GetName(), Version: f.GetVersion(), Variants: Map(f.GetVariants(), func(v *pb.Variant) core.Variant {
		return core.Variant{Name: v.GetName(), Summary: v.GetSummary(), Options: Map(v.GetOptions(), func(o *pb.Option) core.Option {
			return core.Option{Name: o.GetName(), Meaning: o.GetMeaning(), Default: toValue(o.GetDefault()), Choices: o.GetChoices(), Counts: o.GetCounts()}
		})}
	})}
}

// ToDescription decodes a description.
func ToDescription(d *pb.DescribeResponse) core.Description {
	return core.Description{ApproximationBP: d.GetApproximationBp(), OwnNoise: d.GetOwnNoise(),
		CommonNoise: d.GetCommonNoise(), AllowsArbitrage: d.GetAllowsArbitrage(), NeedsCurve: d.GetNeedsCurve(),
		Series: Map(d.GetSeries(), toRole), Data: toDataForm(d.GetData()),
		Portfolios: optional(d.GetPortfolios(), func(p *pb.Portfolios) core.Portfolios {
			return core.Portfolios{Shortest: p.GetShortest(), Returns: p.GetReturns()}
		}),
		Params: Map(d.GetParams(), func(p *pb.Param) core.Param {
			return core.Param{Name: p.GetName(), Meaning: p.GetMeaning(), Domain: core.Domain(p.GetDomain()), Default: p.GetDefault(), Scale: p.GetScale(),
				Held: p.GetHeld(), Refinement: p.GetRefinement(), Physical: p.GetPhysical(), Stage: int(p.GetStage())}
		}),
		States: Map(d.GetStates(), func(s *pb.State) core.State {
			return core.State{Name: s.GetName(), Meaning: s.GetMeaning(), NonNegative: s.GetNonNegative(), Diffuse: s.GetDiffuse(),
				Auxiliary: s.GetAuxiliary(), Series: s.GetSeries()}
		}),
		Restrictions: Map(d.GetRestrictions(), func(r *pb.Restriction) core.Restriction {
			return core.Restriction{Name: r.GetName(), Formula: r.GetFormula(), Equality: r.GetEquality(), Advisory: r.GetAdvisory(), Advice: r.GetAdvice(), Tolerance: r.GetTolerance()}
		})}
}

func toRole(r *pb.Role) core.Role { return core.Role{Name: r.GetName(), Meaning: r.GetMeaning()} }

func toDataForm(f *pb.DataForm) core.DataForm {
	return core.DataForm{Monthly: f.GetMonthly(), Maturities: f.GetMaturities(), Forwards: f.GetForwards(),
		Splice: optional(f.GetSplice(), func(s *pb.Splice) core.Splice {
			return core.Splice{Series: toRole(s.GetSeries()), Before: int(s.GetBefore())}
		})}
}

// optional decodes a message that may be absent.
func optional[A, B any](message *A, decode func(*A) B) *B {
	if message == nil {
		return nil
	}
	return new(decode(message))
}

// ToSummary decodes a summary of the data.
func ToSummary(s *pb.Summary) core.Summary {
	return core.Summary{Maturities: s.GetMaturities(), Mean: s.GetMean(), SD: s.GetSd(), Min: s.GetMin(), Volatility: s.GetVolatility(),
		Step: s.GetStep(), Span: s.GetSpan(), Fixed: s.GetFixed(),
		Series: Map(s.GetSeries(), func(s *pb.Series) core.Series { return core.Series{Name: s.GetName(), Values: s.GetValues()} })}
}

// ToEvaluation decodes an evaluation.
func ToEvaluation(e *pb.Evaluation) core.Evaluation {
	var out core.Evaluation
	for i := range min(len(e.GetLeft()), len(e.GetRight())) {
		out.Sides = append(out.Sides, core.Sides{Left: e.GetLeft()[i], Right: e.GetRight()[i]})
	}
	if e.GetRejected() != "" {
		out.Rejected = core.Invalidf("%s", e.GetRejected())
		return out
	}
	if out.Spec = toSpec(e.GetSpec()); e.GetLoadings() != nil {
		out.Loadings = new(ToLoadings(e.GetLoadings()))
	}
	return out
}

// ToLoadings decodes loadings.
func ToLoadings(l *pb.Loadings) core.Loadings {
	return core.Loadings{Intercept: l.GetIntercept(), Slope: ToMatrix(l.GetSlope()), Quadratic: Map(l.GetQuadratic(), ToMatrix)}
}

func toSpec(s *pb.Spec) core.Spec {
	rate := s.GetRate()
	out := core.Spec{Period: s.GetPeriod(), P: toDynamics(s.GetP()), Q: toDynamics(s.GetQ()), RiskPrice: s.GetRiskPrice(),
		OwnYields: s.GetOwnYields() && !s.GetHostPrices(), YieldNoise: optional(s.GetYieldNoise(), toNoise),
		First: optional(s.GetFirst(), func(n *pb.Normal) core.Normal { return core.Normal{Mean: n.GetMean(), Cov: ToMatrix(n.GetCov())} }),
		Rate: core.ShortRate{Constant: rate.GetConstant(), Linear: rate.GetLinear(), Quadratic: ToMatrix(rate.GetQuadratic()),
			Blocks: Map(rate.GetBlocks(), func(b *pb.Block) core.Block {
				return core.Block{States: Map(b.GetStates(), func(i int32) int { return int(i) }), Kinks: Map(b.GetKinks(), (*pb.Vector).GetData), Powers: b.GetPowers()}
			})},
		Observations: Map(s.GetObservations(), func(o *pb.Observation) core.Observation {
			return core.Observation{Series: o.GetSeries(), Intercept: o.GetIntercept(), Loading: o.GetLoading(), Noise: toNoise(o.GetNoise()),
				Lead: int(o.GetLead()), Burn: int(o.GetBurn())}
		})}
	if rate != nil {
		out.Rate.Floor = rate.Floor
	}
	return out
}

func toDynamics(d *pb.Dynamics) core.Dynamics {
	return core.Dynamics{Drift: d.GetDrift(), Reversion: ToMatrix(d.GetReversion()), Volatility: ToMatrix(d.GetVolatility()),
		VarianceBase: d.GetVarianceBase(), VarianceSlope: ToMatrix(d.GetVarianceSlope()),
		Jumps: Map(d.GetJumps(), func(j *pb.Jump) core.Jump {
			return core.Jump{State: int(j.GetState()), Rate: j.GetRate(), SD: j.GetSd()}
		})}
}

func toNoise(n *pb.Noise) core.Noise {
	return core.Noise{Constant: n.GetConstant(), Weights: n.GetWeights(), Lagged: n.GetLagged()}
}
