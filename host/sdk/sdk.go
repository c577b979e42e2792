// Package sdk turns a [core.Family] into a plugin. A plugin's main function is one line:
//
//	func main() { sdk.Serve(family) }
//
// Build it as tenor-plugin-NAME, and put it where tenor looks for plugins.
package sdk

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire"
)

// Serve answers the host's calls until the host stops it or dies. Nothing may be printed to
// standard output before it is called.
func Serve(family core.Family) {
	go exitWithParent(os.Getppid())
	if os.Getenv("GOGC") == "" {
		// A plugin keeps almost nothing, so the default would collect every few calls.
		debug.SetGCPercent(400)
	}
	// go-plugin swaps the standard streams for pipes that it forwards, and so loses what is written
	// just before a crash. The first call, which comes alone, undoes that.
	stderr := os.Stderr
	restoreStreams := sync.OnceFunc(func() { os.Stdout, os.Stderr = stderr, stderr })
	intercept := func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
		restoreStreams()
		return reportPanic(ctx, request, handle)
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         wire.Plugins(&wire.Server{Family: family}),
		Logger:          hclog.NewNullLogger(),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(wire.MaxMessage), grpc.UnaryInterceptor(intercept),
				grpc.StaticStreamWindowSize(wire.Window), grpc.StaticConnWindowSize(wire.Window),
				grpc.NumStreamWorkers(uint32(runtime.GOMAXPROCS(0)+3)))...)
		},
	})
}

func reportPanic(ctx context.Context, request any, handle grpc.UnaryHandler) (reply any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = status.Errorf(codes.Internal, "panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return handle(ctx, request)
}

// exitWithParent covers a host that is killed outright, and so cannot stop its plugins.
func exitWithParent(parent int) {
	if runtime.GOOS == "windows" {
		if process, err := os.FindProcess(parent); err == nil {
			if _, err := process.Wait(); err == nil {
				os.Exit(1)
			}
		}
		return
	}
	for os.Getppid() == parent {
		time.Sleep(time.Second)
	}
	os.Exit(1)
}
