package estimate

// RandomWalk says that one state has no drift under P.
type RandomWalk struct {
	State string // its name
	// Start is its mean on a filter's first date.
	Start float64
}
