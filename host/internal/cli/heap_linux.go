package cli

import (
	"runtime"
	"syscall"
)

// preferHugePages marks the next stretch of heap, by allocating it untouched and letting it go.
// Faults on small pages take a quarter of a short fit's time in a virtual machine.
func preferHugePages(size int) {
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // only a hint
	runtime.GC()
}
