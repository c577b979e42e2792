package study

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// Slurm says how to submit a folder's jobs.
type Slurm struct {
	Shards int
	// Options go to sbatch, for both the array and the merge.
	Options []string
	// Program is the absolute path of tenor, and Env the variables that it needs.
	Program string
	Env     map[string]string
}

// Submission is what sbatch accepted.
type Submission struct {
	Shards   int    `json:"shards"`
	ArrayJob string `json:"array_job"`
	MergeJob string `json:"merge_job"`
	Logs     string `json:"logs"`
}

// Check returns an error if the jobs could not be submitted so.
func (s Slurm) Check() error {
	if s.Shards < 1 || s.Shards > MostJobs {
		return core.Invalidf("--shards must be at least 1, and at most %d", MostJobs)
	}
	for _, option := range s.Options {
		name, _, _ := strings.Cut(option, "=")
		if !strings.HasPrefix(option, "-") || strings.HasPrefix(option, "--") && strings.Contains(name, " ") {
			return core.Invalidf("--sbatch %q: give one option with its value, as in --sbatch=--time=30, and repeat --sbatch for more", option)
		}
		if slices.Contains([]string{"--array", "--chdir", "--wrap"}, name) || strings.HasPrefix(name, "-a") || strings.HasPrefix(name, "-D") {
			return core.Invalidf("--sbatch %s: tenor sets the array, its folder and its script; --shards sets the array's size", option)
		}
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return core.Invalidf("--slurm needs sbatch, which is not on the PATH; with another batch system, use --shard")
	}
	return nil
}

// Submit queues a job array with a task for each shard, and a merge that follows it.
func (s Slurm) Submit(ctx context.Context, f *Folder) (*Submission, error) {
	dir, err := filepath.Abs(f.Dir)
	if err != nil {
		return nil, err
	}
	out := &Submission{Shards: min(s.Shards, f.Jobs()), Logs: filepath.Join(dir, "slurm")}
	if err := os.MkdirAll(out.Logs, 0o777); err != nil {
		return nil, err
	}
	if err := f.divide(out.Shards); err != nil {
		return nil, err
	}
	run := fmt.Sprintf(`run %s --shard "$SLURM_ARRAY_TASK_ID/%d"`, Quote(dir), out.Shards)
	if out.ArrayJob, err = s.sbatch(ctx, out.Logs, "shard", "%A_%a", run, fmt.Sprint("--array=1-", out.Shards)); err != nil {
		return nil, err
	}
	// After a task fails, afterok would leave the merge queued for ever; this way it names what is missing.
	if out.MergeJob, err = s.sbatch(ctx, out.Logs, "merge", "%j", "merge "+Quote(dir), "--dependency=afterany:"+out.ArrayJob); err != nil {
		return nil, fmt.Errorf("job array %s is queued, but its merge is not, so run tenor batch merge %s after it: %w", out.ArrayJob, Quote(f.Dir), err)
	}
	return out, nil
}

// script runs tenor batch with arguments that are already quoted.
func (s Slurm) script(arguments string) string {
	lines := []string{"#!/bin/sh", `export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"`}
	for _, name := range slices.Sorted(maps.Keys(s.Env)) {
		lines = append(lines, "export "+name+"="+Quote(s.Env[name]))
	}
	return strings.Join(append(lines, "exec "+Quote(s.Program)+" batch "+arguments+"\n"), "\n")
}

// jobID matches the line that sbatch --parsable prints, among any that a site's wrapper adds.
var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

func (s Slurm) sbatch(ctx context.Context, dir, name, logPattern, arguments, role string) (string, error) {
	script := filepath.Join(dir, name+".sh")
	if err := atomicfile.WriteBytes(script, []byte(s.script(arguments))); err != nil {
		return "", err
	}
	// The last of an option counts, so users can change the first two. Paths stay out of #SBATCH
	// lines and the log's pattern, which have quoting rules of their own.
	args := slices.Concat([]string{"--job-name=tenor-" + name, "--output=" + name + "-" + logPattern + ".log"},
		s.Options, []string{"--parsable", "--chdir=" + dir, role, script})
	command := exec.CommandContext(ctx, "sbatch", args...)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	reply, err := command.Output()
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil {
		return "", core.Invalidf("sbatch failed (%w): %s\nCheck the --sbatch options, and that the cluster is up", err, bytes.TrimSpace(complaint.Bytes()))
	}
	id := jobID.FindSubmatch(reply)
	if id == nil {
		return "", fmt.Errorf("sbatch gave no job number: %s", bytes.TrimSpace(append(reply, complaint.Bytes()...)))
	}
	return string(id[1]), nil
}

var plainWord = regexp.MustCompile(`^[\w./:+-]+$`)

// Quote makes text one word for a POSIX shell.
func Quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
