package cli

import (
	"os"
	"runtime/debug"
)

// prepareHeap tunes memory for short numerical runs. The caller keeps the result alive.
func prepareHeap() (ballast []byte) {
	// Most heaps here are a few megabytes, which Go would collect hundreds of times a second. This
	// block is never touched, so it takes no memory, but it counts towards the next collection.
	ballast = make([]byte, 48<<20)
	preferHugePages(48 << 20)
	if os.Getenv("GOGC") == "" {
		// A large heap is arrays of numbers, which cost little to collect, so it need not double.
		debug.SetGCPercent(50)
	}
	return ballast
}
