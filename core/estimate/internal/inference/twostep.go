package inference

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Step is one finished step of an estimation in two.
type Step struct {
	Problem *likelihood.Problem
	At      *likelihood.Point
	Uncertainty
	Axes []int // the places of its axes among those of both steps
}

// TwoStep is Murphy and Topel's (1985) covariance. pt is the estimate of both steps in the whole problem.
func TwoStep(ctx context.Context, whole *likelihood.Problem, pt *likelihood.Point, steps [2]Step) (u Uncertainty, err error) {
	for _, step := range steps {
		for _, group := range step.Flat {
			var axes []int
			for _, i := range group {
				axes = append(axes, step.Axes[i])
			}
			u.Flat = append(u.Flat, axes)
		}
	}
	if steps[0].Cov == nil || steps[1].Cov == nil {
		return u, nil
	}
	first, err := steps[0].Problem.Scores(ctx, steps[0].At)
	if err != nil {
		return u, err
	}
	all, err := whole.Scores(ctx, pt)
	if err == nil {
		u.Cov = murphyTopel(steps, first, all)
	}
	return u, err
}

// murphyTopel sums squared influences: a date moves the first step by V₁·s₁, and the second by
// V₂·(s₂ − C·V₁·s₁), where C says how the second step's score depends on the first step. first holds
// the first step's scores, and all those of the second step's likelihood along every axis.
func murphyTopel(steps [2]Step, first, all core.Matrix) core.Matrix {
	dense := func(m core.Matrix) *mat.Dense { return mat.NewDense(len(m), len(m[0]), m.Flat()) }
	var scores [2]core.Matrix
	for k, step := range steps {
		for _, i := range step.Axes {
			scores[k] = append(scores[k], all[i])
		}
	}
	second := dense(scores[1])
	var influence [2]mat.Dense
	var passed mat.Dense
	influence[0].Mul(dense(steps[0].Cov), dense(first))
	passed.Product(second, dense(scores[0]).T(), &influence[0])
	passed.Sub(second, &passed)
	influence[1].Mul(dense(steps[1].Cov), &passed)
	rows := make(core.Matrix, len(all))
	for k, step := range steps {
		for j, i := range step.Axes {
			rows[i] = influence[k].RawRowView(j)
		}
	}
	return optimize.OuterProduct(rows)
}
