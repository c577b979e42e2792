// Command studies reruns the simulation studies of two papers, and prints Markdown tables of our
// figures beside the published ones. It drives the tenor command as a user would.
//
//	make build
//	TENOR_DATA=folder go run ./bench/studies [flags] [bolder] [table8] [figure2]
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// bench says how to run the studies.
type bench struct {
	tenor, dir, search string
	replications       int // zero for each paper's own number
}

func main() {
	var b bench
	flag.StringVar(&b.tenor, "tenor", filepath.Join("bin", "tenor"), "the tenor command")
	flag.StringVar(&b.dir, "out", "", "folder that keeps the studies, so that they resume (default: a temporary one)")
	flag.StringVar(&b.search, "search", "none", "the refits' --search")
	flag.IntVar(&b.replications, "replications", 0, "replications of each study (default: as published)")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "studies:", err)
		os.Exit(1)
	}
}

func (b *bench) run(names []string) (err error) {
	parts := map[string]func() error{"bolder": b.bolder, "table8": b.table8, "figure2": figure2}
	if len(names) == 0 {
		names = []string{"bolder", "table8", "figure2"}
	}
	for _, name := range names {
		if parts[name] == nil {
			return fmt.Errorf("unknown study %q; choose from bolder, table8, figure2", name)
		}
		if name != "bolder" && os.Getenv("TENOR_DATA") == "" {
			return fmt.Errorf("%s needs TENOR_DATA, the folder that holds %s", name, usFile)
		}
	}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "tenor-studies-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	}
	err = os.MkdirAll(b.dir, 0o777)
	for i := 0; err == nil && i < len(names); i++ {
		err = parts[names[i]]()
	}
	return err
}

// truth is a model to simulate from.
type truth struct {
	family            core.Family
	variant           string
	params            map[string]float64
	maturities, noise []float64
}

func (t truth) name() string { return t.family.Name + ":" + t.variant }

func (t truth) write(path string) error {
	model, err := t.family.Open(t.variant, nil)
	if err != nil {
		return err
	}
	file := modelfile.File{Model: t.name(), Params: t.params, Noise: map[string]float64{}}
	for i, label := range core.MaturityLabels(t.maturities) {
		file.Noise[label] = t.noise[i]
	}
	text, err := file.Encode(model.Describe())
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}

// result is the part of tenor study's JSON that the tables need, and the time it took.
type result struct {
	Replications, Converged int
	Failed                  []json.RawMessage
	Params                  map[string]struct{ True, Mean, Median, SD, Coverage *float64 }
	Volatility              struct{ Quantiles [][]*float64 }

	wall, cpu time.Duration
	resumed   bool
}

func (b *bench) study(name string, t truth, published int, flags ...string) (*result, error) {
	path := filepath.Join(b.dir, name)
	if err := t.write(path + ".toml"); err != nil {
		return nil, err
	}
	if b.replications > 0 {
		published = b.replications
	}
	command := exec.Command(b.tenor, append([]string{"study", path + ".toml", "--out", path, "--json", "--seed", "1",
		"--search", b.search, "--replications", fmt.Sprint(published)}, flags...)...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	_, absent := os.Stat(path)
	start := time.Now()
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", name, err, &complaints)
	}
	r := &result{wall: time.Since(start), cpu: command.ProcessState.UserTime() + command.ProcessState.SystemTime(), resumed: absent == nil}
	return r, json.Unmarshal(text, r)
}

func (r *result) account() string {
	text := fmt.Sprintf("%d replications: %d converged, %d did not, %d failed.", r.Replications, r.Converged, r.Replications-r.Converged-len(r.Failed), len(r.Failed))
	if r.resumed {
		return text + " Resumed, so not timed."
	}
	return fmt.Sprintf("%s %.1f s, and %.0f ms of CPU a refit.", text, r.wall.Seconds(), 1e3*r.cpu.Seconds()/float64(r.Replications))
}

// cell formats a number that JSON may have left undefined.
func cell(value *float64, decimals int) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, *value)
}
