package loader

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// Plugin is a supervised plugin. If it crashes or hangs it is restarted, once.
type Plugin struct {
	Name, Path string
	Family     core.Family
	// Sum returns the SHA-256 of the executable, in hexadecimal.
	Sum func() (string, error)

	ctx    context.Context // for the methods of core.Model, which take none
	loader *Loader
	file   os.FileInfo // the executable, when it was first started

	mu        sync.Mutex
	process   *process
	restarted bool
	failure   error
}

func (p *Plugin) start() (err error) {
	p.Sum = sync.OnceValues(func() (string, error) { return hashFile(p.Path) })
	if p.file, err = os.Stat(p.Path); err != nil {
		return err
	}
	if p.process, err = p.verifyAndLaunch(p.Sum); err != nil {
		return err
	}
	info, err := call(p.ctx, p, pb.FamilyClient.Info, &pb.InfoRequest{})
	if err == nil && !strings.EqualFold(info.GetName(), p.Name) {
		err = fmt.Errorf("it serves the family %q; name the file %s%s", info.GetName(), Prefix, info.GetName())
	}
	if err == nil && len(info.GetVariants()) == 0 {
		err = errors.New("its family has no variants")
	}
	if err != nil {
		p.close()
		return err
	}
	p.Family = wire.ToFamily(info)
	for i, v := range p.Family.Variants {
		p.Family.Variants[i].New = func(options core.Options) (core.Model, error) { return newModel(p, v.Name, options) }
	}
	return nil
}

func (p *Plugin) verifyAndLaunch(sum func() (string, error)) (*process, error) {
	if want := p.loader.config.Sums[p.Name]; want != "" {
		got, err := sum()
		if err != nil {
			return nil, err
		}
		if got != want {
			return nil, core.Invalidf("its SHA-256 is %s, but the configuration pins %s, so it was not started; restore the file or change the pin", got, want)
		}
	}
	return launch(p.Path, p.loader.config.Timeout)
}

// relaunch refuses a rebuilt executable, which would mix two models in one result.
func (p *Plugin) relaunch() (*process, error) {
	now, err := os.Stat(p.Path)
	if err != nil {
		return nil, err
	}
	if !os.SameFile(now, p.file) || now.Size() != p.file.Size() || !now.ModTime().Equal(p.file.ModTime()) {
		return nil, errors.New("its file has changed since it was started")
	}
	return p.verifyAndLaunch(func() (string, error) { return hashFile(p.Path) })
}

func hashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

func (p *Plugin) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.process.stop()
	if p.failure == nil {
		p.failure = fmt.Errorf("plugin %s is closed", p.Name)
	}
}

func (p *Plugin) current() (*process, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.process, p.failure
}

// replace deals with a process that has stopped answering. Many calls may report the same one.
func (p *Plugin) replace(dead *process, how string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.process != dead || p.failure != nil {
		return
	}
	dead.stop()
	if p.restarted {
		p.failure = dead.withStderr(fmt.Errorf("plugin %s %s, after one restart already", p.Name, how))
		return
	}
	p.restarted = true
	fresh, err := p.relaunch()
	if err != nil {
		// The cause is quoted, not wrapped: a search must not take it for a rejected point.
		p.failure = dead.withStderr(fmt.Errorf("plugin %s %s and could not be restarted: %s", p.Name, how, err.Error()))
		return
	}
	if p.process = fresh; p.loader.Notify != nil {
		p.loader.Notify(fmt.Sprintf("plugin %s %s; it was restarted and the work goes on", p.Name, how))
	}
}

// call makes one call, and repeats it after a restart.
func call[Request, Reply any](ctx context.Context, p *Plugin, method rpc[Request, Reply], request Request) (Reply, error) {
	var none Reply
	for {
		process, err := p.current()
		if err != nil {
			return none, err
		}
		// A deadline would go to the plugin too, whose clock runs on while the host is paused.
		limited, cancel := context.WithCancel(ctx)
		timer := afterRunning(p.loader.config.Timeout, cancel)
		reply, err := method(process.api, limited, request)
		expired := timer.stop()
		cancel()
		if err == nil {
			return reply, nil
		}
		if ctx.Err() != nil {
			return none, ctx.Err()
		}
		if expired {
			p.replace(process, fmt.Sprintf("gave no answer in %s", p.loader.config.Timeout))
			continue
		}
		switch s := status.Convert(err); s.Code() {
		case codes.InvalidArgument:
			return none, core.Invalidf("%s", s.Message())
		case codes.Unavailable, codes.Canceled:
			p.replace(process, "crashed")
		case codes.DeadlineExceeded:
			// The plugin can see the caller's own deadline pass a moment before the caller does.
			if _, ok := ctx.Deadline(); ok {
				return none, context.DeadlineExceeded
			}
			return none, process.withStderr(fmt.Errorf("plugin %s failed: %s", p.Name, s.Message()))
		case codes.Unimplemented:
			return none, fmt.Errorf("plugin %s: %w: %s", p.Name, errUnimplemented, s.Message())
		default:
			return none, process.withStderr(fmt.Errorf("plugin %s failed: %s", p.Name, s.Message()))
		}
	}
}
