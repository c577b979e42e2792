// Package portfolio estimates the models that declare [core.Portfolios]: discrete Gaussian models
// whose states are read off each date's curve.
//
// It works on Specs alone. An estimator finds the dynamics that the data imply, and [Model.match] then
// finds the parameters that give them, so a plugin may name and arrange its parameters as it likes.
package portfolio
