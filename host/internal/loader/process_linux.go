package loader

import "syscall"

// dieWithHost has the kernel end the plugin, in any language, if the host is killed outright.
func dieWithHost(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
