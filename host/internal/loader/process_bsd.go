//go:build unix && !linux

package loader

import "syscall"

// dieWithHost leaves it to the plugin to watch its parent, as the SDK does.
func dieWithHost(*syscall.SysProcAttr) {}
