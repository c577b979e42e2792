package core

import (
	"errors"
	"fmt"
)

// ErrInvalid matches, under [errors.Is], every error that the input is to blame for: a bad
// file, flag or parameter value. A search treats such an error as a rejected point, and stops
// on any other.
var ErrInvalid = errors.New("invalid input")

// ErrFault matches every error that a model's code is to blame for. A NaN from a model matches
// both this and [ErrInvalid], since extreme parameters may cause one.
var ErrFault = errors.New("the model is at fault")

// Faultf is [fmt.Errorf] for an error that matches [ErrFault].
func Faultf(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrFault, fmt.Errorf(format, args...))
}

type invalidError struct{ error }

func (e invalidError) Is(target error) bool { return target == ErrInvalid }
func (e invalidError) Unwrap() error        { return e.error }

// Invalidf is [fmt.Errorf] for an error that matches [ErrInvalid].
func Invalidf(format string, args ...any) error {
	return invalidError{fmt.Errorf(format, args...)}
}
