package loader

import (
	"os"
	"os/exec"
	"syscall"
)

// detach gives the plugin its own process group, so that Ctrl-C reaches the host alone.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func kill(process *os.Process) { _ = process.Kill() }
