// Package analysis puts a fitted model to work: volatility, admissibility, forecasts, term premia,
// portfolio risk and debt charges.
package analysis
