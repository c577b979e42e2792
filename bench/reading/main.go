// Command reading measures the time and memory that it takes to read made-up files in the layout of
// the Federal Reserve Board's fitted curve: one of that file's size, and one ten times as large.
//
//	go run ./bench/reading
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/host/dataio"
)

const runs = 3

func main() {
	var err error
	if len(os.Args) == 2 {
		err = readOnce(os.Args[1])
	} else {
		err = compareSizes()
	}
	if err != nil {
		log.Fatal(err)
	}
}

// readOnce runs in a process of its own, so that the memory is that of one reading.
func readOnce(path string) error {
	debug.SetGCPercent(300) // as in tenor
	start := time.Now()
	data, err := dataio.Read([]string{path}, dataio.Options{})
	if err != nil {
		return err
	}
	elapsed := time.Since(start)
	// What the runtime has taken from the system never shrinks, so it bounds the peak on any platform.
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	fmt.Println(len(data.Panel.Dates), elapsed.Seconds(), memory.Sys)
	return nil
}

func compareSizes() error {
	dir, err := os.MkdirTemp("", "tenor-reading")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover temporary file does no harm
	fmt.Printf("%8s %8s %16s %8s\n", "file MB", "dates", "median seconds", "peak MB")
	for _, size := range []int{16e6, 160e6} {
		path := filepath.Join(dir, "made-up.csv")
		if err := generate(path, size); err != nil {
			return err
		}
		if err := measure(path, size); err != nil {
			return err
		}
	}
	return nil
}

func measure(path string, size int) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	var dates int
	seconds, memory := make([]float64, runs), make([]float64, runs)
	for i := range runs {
		child := exec.Command(self, path)
		child.Stderr = os.Stderr
		out, err := child.Output()
		if err != nil {
			return err
		}
		if _, err := fmt.Sscan(string(out), &dates, &seconds[i], &memory[i]); err != nil {
			return err
		}
	}
	slices.Sort(seconds)
	fmt.Printf("%8d %8d %16.3f %8.0f\n", size/1e6, dates, seconds[runs/2], slices.Max(memory)/1e6)
	return nil
}
