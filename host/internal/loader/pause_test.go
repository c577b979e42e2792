//go:build unix

package loader_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestAPauseIsNotATimeout(t *testing.T) {
	want := parseFit(t, tenor(t, install(t, "", ""), fit, 0))
	for _, fault := range []string{"wait in a call", "wait to start"} {
		t.Run(fault, func(t *testing.T) {
			dir := install(t, fault, shortTimeout)
			var stdout, stderr bytes.Buffer
			host := command(t, dir, strings.Fields(fit)...)
			host.Stdout, host.Stderr = &stdout, &stderr
			if err := host.Start(); err != nil {
				t.Fatal(err)
			}
			await(t, "the plugin to wait", func() bool { _, err := os.Stat(filepath.Join(dir, "waiting")); return err == nil })
			// SIGSTOP does what Ctrl-Z does, with or without a terminal.
			if err := host.Process.Signal(syscall.SIGSTOP); err != nil {
				t.Fatal(err)
			}
			time.Sleep(1700 * time.Millisecond)
			if err := host.Process.Signal(syscall.SIGCONT); err != nil {
				t.Fatal(err)
			}
			time.Sleep(200 * time.Millisecond) // a timer that ran through the pause fires now
			write(t, filepath.Join(dir, "go on"), "")
			if err := host.Wait(); err != nil || len(launches(dir)) != 1 {
				t.Fatalf("got %v after %d launches, want success after one\n%s", err, len(launches(dir)), &stderr)
			}
			if got := parseFit(t, stdout.String()); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

func TestAPluginThatNeverStartsTimesOut(t *testing.T) {
	dir := install(t, "wait to start", shortTimeout)
	tenor(t, dir, fit, 1, "it did not start in 1.5s", "raise plugin_timeout")
	awaitNoPlugin(t, dir)
}

// waitForTheTest holds a plugin until the test lets it go on.
func waitForTheTest(dir string) {
	_ = os.WriteFile(filepath.Join(dir, "waiting"), nil, 0o600) // the test times out if this fails
	for {
		if _, err := os.Stat(filepath.Join(dir, "go on")); err == nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}
