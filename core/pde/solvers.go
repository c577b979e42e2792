package pde

import (
	"strings"

	"github.com/tenor-rates/tenor/core"
)

var builtIn = []struct {
	name   string
	solver core.PDESolver
}{
	{"adi", ADI{}}, {"mol", MOL{}}, {"mol-strang", MOLStrang{}}, {"mol-krylov", MOLKrylov{}}, {"implicit", Implicit{}},
}

// Names lists the built-in solvers, the default first.
func Names() []string {
	names := make([]string, len(builtIn))
	for i, entry := range builtIn {
		names[i] = entry.name
	}
	return names
}

// ByName returns one of the solvers that [Names] lists.
func ByName(name string) (core.PDESolver, error) {
	for _, entry := range builtIn {
		if entry.name == name {
			return entry.solver, nil
		}
	}
	return nil, core.Invalidf("unknown solver %q; choose from %s", name, strings.Join(Names(), ", "))
}

// Default is the solver that measured fastest at equal error.
func Default() core.PDESolver { return builtIn[0].solver }

// FirstOrder is an optional method of a solver. Without it, a solver's error is taken to fall at
// least with the square of the time step.
type FirstOrder interface {
	// FirstOrderInTime reports whether the error falls only in proportion to the time step.
	FirstOrderInTime() bool
}
