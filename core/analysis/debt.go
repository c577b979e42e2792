package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Strategy keeps fixed shares of a debt in bonds of some maturities at issue.
type Strategy struct {
	Name       string
	Maturities []float64
	Shares     []float64 // they sum to 1
}

// DebtPlan says which strategies to compare. Each share is a ladder of equal slices, one of which
// matures at every step and is reissued at par, with a coupon paid every step. The ladders start
// at today's par rates, and the debt stays constant.
type DebtPlan struct {
	Model      core.Model
	Origins    []core.Point
	Debt       float64
	Strategies []Strategy
	// Bonds are the part of Debt that is already issued, and the ladders make up the rest. Each accrues
	// its coupon until the step nearest its maturity, and then joins the slices that are issued there.
	Bonds []Bond
	// StepsAYear divides the year. Every maturity must be a whole number of steps.
	StepsAYear, Years int
	Level             float64
	PDE               pricing.Settings
	Run               simulate.Run
	// Estimate is as in [ScenarioPlan].
	Estimate *core.Point
}

// Charge is the distribution of a year's debt charges.
type Charge struct {
	Mean, SD float64
	// CostAtRisk is the quantile at the plan's level, and TailCost the mean beyond it.
	CostAtRisk, TailCost float64
}

// DebtCharges are one strategy's.
type DebtCharges struct {
	ByYear  []Charge
	Average Charge // of each scenario's mean over the years
	// Cheaper is the share of scenarios in which that mean is below the first strategy's.
	Cheaper float64
}

// SimulateDebt runs every strategy on the same scenarios under P.
func SimulateDebt(ctx context.Context, plan DebtPlan) ([]DebtCharges, error) {
	lengths, err := plan.ladderLengths()
	if err == nil {
		err = checkHeld(plan.Run.Paths, len(plan.Strategies)*(plan.Years+1))
	}
	if issued := plan.issued(); err == nil && issued > plan.Debt*(1+1e-9) {
		err = core.Invalidf("the bonds' faces sum to %.10g, which is more than the debt of %.10g; raise the debt, or leave it out", issued, plan.Debt)
	}
	if err != nil {
		return nil, err
	}
	grid := func(from, count int) (times []float64) {
		for k := range count {
			times = append(times, float64(from+k)/float64(plan.StepsAYear))
		}
		return times
	}
	maturities := grid(1, slices.Max(lengths))
	scenarios, err := NewScenarios(ctx, ScenarioPlan{Model: plan.Model, Origins: plan.Origins, Measure: simulate.P,
		Times: grid(0, plan.Years*plan.StepsAYear), Maturities: maturities, PDE: plan.PDE, Run: plan.Run, Estimate: plan.Estimate})
	if err != nil {
		return nil, err
	}
	// A row for each strategy and year, the average last; a column for each path.
	charges := core.NewMatrix(len(plan.Strategies)*(plan.Years+1), plan.Run.Paths)
	err = Stream(ctx, scenarios, func(p *Paths) (struct{}, error) { return struct{}{}, plan.roll(p, lengths, maturities, charges) },
		func(struct{}) error { return nil })
	if err != nil {
		return nil, err
	}
	out, benchmark := make([]DebtCharges, len(plan.Strategies)), slices.Clone(charges[plan.Years])
	for s := range out {
		rows := charges[s*(plan.Years+1):][:plan.Years+1]
		for path, charge := range rows[plan.Years] {
			if charge < benchmark[path] {
				out[s].Cheaper += 1 / float64(plan.Run.Paths)
			}
		}
		for _, row := range rows {
			sample, tail := upperTail(row, plan.Level)
			out[s].ByYear = append(out[s].ByYear, Charge{sample.Mean, sample.SD, sample.Quantiles[0], tail})
		}
		out[s].ByYear, out[s].Average = out[s].ByYear[:plan.Years], out[s].ByYear[plan.Years]
	}
	return out, nil
}

func (plan *DebtPlan) steps(maturity float64) int {
	return int(math.Round(maturity * float64(plan.StepsAYear)))
}

func (plan *DebtPlan) issued() (face float64) {
	for _, b := range plan.Bonds {
		face += b.Face
	}
	return face
}

// runOff gives the face of the existing bonds that is refinanced at a step, and the coupons a year on
// those that are left.
func (plan *DebtPlan) runOff(step int) (matured, coupons float64) {
	for _, b := range plan.Bonds {
		if end := plan.steps(b.Maturity); end == step {
			matured += b.Face
		} else if end > step {
			coupons += b.Face * b.Coupon
		}
	}
	return matured, coupons
}

// ladderLengths lists the distinct maturities, in steps.
func (plan *DebtPlan) ladderLengths() (lengths []int, err error) {
	for _, s := range plan.Strategies {
		for _, m := range s.Maturities {
			if math.Abs(float64(plan.steps(m))-m*float64(plan.StepsAYear)) > 1e-6 || plan.steps(m) == 0 {
				return nil, core.Invalidf("strategy %q: maturity %s is not a whole number of steps of %s; change it, or issue more often",
					s.Name, core.MaturityLabel(m), core.MaturityLabel(1/float64(plan.StepsAYear)))
			}
			lengths = append(lengths, plan.steps(m))
		}
	}
	slices.Sort(lengths)
	return slices.Compact(lengths), nil
}

// roll runs a chunk of paths, and fills their columns of charges.
func (plan *DebtPlan) roll(p *Paths, lengths []int, maturities []float64, charges core.Matrix) error {
	// By ladder, as if it took the whole of every issue: each slice's face, each path's coupons a year
	// on the slices, and their sum.
	faces, coupons, sums := make(core.Matrix, len(lengths)), make([]core.Matrix, len(lengths)), core.NewMatrix(len(lengths), p.Count)
	for l, length := range lengths {
		faces[l], coupons[l] = slices.Repeat([]float64{(plan.Debt - plan.issued()) / float64(length)}, length), core.NewMatrix(p.Count, length)
	}
	perYear := float64(plan.StepsAYear)
	for step := range plan.Years * plan.StepsAYear {
		snap, err := p.Next()
		if err != nil {
			return err
		}
		matured, existing := plan.runOff(step)
		for _, ladder := range faces {
			ladder[step%len(ladder)] += matured
		}
		for path, yields := range snap.Yields {
			annuity, l := 0.0, 0
			for k, y := range yields {
				price := math.Exp(-y * maturities[k])
				if annuity += price / perYear; k+1 < lengths[l] {
					continue
				}
				par, ladder := (1-price)/annuity, coupons[l][path]
				for slot := range ladder {
					if step == 0 || slot == step%len(ladder) {
						sums[l][path], ladder[slot] = sums[l][path]+par*faces[l][slot]-ladder[slot], par*faces[l][slot]
					}
				}
				l++
			}
		}
		for s, strategy := range plan.Strategies {
			year, average := charges[s*(plan.Years+1)+step/plan.StepsAYear][p.First:], charges[s*(plan.Years+1)+plan.Years][p.First:]
			for k, m := range strategy.Maturities {
				for path, sum := range sums[slices.Index(lengths, plan.steps(m))] {
					charge := strategy.Shares[k] * (sum + existing) / perYear
					year[path], average[path] = year[path]+charge, average[path]+charge/float64(plan.Years)
				}
			}
		}
	}
	return nil
}
