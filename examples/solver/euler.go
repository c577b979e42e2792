package main

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// euler is the explicit scheme, for two Gaussian states and no source. It cuts the grid's time
// steps as short as stability needs. Its edge nodes only discount, which a wide domain forgives.
type euler struct{}

// FirstOrderInTime tells the host how to extrapolate this solver's prices.
func (euler) FirstOrderInTime() bool { return true }

func (euler) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	if len(grid.Axes) != 2 || !problem.Dynamics.Gaussian() || problem.Source != nil {
		return nil, core.Invalidf("euler needs two Gaussian states and no source; use adi")
	}
	rows, err := discretise(problem, grid.Axes[0], grid.Axes[1])
	if err != nil {
		return nil, err
	}
	var stiffness float64
	for _, row := range rows {
		stiffness = max(stiffness, math.Abs(row[0].weight))
	}
	surfaces := &core.Surfaces{Axes: grid.Axes, Maturities: maturities}
	u, next, now := slices.Repeat([]float64{1}, len(rows)), make([]float64, len(rows)), 0.0
	for _, end := range grid.Times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		parts := math.Ceil((end - now) * stiffness)
		for range int(parts) {
			for node, row := range rows {
				var slope float64
				for _, t := range row {
					slope += t.weight * u[t.node]
				}
				next[node] = u[node] + (end-now)/parts*slope
			}
			u, next = next, u
		}
		if now = end; slices.Contains(maturities, now) {
			surfaces.Prices = append(surfaces.Prices, slices.Clone(u))
		}
	}
	return surfaces, nil
}

// term is one node's weight in the time derivative at another.
type term struct {
	node   int
	weight float64
}

// discretise lists each node's terms, its own first.
func discretise(problem core.PDEProblem, xs, ys []float64) ([][]term, error) {
	var states core.Matrix
	for _, y := range ys {
		for _, x := range xs {
			states = append(states, []float64{x, y})
		}
	}
	rates, err := problem.Rate(states) // one call for the whole grid
	if err != nil {
		return nil, err
	}
	d := problem.Dynamics
	covariance := func(a, b int) (sum float64) {
		for shock := range d.Shocks() {
			sum += d.Base(shock) * d.Volatility[a][shock] * d.Volatility[b][shock]
		}
		return sum
	}
	nx, rows := len(xs), make([][]term, len(states))
	for node, state := range states {
		row := []term{{node, -rates[node]}}
		if i, j := node%nx, node/nx; i > 0 && i < nx-1 && j > 0 && j < len(ys)-1 {
			pull := d.Reversion.Apply(state)
			for k, stride := range []int{1, nx} {
				back, ahead := state[k]-states[node-stride][k], states[node+stride][k]-state[k]
				drift := d.Drift[k] - pull[k]
				lower := (covariance(k, k) - drift*ahead) / (back * (back + ahead))
				upper := (covariance(k, k) + drift*back) / (ahead * (back + ahead))
				row[0].weight -= lower + upper
				row = append(row, term{node - stride, lower}, term{node + stride, upper})
			}
			c := covariance(0, 1) / ((xs[i+1] - xs[i-1]) * (ys[j+1] - ys[j-1]))
			row = append(row, term{node + nx + 1, c}, term{node - nx - 1, c}, term{node + nx - 1, -c}, term{node - nx + 1, -c})
		}
		rows[node] = row
	}
	return rows, nil
}
