//go:build !linux

package drive

import (
	"math"
	"os"
)

func peakMB(*os.ProcessState) float64 { return math.NaN() }
