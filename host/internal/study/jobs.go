package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Shard is one of Count parts of the jobs: job Index, and every Count-th after it. Both jobs and
// shards count from 1.
type Shard struct{ Index, Count int }

// ParseShard reads I/N. No text means all the jobs.
func ParseShard(text string) (Shard, error) {
	if text == "" {
		return Shard{1, 1}, nil
	}
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 1 || index > count || count > MostJobs {
		return Shard{}, core.Invalidf("--shard %s: write I/N with I from 1 to N, as in 3/10", text)
	}
	return Shard{index, count}, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Work computes a folder's jobs.
type Work interface {
	// prepare does what every job needs done first.
	prepare(ctx context.Context, f *Folder) error
	// do returns a job's result, which must not depend on what other jobs this process has done. An
	// error stops the run, so a fit that the data defeats is a result.
	do(ctx context.Context, job int) (any, error)
}

// setback reports whether an error belongs to one job's data, and not to a plugin or the machine.
func setback(err error) bool {
	return errors.Is(err, core.ErrInvalid) && !errors.Is(err, core.ErrFault)
}

// saved is a job's file.
type saved[T any] struct {
	Job    int    `json:"job"`
	Stamp  string `json:"stamp"`
	Result T      `json:"result"`
}

func (f *Folder) jobPath(job int) string {
	return filepath.Join(f.Dir, jobsDir, fmt.Sprintf("%06d.json", job))
}

// Pending lists the jobs of a shard that have no result yet.
func (f *Folder) Pending(shard Shard) (jobs []int) {
	for job := shard.Index; job <= f.Jobs(); job += shard.Count {
		if !f.has(job) {
			jobs = append(jobs, job)
		}
	}
	return jobs
}

func (f *Folder) has(job int) bool {
	_, err := os.Stat(f.jobPath(job))
	return err == nil
}

// Run does a shard's pending jobs on all cores. It tells progress how many are done, one call at a time.
func (f *Folder) Run(ctx context.Context, work Work, shard Shard, progress func(done, total int)) error {
	if err := f.divide(shard.Count); err != nil || f.Pending(shard) == nil {
		return err
	}
	if err := work.prepare(ctx, f); err != nil {
		return err
	}
	pending, done := f.Pending(shard), 0
	var mu sync.Mutex
	progress(0, len(pending))
	// A job on a short panel spends half its time waiting for the plugin, so a core takes two.
	return parallel.Limit(2*runtime.GOMAXPROCS(0), len(pending), func(i int) error {
		if err := f.complete(ctx, work, pending[i]); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		done++
		progress(done, len(pending))
		return nil
	})
}

// divide records the number of shards, so that a merge can name those that are missing.
func (f *Folder) divide(shards int) error {
	if shards == 1 || shards == f.manifest.Shards {
		return nil
	}
	f.manifest.Shards = shards
	return f.manifest.write(f.Dir)
}

func (f *Folder) complete(ctx context.Context, work Work, job int) error {
	result, err := work.do(ctx, job)
	// A fit that was interrupted may look finished.
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("%s %d: %w", f.Noun(), job, err)
	}
	text, err := json.Marshal(saved[any]{job, f.stamp, result})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(f.Dir, jobsDir), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.jobPath(job), append(text, '\n'))
}

// Noun is what users call one of the folder's jobs.
func (f *Folder) Noun() string {
	if f.Settings.Backtest != nil {
		return "fit"
	}
	return "replication"
}

func readJob[T any](f *Folder, job int) (T, error) {
	var file saved[T]
	text, err := os.ReadFile(f.jobPath(job))
	if err != nil {
		return file.Result, err
	}
	if json.Unmarshal(text, &file) != nil || file.Job != job || file.Stamp != f.stamp {
		return file.Result, core.Invalidf("%s is damaged, or comes from other settings than %s has; delete it, and tenor batch run will redo it",
			f.jobPath(job), manifestFile)
	}
	return file.Result, nil
}

// collect reads every job's result, in order, or names those that are missing.
func collect[T any](f *Folder) ([]T, error) {
	results := make([]T, f.Jobs())
	var missing []int
	for i := range results {
		var err error
		if results[i], err = readJob[T](f, i+1); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, i+1)
		} else if err != nil {
			return nil, err
		}
	}
	if missing == nil {
		return results, nil
	}
	var parts string
	if count := f.manifest.Shards; count > 1 {
		shards := make([]int, len(missing))
		for i, job := range missing {
			shards[i] = (job-1)%count + 1
		}
		slices.Sort(shards)
		parts = fmt.Sprintf("; the unfinished shards are %s of %d", Ranges(slices.Compact(shards)), count)
	}
	return nil, core.Invalidf("%s lacks %d of %d %ss: %s%s\nWait for what is still running, or finish with: tenor batch run %s",
		f.Dir, len(missing), f.Jobs(), f.Noun(), Ranges(missing), parts, Quote(f.Dir))
}

// Ranges writes ascending numbers briefly: 1-3, 7.
func Ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part := strconv.Itoa(numbers[i])
		for first := part; i+1 < len(numbers) && numbers[i+1] == numbers[i]+1; i++ {
			part = first + "-" + strconv.Itoa(numbers[i+1])
		}
		parts = append(parts, part)
	}
	return abridge(parts, ", ")
}
