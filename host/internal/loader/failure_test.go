//go:build unix

package loader_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/internal/testkit"
)

const (
	fit          = "fit faulty:1 yields.csv --json --out run"
	shortTimeout = `plugin_timeout = "1500ms"`
)

type fitResult struct {
	LogLik    float64
	Converged bool
}

func parseFit(t *testing.T, text string) (r fitResult) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return r
}

func TestOneFailureLeavesTheFitUnchanged(t *testing.T) {
	want := parseFit(t, tenor(t, install(t, "", ""), fit, 0))
	for _, c := range []struct{ fault, config, warning string }{
		{"crash once", "", "crashed; it was restarted"},
		{"hang once", shortTimeout, "gave no answer in 1.5s; it was restarted"},
		{"chatter", "", ""},
	} {
		t.Run(c.fault, func(t *testing.T) {
			dir := install(t, c.fault, c.config)
			if got := parseFit(t, tenor(t, dir, fit, 0, c.warning)); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
			awaitNoPlugin(t, dir)
		})
	}
}

func TestLastingFailureSavesTheBestPoint(t *testing.T) {
	for _, c := range []struct {
		fault, config string
		launches      int
		phrases       []string
	}{
		{"crash", "", 2, []string{"crashed, after one restart", "out of licence tokens"}},
		{"hang", shortTimeout, 2, []string{"gave no answer in 1.5s, after one restart", "waiting for a lock"}},
		{"rebuild and crash", "", 1, []string{"its file has changed"}},
		{"panic", "", 1, []string{"plugin faulty failed: panic: index mishap", "faulty_test.go"}},
		{"wrong size", "", 1, []string{"the model is at fault", "Rate.Linear has 2 entries, want 1"}},
		{"nan", "", 1, []string{"the model is at fault", "NaN in Rate.Constant"}},
	} {
		t.Run(c.fault, func(t *testing.T) {
			dir := install(t, c.fault, c.config)
			saved := parseFit(t, tenor(t, dir, fit, 1, append(c.phrases, "the best point so far is saved in run")...))
			if got := len(launches(dir)); got != c.launches || saved.Converged {
				t.Errorf("got %d launches and %+v, want %d and no convergence", got, saved, c.launches)
			}
			awaitNoPlugin(t, dir)
			again := parseFit(t, tenor(t, install(t, "", ""), "filter --json "+filepath.Join(dir, "run")+" yields.csv", 0))
			testkit.Near(t, "log-likelihood of the saved model", []float64{again.LogLik}, []float64{saved.LogLik}, 1e-6)
		})
	}
}

func TestFailureBeforeAnyPoint(t *testing.T) {
	for fault, phrase := range map[string]string{
		"print a line":   `it printed "loading licence" to standard output before the handshake`,
		"print a word":   `it printed "loading" to standard output before the handshake`,
		"exit early":     "no licence",
		"newer protocol": "it speaks protocol version 2, and this tenor speaks 1",
		"other name":     "name the file tenor-plugin-other",
		"integer option": "the default of option lags has type int",
		"nan always":     "NaN in Rate.Constant",
	} {
		t.Run(fault, func(t *testing.T) {
			dir := install(t, fault, "")
			tenor(t, dir, fit, 1, phrase)
			awaitNoPlugin(t, dir)
		})
	}
}

func TestCheckExitsByItsVerdict(t *testing.T) {
	contains(t, tenor(t, install(t, "", ""), "plugin check faulty:1 --json", 0), `"passed": true`, `"check": "recovery"`)
	contains(t, tenor(t, install(t, "wrong size always", ""), "plugin check faulty", 1), "fail  specs", "Rate.Linear has 2 entries")
	contains(t, tenor(t, install(t, "crash", ""), "plugin check faulty", 1), "out of licence tokens")
	tenor(t, install(t, "", ""), "plugin check faulty:2", 2, "choose from faulty:1")
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	for _, wrapped := range []bool{false, true} {
		t.Run(fmt.Sprint("behind a script: ", wrapped), func(t *testing.T) {
			dir := install(t, "hang", "")
			if wrapped {
				front := t.TempDir()
				script := fmt.Sprintf("#!/bin/sh\n'%s/tenor-plugin-faulty'\nexit $?\n", dir)
				if err := os.WriteFile(filepath.Join(front, "tenor-plugin-faulty"), []byte(script), 0o700); err != nil {
					t.Fatal(err)
				}
				t.Setenv("TENOR_PLUGIN_PATH", front)
			}
			host := command(t, dir, strings.Fields(fit)...)
			if err := host.Start(); err != nil {
				t.Fatal(err)
			}
			await(t, "the plugin to hang", func() bool { _, err := os.Stat(filepath.Join(dir, "hanging")); return err == nil })
			if !running(launches(dir)[0].pid) {
				t.Fatal("the plugin ended before the host was killed")
			}
			if err := host.Process.Kill(); err != nil || host.Wait() == nil {
				t.Fatal("the host was not killed: ", err)
			}
			awaitNoPlugin(t, dir)
		})
	}
}

func running(pid int) bool {
	// An orphan stays a zombie in a container whose first process reaps nothing.
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) == nil && !strings.Contains(string(stat), ") Z ")
}

func awaitNoPlugin(t *testing.T, dir string) {
	t.Helper()
	for _, l := range launches(dir) {
		await(t, "the plugin to end", func() bool { return !running(l.pid) })
		if _, err := os.Stat(l.sockets); err == nil {
			t.Errorf("the socket folder %s is left behind", l.sockets)
		}
	}
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}
