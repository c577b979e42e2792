// Package reversion changes a fitted model's mean reversion under P, and leaves its prices alone: it
// corrects the estimate's bias, or imposes a unit root.
package reversion
