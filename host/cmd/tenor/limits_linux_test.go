package main

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/internal/testkit"
)

// memoryCap is what docs/guide.md promises that no count makes a command exceed.
const memoryCap = 4 << 30

// countedLines are the uses in which a command's counts cost the most.
var countedLines = slices.Concat(filling, []string{
	"backtest cir:1 yields.csv --search none --refit-every 1000",
	"batch run study --slurm",
	"calibrate vasicek:hull-white --curve yields.csv --vols vols.csv",
	"compare black:1 --data yields.csv",
	"curve black.toml --method mc",
	"debt black.toml strategies.toml --horizon 2Y",
	"demo black:1 --se bootstrap --search none",
	"distribution black.toml",
	"expectations yields.csv run",
	"filter black.toml yields.csv",
	"fit black:1 yields.csv --se bootstrap --search none",
	"forecast black.toml",
	"forecast run --parameter-uncertainty",
	"premia black.toml",
	"price black.toml bermudan.toml --method mc",
	"report black.toml yields.csv",
	"risk black.toml bonds.toml",
	"simulate black.toml",
	"simulate black.toml --out scenarios.parquet",
	"study black.toml --like yields.csv --out mc",
	"volatility black:1 yields.csv --horizon 1Y",
})

// filling are uses with little work on each path, which can run to the end at their limit.
var filling = []string{
	"debt gaussian.toml strategies.toml --horizon 1Y",
	"forecast quadratic.toml --horizons 1M --maturities 1Y",
	"risk gaussian.toml bonds.toml",
	"simulate gaussian.toml --horizon 1M",
}

// unbounded are the whole numbers that cost no memory, whatever their size.
var unbounded = []string{"seed", "max-iterations", "refit-every"}

// sizes are the flags that set an amount of work by other means than a whole number.
var sizes = map[string]string{"steps-per-year": "1e12", "horizon": "1e9Y", "horizons": "1e9Y", "step": "1e-9Y", "maturities": "1e9Y", "at": "1e9Y"}

var statedLimit = regexp.MustCompile(`(?:at most|from \d+ to|up to) (\d+)`)

// Each count is tried far out of range, where it must be refused with its limit, and then at that limit.
func TestEveryCountHasALimitThatFitsInMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	dir := countedFiles(t)
	var commands map[string]map[string]struct{ Type string }
	testkit.Must(0, json.Unmarshal(testkit.Must(exec.Command("tenor", "commands").Output()), &commands))
	for command, flags := range commands {
		lines := slices.DeleteFunc(slices.Clone(countedLines), func(line string) bool { return !strings.HasPrefix(line, command+" ") })
		for _, flag := range slices.Sorted(maps.Keys(flags)) {
			counts := strings.Contains(flags[flag].Type, "int") && !slices.Contains(unbounded, flag)
			if counts && len(lines) == 0 {
				t.Errorf("%s needs a line, for --%s", command, flag)
			}
			for _, line := range lines {
				if counts || sizes[flag] != "" {
					t.Run(line+" --"+flag, func(t *testing.T) {
						t.Parallel()
						tryLimit(t, dir, line+" --"+flag+"=", sizes[flag])
					})
				}
			}
		}
	}
}

func tryLimit(t *testing.T, dir, line, huge string) {
	if huge != "" {
		if code, said := runCapped(t, dir, line+huge, 20*time.Second); code != 2 {
			t.Errorf("%s exits with %d: %s", huge, code, said)
		}
		return
	}
	code, said := runCapped(t, dir, line+"4000000000000000000", 20*time.Second)
	if code != 2 || !strings.ContainsAny(said, "0123456789") && !strings.Contains(said, "with --slurm") {
		t.Fatalf("exit code %d: %s", code, said)
	}
	// Paths are what a command holds in memory. A run at their limit is cut short, unless the line is among those that fill it.
	patience := 2 * time.Second
	if slices.ContainsFunc(filling, func(start string) bool { return strings.HasPrefix(line, start) }) {
		patience = 5 * time.Minute
	}
	for range 3 {
		limit := statedLimit.FindStringSubmatch(said)
		if limit == nil || code != 2 || !strings.HasSuffix(line, "--paths=") {
			break
		}
		if code, said = runCapped(t, dir, line+limit[1], patience); code == 1 || code == 2 && !statedLimit.MatchString(said) {
			t.Fatalf("at its limit of %s, exit code %d: %s", limit[1], code, said)
		}
	}
}

// runCapped ends a command that is still at work after some time, and then gives the code -1.
func runCapped(t *testing.T, dir, line string, patience time.Duration) (code int, said string) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, "sh", "-c", "ulimit -d 8000000 && exec tenor "+line)
	var stderr bytes.Buffer
	command.Dir, command.Stderr, command.WaitDelay = t.TempDir(), &stderr, time.Second
	testkit.Must(0, os.CopyFS(command.Dir, os.DirFS(dir)))
	_ = command.Run() // the exit code tells
	if peak := 1024 * command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss; peak > memoryCap || strings.Contains(stderr.String(), "goroutine ") {
		t.Fatalf("tenor %s takes %d MB, and says: %.300s", line, peak>>20, &stderr)
	}
	return command.ProcessState.ExitCode(), stderr.String()
}

func countedFiles(t *testing.T) string {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"vols.csv":        "expiry,tenor,normal_vol_bp\n1Y,2Y,70\n5Y,5Y,60\n",
		"bonds.toml":      "format = 1\n[[bond]]\nname = \"b\"\nface = 100\nmaturity = 5\n",
		"strategies.toml": "format = 1\ndebt = 100\n[[strategy]]\nname = \"s\"\nmix = { 1Y = 1 }\n",
		"bermudan.toml": "format = 1\n[[swaption]]\nname = \"s\"\nface = 1\nside = \"payer\"\nexpiry = 1\ntenor = 3\nfrequency = 1\n" +
			"strike = 0.03\nexercise = [1, 2, 3]\n",
	} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	setup := exec.Command("sh", "-ec", `tenor demo --csv | tenor data - --every month --csv > yields.csv
		tenor describe black:1 --toml > black.toml
		tenor describe afns:0 --toml > gaussian.toml
		tenor describe quadratic:Q3.1.1 --toml > quadratic.toml
		tenor fit black:afns yields.csv --search none --max-iterations 20 --out run || test $? = 3
		tenor study run --like yields.csv --replications 2 --shard 1/100 --out study`)
	setup.Dir = dir
	if text, err := setup.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return dir
}
