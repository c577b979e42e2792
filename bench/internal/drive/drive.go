// Package drive runs commands as a user would, for the benchmarks and replications, and prints
// Markdown. Any failure ends the program, since no partial table is worth printing.
package drive

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Must returns a value, or ends the program.
func Must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Data is the path of a public data file.
func Data(name string) string {
	if os.Getenv("TENOR_DATA") == "" {
		log.Fatalf("set TENOR_DATA to the folder that holds %s; see docs/replication.md", name)
	}
	return filepath.Join(os.Getenv("TENOR_DATA"), name)
}

// US gives the arguments for the AFNS paper's sample, with a time step.
func US(dt string) []string {
	return []string{Data("us_gsw_daily.csv"), "--from", "1985-01-02", "--to", "2011-06-30", "--dt", dt}
}

// ECB is the Gaussian paper's sample up to a date.
func ECB(to string) []string {
	return []string{Data("ea_ecb_aaa_daily_1y_30y.csv"), "--from", "2004-09-06", "--to", to, "--dt", "1/261"}
}

// German is the macro-finance paper's sample. The long yields before the dates given are extrapolated.
func German() []string {
	return []string{Data("de_bundesbank_svensson_monthly.csv"), "--compounding", "annual", "--maturities", "1Y,2Y,4Y,7Y,10Y,15Y,30Y",
		"--first", "15Y=1986-04,30Y=1996", "--to", "2007-06", "--macro", Data("de_macro_quarterly.csv"),
		"--series", "short_rate=rate_3m", "--series", "inflation=cpi_nsa:growth"}
}

// USMonthly is the sample for the shadow rate.
func USMonthly() []string {
	return []string{Data("us_gsw_daily.csv"), "--from", "1990", "--to", "2019", "--every", "month"}
}

// Result is a command's JSON output and what it cost.
type Result struct {
	value     any
	Wall, CPU time.Duration
	// PeakMB is the largest resident size of the process or a child, where the system tells it.
	PeakMB float64
}

// Tenor runs bin/tenor with --json. Each argument is a string or a list of them.
func Tenor(args ...any) Result {
	return Run(filepath.Join("bin", "tenor"), append(args, "--json")...)
}

// Run runs a program that prints JSON. Exit code 3, tenor's for a fit that did not converge, is no failure.
func Run(program string, args ...any) Result {
	command := exec.Command(program)
	for _, arg := range args {
		if list, ok := arg.([]string); ok {
			command.Args = append(command.Args, list...)
		} else {
			command.Args = append(command.Args, fmt.Sprint(arg))
		}
	}
	var complaints bytes.Buffer
	command.Stderr = &complaints
	start := time.Now()
	text, err := command.Output()
	r := Result{Wall: time.Since(start)}
	if err != nil && command.ProcessState.ExitCode() != 3 || json.Unmarshal(text, &r.value) != nil {
		log.Fatalf("%s: %v\n%s", command, err, &complaints)
	}
	r.CPU, r.PeakMB = command.ProcessState.UserTime()+command.ProcessState.SystemTime(), peakMB(command.ProcessState)
	return r
}

// At follows keys and indexes into the JSON. What is not there is null.
func (r Result) At(path ...any) Result {
	for _, step := range path {
		object, _ := r.value.(map[string]any)
		list, _ := r.value.([]any)
		r.value = object[fmt.Sprint(step)]
		if i, ok := step.(int); ok && i < len(list) {
			r.value = list[i]
		}
	}
	return r
}

// List returns the entries of a list.
func (r Result) List(path ...any) (entries []Result) {
	list, _ := r.At(path...).value.([]any)
	for _, value := range list {
		entries = append(entries, Result{value: value})
	}
	return entries
}

// Number is NaN for null.
func (r Result) Number(path ...any) float64 {
	if v, ok := r.At(path...).value.(float64); ok {
		return v
	}
	return math.NaN()
}

// Numbers returns a list of numbers.
func (r Result) Numbers(path ...any) (numbers []float64) {
	for _, entry := range r.List(path...) {
		numbers = append(numbers, entry.Number())
	}
	return numbers
}

// Text formats any value.
func (r Result) Text(path ...any) string { return fmt.Sprint(r.At(path...).value) }

// Header starts a Markdown table, after a caption if there is one.
func Header(caption string, cells ...string) {
	if caption != "" {
		fmt.Printf("\n%s\n\n", caption)
	}
	Row(cells...)
	fmt.Println("|---" + strings.Repeat("|--:", len(cells)-1) + "|")
}

// Row prints a row of a Markdown table.
func Row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// Fixed formats a number; NaN is a dash.
func Fixed(v float64, decimals int) string {
	if math.IsNaN(v) {
		return "-"
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// Beside formats our figure with the published one in brackets.
func Beside(ours, published float64, decimals int) string {
	return Fixed(ours, decimals) + " (" + Fixed(published, decimals) + ")"
}

// WriteModel writes a model file into a folder, and returns its path.
func WriteModel(dir, model string, params map[string]float64) string {
	text := fmt.Sprintf("format = 1\nmodel = %q\n[params]\n", model)
	for name, value := range params {
		text += fmt.Sprintf("%s = %v\n", name, value)
	}
	file := Must(os.CreateTemp(dir, "*.toml"))
	Must(file.WriteString(text))
	return Must(file.Name(), file.Close())
}

// Parts runs the named parts, or all of them, each in a scratch folder.
func Parts(names []string, order []string, parts map[string]func(dir string)) {
	log.SetFlags(0)
	if len(names) == 0 {
		names = order
	}
	for _, name := range names {
		if parts[name] == nil {
			log.Fatalf("unknown part %q; choose from %s", name, strings.Join(order, ", "))
		}
	}
	for _, name := range names {
		dir := Must(os.MkdirTemp("", "tenor-bench-"))
		parts[name](dir)
		Must(0, os.RemoveAll(dir))
	}
}
