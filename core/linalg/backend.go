package linalg

import (
	"errors"
	"fmt"
	"sync/atomic"
)

// Backend selects the code behind [Expm] and [Mul].
type Backend string

// The back ends.
const (
	Auto   Backend = "auto" // netlib if it is built in, except at sizes that run faster in Go
	Go     Backend = "go"
	Netlib Backend = "netlib"
)

// netlibFrom is the order from which a call through cgo beats the Go loops.
const netlibFrom = 12

// ErrSingular reports a linear system with no unique solution.
var ErrSingular = errors.New("singular matrix")

type kernels interface {
	// mul sets c (m×n) to a (m×k) times b (k×n).
	mul(c, a, b []float64, m, k, n int)
	// solve overwrites b (n×cols) with a⁻¹b, and destroys a.
	solve(a, b []float64, n, cols int) error
}

// threshold is the least order that goes to netlib.
var threshold atomic.Int64

func init() { threshold.Store(netlibFrom) }

const never = 1 << 40

// Use selects the back end for the whole process. The default is [Auto].
func Use(b Backend) error {
	switch b {
	case Auto:
		threshold.Store(netlibFrom)
	case Go:
		threshold.Store(never)
	case Netlib:
		if native == nil {
			return errors.New("this build has no netlib back end; install OpenBLAS and LAPACKE, then run make build")
		}
		threshold.Store(0)
	default:
		return fmt.Errorf("unknown back end %q; choose from auto, go, netlib", b)
	}
	return nil
}

// Active is the back end that large matrices go to: [Go] or [Netlib].
func Active() Backend {
	if native == nil || threshold.Load() == never {
		return Go
	}
	return Netlib
}

// Chosen is the back end that [Use] last selected.
func Chosen() Backend {
	return map[int64]Backend{netlibFrom: Auto, never: Go, 0: Netlib}[threshold.Load()]
}

func kernelsFor(order int) kernels {
	if native != nil && int64(order) >= threshold.Load() {
		return native
	}
	return portable{}
}

// Mul sets c (m×n) to the product of a (m×k) and b (k×n). c must not overlap them.
func Mul(c, a, b []float64, m, k, n int) { kernelsFor(min(m, k, n)).mul(c, a, b, m, k, n) }

// Solve overwrites b (n×cols) with a⁻¹b, and destroys a.
func Solve(a, b []float64, n, cols int) error { return kernelsFor(n).solve(a, b, n, cols) }
