package cli

// prepareHeap tunes memory for short numerical runs. The caller keeps the result alive.
func prepareHeap() (ballast []byte) {
	// Most heaps here are a few megabytes, which Go would collect hundreds of times a second. This
	// block is never touched, so it takes no memory, but it counts towards the next collection.
	ballast = make([]byte, 24<<20)
	preferHugePages(48 << 20)
	return ballast
}
