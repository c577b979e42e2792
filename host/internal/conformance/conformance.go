// Package conformance tests a model against the contract of package core. It serves both
// tenor plugin check and package sdktest.
//
// Every random draw has a fixed seed, so a model gets the same verdict on every run.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/tenor-rates/tenor/core"
)

// Status is a check's verdict.
type Status string

// The statuses.
const (
	Passed  Status = "pass"
	Failed  Status = "fail"
	Skipped Status = "skip"
)

// Outcome is the result of one check on one model.
type Outcome struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	// Detail says what was measured, what to fix, or why the check was skipped.
	Detail string `json:"detail"`
}

// Effort sets the cost, and so the power, of the checks that simulate.
type Effort struct {
	Paths      int // of each Monte Carlo price
	Dates      int // of a simulated panel
	Iterations int // of a climb from the true parameters
	Seed       uint64
}

// Standard is the effort of tenor plugin check and of sdktest.
var Standard = Effort{Paths: 20_000, Dates: 240, Iterations: 60, Seed: 1}

// Case is a variant with some options set.
type Case struct {
	Name    string // as on a command line: family:variant, and any --set
	variant core.Variant
	options core.Options
}

// Cases lists a variant with its default options, and then with each other value of each
// true-or-false or multiple-choice option.
func Cases(family string, v core.Variant) []Case {
	cases := []Case{{Name: family + ":" + v.Name, variant: v}}
	add := func(option string, value any) {
		cases = append(cases, Case{fmt.Sprintf("%s --set %s=%v", cases[0].Name, option, value), v, core.Options{option: value}})
	}
	for _, o := range v.Options {
		if on, ok := o.Default.(bool); ok {
			add(o.Name, !on)
		}
		for _, choice := range o.Choices {
			if choice != o.Default {
				add(o.Name, choice)
			}
		}
	}
	return cases
}

// notApplicable is the error of a check that has nothing to test.
type notApplicable string

func (n notApplicable) Error() string { return string(n) }

var checks = []struct {
	name string
	run  func(*subject, context.Context) (measured string, err error)
	// basic marks a check without which the later ones would only repeat its failure.
	basic bool
	// history marks a check that needs a history of yields.
	history bool
}{
	{"description", (*subject).checkDescription, true, false},
	{"specs", (*subject).checkSpecs, true, false},
	{"determinism", (*subject).checkDeterminism, true, false},
	{"simulation", (*subject).checkSimulation, true, true},
	{"starts", (*subject).checkStarts, false, true},
	{"closed form", (*subject).checkClosedForm, false, false},
	{"derivatives", (*subject).checkDerivatives, false, false},
	{"parameters", (*subject).checkParameters, false, false},
	{"normalize", (*subject).checkNormalize, false, true},
	{"monte carlo", (*subject).checkMonteCarlo, false, false},
	{"recovery", (*subject).checkRecovery, false, true},
}

// Run makes every check. Its only error is that of ctx.
func (c Case) Run(ctx context.Context, effort Effort) ([]Outcome, error) {
	s := &subject{Case: c, effort: effort}
	var outcomes []Outcome
	blocked := ""
	for _, check := range checks {
		if blocked != "" {
			outcomes = append(outcomes, Outcome{check.name, Skipped, "fix the " + blocked + " check first"})
			continue
		}
		if check.history && s.desc.NeedsCurve {
			outcomes = append(outcomes, Outcome{check.name, Skipped, "the model is never fitted to a history"})
			continue
		}
		outcome := judge(check.name, func() (string, error) { return check.run(s, ctx) })
		if err := ctx.Err(); err != nil {
			return outcomes, err
		}
		if outcomes = append(outcomes, outcome); check.basic && outcome.Status == Failed {
			blocked = check.name
		}
	}
	return outcomes, nil
}

func judge(name string, run func() (string, error)) (outcome Outcome) {
	defer func() {
		if cause := recover(); cause != nil {
			outcome = Outcome{name, Failed, fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())}
		}
	}()
	measured, err := run()
	if reason, ok := errors.AsType[notApplicable](err); ok {
		return Outcome{name, Skipped, string(reason)}
	}
	if err != nil {
		return Outcome{name, Failed, err.Error()}
	}
	return Outcome{name, Passed, measured}
}

func (c Case) open() (core.Model, error) {
	options, err := c.variant.Resolve(c.options)
	if err != nil {
		return nil, err
	}
	return c.variant.New(options)
}
