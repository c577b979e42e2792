//go:build unix

package loader_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/cli"
	"github.com/tenor-rates/tenor/host/internal/loader"
	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// TestMain lets this executable stand in for tenor and for a plugin, by the name that it is run as.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "tenor":
		if os.Getenv("FAULT") == "wait to start" {
			*loader.LeastStart = 0
		}
		os.Exit(cli.Main(os.Args[1:]))
	case "tenor-plugin-faulty":
		serveFaulty(os.Getenv("FAULT"), os.Getenv("FAULT_DIR"))
	default:
		os.Exit(m.Run())
	}
}

func serveFaulty(fault, dir string) {
	log := testkit.Must(os.OpenFile(filepath.Join(dir, "launches"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
	sockets := os.Getenv("PLUGIN_UNIX_SOCKET_DIR")
	testkit.Must(fmt.Fprintln(log, os.Getpid(), testkit.Must(os.Stat(sockets)).Mode().Perm(), sockets))
	fault, once := strings.CutSuffix(fault, " once")
	if once && len(launches(dir)) > 1 {
		fault = ""
	}
	family := sdk.Single("faulty", "1.2.3", "fails on request", &faulty{fault: fault, dir: dir})
	switch fault {
	case "print a line":
		fmt.Println("loading licence")
	case "print a word":
		fmt.Print("loading")
	case "wait to start":
		waitForTheTest(dir)
	case "exit early":
		fmt.Fprintln(os.Stderr, "no licence")
		os.Exit(1)
	case "newer protocol":
		wire.Handshake.ProtocolVersion = 2
	case "other name":
		family.Name = "other"
	case "integer option":
		family.Variants[0].Options = []core.Option{{Name: "lags", Default: 2}}
	}
	sdk.Serve(family)
}

// faulty is a sound model until a fit is under way.
type faulty struct {
	fault, dir string
	calls      atomic.Int64
}

func (*faulty) Describe() core.Description {
	return core.Description{States: []core.State{{Name: "r"}}, Params: []core.Param{
		{Name: "kappa", Domain: core.Positive, Default: 0.2}, {Name: "theta", Default: 0.03}, {Name: "sigma", Domain: core.Positive, Default: 0.01}}}
}

func (*faulty) Starts(core.Summary) ([][]float64, error) { return nil, nil }

func (f *faulty) Specify(params []float64) (core.Spec, error) {
	d := sdk.MeanReverting(params[0], params[1], params[2])
	spec := core.Spec{P: d, Q: d, Rate: core.ShortRate{Linear: []float64{1}}}
	if f.calls.Add(1) < 25 && !strings.HasSuffix(f.fault, "always") {
		return spec, nil
	}
	switch strings.TrimSuffix(f.fault, " always") {
	case "crash":
		fmt.Fprintln(os.Stderr, "out of licence tokens")
		os.Exit(7)
	case "rebuild and crash":
		link := filepath.Join(f.dir, "tenor-plugin-faulty")
		_, _ = os.Remove(link), os.WriteFile(link, []byte("#!/bin/sh\n"), 0o700) // the test fails if these do
		os.Exit(7)
	case "hang":
		fmt.Fprintln(os.Stderr, "waiting for a lock")
		_ = os.WriteFile(filepath.Join(f.dir, "hanging"), nil, 0o600) // the test times out if this fails
		time.Sleep(time.Hour)
	case "wait in a call":
		waitForTheTest(f.dir)
	case "panic":
		panic("index mishap")
	case "chatter":
		fmt.Println("debugging")
	case "nan":
		spec.Rate.Constant = math.NaN()
	case "wrong size":
		spec.Rate.Linear = []float64{1, 1}
	}
	return spec, nil
}

func (*faulty) BlockRates(_ []float64, _ int, states core.Matrix) ([]float64, error) {
	return states.Flat(), nil
}

// launch is what one run of the plugin saw.
type launch struct {
	pid           int
	mode, sockets string
}

func launches(dir string) (all []launch) {
	text, _ := os.ReadFile(filepath.Join(dir, "launches")) // no file means no launch
	for line := range strings.Lines(string(text)) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		all = append(all, launch{testkit.Must(strconv.Atoi(fields[0])), fields[1], fields[2]})
	}
	return all
}

// install makes a folder with tenor, the faulty plugin, a configuration and yields.csv, and points
// the environment at it.
func install(t *testing.T, fault, config string) string {
	t.Helper()
	dir := t.TempDir()
	for _, name := range []string{"tenor", "tenor-plugin-faulty"} {
		if err := os.Symlink(testkit.Must(os.Executable()), filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	yields, rate, rng := "date,3M,2Y,10Y\n", 4.0, rand.New(rand.NewPCG(1, 2))
	for month := range 120 {
		rate += 0.03*(4-rate) + 0.2*rng.NormFloat64()
		yields += time.Date(2000, time.Month(month+1), 28, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for _, loading := range []float64{0.96, 0.7, 0.27} {
			yields += fmt.Sprintf(",%.4f", 4+loading*(rate-4)+0.05*rng.NormFloat64())
		}
		yields += "\n"
	}
	write(t, filepath.Join(dir, "yields.csv"), yields)
	write(t, filepath.Join(dir, "config.toml"), config)
	for name, value := range map[string]string{"FAULT": fault, "FAULT_DIR": dir, "TENOR_PLUGIN_PATH": dir,
		"TENOR_CONFIG": filepath.Join(dir, "config.toml"), "HOME": dir, "XDG_CONFIG_HOME": dir} {
		t.Setenv(name, value)
	}
	return dir
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func command(t *testing.T, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), filepath.Join(dir, "tenor"), args...)
	cmd.Dir = dir
	return cmd
}

// tenor runs a command, and checks its exit code and that its standard error has some phrases.
func tenor(t *testing.T, dir, args string, code int, phrases ...string) (stdout string) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := command(t, dir, strings.Fields(args)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if got := cmd.ProcessState.ExitCode(); got != code {
		t.Fatalf("tenor %s: exit code %d (%v), want %d\n%s", args, got, err, code, &stderr)
	}
	contains(t, stderr.String(), phrases...)
	return string(out)
}

func contains(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("want %q in:\n%s", phrase, text)
		}
	}
}
