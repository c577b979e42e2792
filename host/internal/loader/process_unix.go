//go:build unix

package loader

import (
	"os"
	"os/exec"
	"syscall"
)

// detach gives the plugin its own process group, so that Ctrl-C reaches the host alone.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithHost(cmd.SysProcAttr)
}

// kill ends the plugin's whole group, in case it is a wrapper script.
func kill(process *os.Process) { _ = syscall.Kill(-process.Pid, syscall.SIGKILL) }
