// Package cli is the tenor command: one file a subcommand, each of which parses, calls and prints.
package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// Exit codes.
const (
	exitFailure      = 1
	exitBadInput     = 2
	exitNotConverged = 3
)

// errNotConverged ends a command that has already printed its results and its warning.
var errNotConverged = errors.New("not converged")

// app is what every command shares.
type app struct {
	out       *bufio.Writer
	stderr    io.Writer
	told      sync.Map // the messages so far
	json, csv bool
	backend   string
	host      *host.Host
	bar       progress
	running   bool // the command line has been parsed
}

// Main runs a command line and returns its exit code.
func Main(args []string) int {
	defer runtime.KeepAlive(prepareHeap())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first Ctrl-C, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	return Run(attachDriver(ctx), args, os.Stdout, os.Stderr)
}

// Run is [Main] within a process that does other things too. The families take the place of plugins.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer, families ...core.Family) int {
	a := &app{out: bufio.NewWriter(stdout), stderr: stderr}
	a.host = host.New(ctx, host.Config{Families: families, Notify: a.tell, Progress: a.bar.update})
	root := a.rootCommand()
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	a.bar.stop()
	a.host.Close()
	if flushErr := a.out.Flush(); err == nil {
		err = flushErr
	}
	return a.exitCode(command, err)
}

func (a *app) exitCode(command *cobra.Command, err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errNotConverged):
		return exitNotConverged
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "tenor: interrupted")
		return exitNotConverged
	}
	fmt.Fprintln(a.stderr, "tenor:", present.Plain(err.Error()))
	if !a.running {
		fmt.Fprintf(a.stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		return exitBadInput
	}
	if errors.Is(err, core.ErrInvalid) && !errors.Is(err, core.ErrFault) {
		return exitBadInput
	}
	return exitFailure
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "tenor",
		Short: "Estimate term-structure models, and price, forecast and simulate with them",
		Long: `tenor estimates yield-curve models on real data, then prices, forecasts and simulates with them.

A MODEL is family:variant, such as afns:0 or cir:2, or a model file that fit wrote.
Exit codes: 0 done, 1 a failure of tenor or a plugin, 2 bad usage or input, 3 not converged.`,
		Example: `  tenor demo
  tenor fit afns:0 yields.csv --out run
  tenor curve run/model.toml`,
		SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one JSON object, with rates as decimals")
	choiceFlag(root, root.PersistentFlags(), &a.backend, "backend", "code for matrix exponentials", "auto", "go", "netlib")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Look:", []*cobra.Command{a.demoCommand(), a.modelsCommand(), a.describeCommand(), a.dataCommand()}},
		{"Estimate:", []*cobra.Command{a.fitCommand(), a.filterCommand(), a.compareCommand()}},
		{"Use a model:", []*cobra.Command{a.checkCommand(), a.curveCommand(), a.volatilityCommand(), a.distributionCommand(), a.forecastCommand(), a.simulateCommand(),
			a.premiaCommand(), a.expectationsCommand(), a.riskCommand(), a.debtCommand(), a.reportCommand()}},
		{"Price options:", []*cobra.Command{a.calibrateCommand(), a.priceCommand()}},
		{"Test a model:", a.batchCommands()},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	root.AddCommand(a.benchCommand(), a.versionCommand())
	root.AddCommand(a.pluginCommand(), a.commandsCommand())
	return root
}

// run wraps a command's work with the setup that all share.
func (a *app) run(work func(command *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.running = true
		if csv, _ := command.Flags().GetBool("csv"); csv && a.json {
			return core.Invalidf("give --csv or --json, not both")
		}
		if err := refuseZeros(command); err != nil {
			return err
		}
		if err := linalg.Use(linalg.Backend(a.backend)); err != nil {
			return core.Invalidf("--backend: %w", err)
		}
		return work(command, args)
	}
}
