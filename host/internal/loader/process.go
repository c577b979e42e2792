package loader

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"

	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// process is one run of a plugin's executable.
type process struct {
	api     pb.FamilyClient
	client  *plugin.Client
	cmd     *exec.Cmd
	sockets string
	stderr  tail
	once    sync.Once
}

// never switches off the libraries' own timeouts, which would run on while the host is paused.
const never = 100 * 365 * 24 * time.Hour

// leastStart is the time that a plugin has to start, however short the timeout of a call.
var leastStart = 5 * time.Second

func launch(path string, timeout time.Duration) (*process, error) {
	sockets, err := socketDir()
	if err != nil {
		return nil, fmt.Errorf("making a folder for its socket: %w", err)
	}
	// Only a start that takes too long ends this context, and with it the process.
	starting, giveUp := context.WithCancel(context.Background())
	p := &process{cmd: exec.CommandContext(starting, path), sockets: sockets}
	p.cmd.Cancel = func() error {
		kill(p.cmd.Process)
		return nil
	}
	p.cmd.Env = append(os.Environ(), plugin.EnvUnixSocketDir+"="+p.sockets)
	detach(p.cmd)
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: wire.Handshake, Plugins: wire.Plugins(nil), AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Cmd: p.cmd, SkipHostEnv: true, StartTimeout: never,
		AutoMTLS: usesTCP, Logger: hclog.NewNullLogger(), Stderr: &p.stderr, SyncStderr: &p.stderr, SyncStdout: &p.stderr,
		GRPCDialOptions: []grpc.DialOption{grpc.WithStaticStreamWindowSize(wire.Window), grpc.WithStaticConnWindowSize(wire.Window),
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: never}),
			grpc.WithIdleTimeout(0)}, // the socket is gone, so the one connection must last
	})
	timeout = max(timeout, leastStart)
	timer := afterRunning(timeout, giveUp)
	if err = p.connect(); timer.stop() {
		err = fmt.Errorf("it did not start in %s; if it needs longer, raise plugin_timeout in the configuration", timeout)
	}
	if err != nil {
		p.stop()
		return nil, p.withStderr(err)
	}
	// Now nobody else can connect, and a host that is killed outright leaves nothing behind.
	_ = os.RemoveAll(p.sockets) // stop tries again
	return p, nil
}

// usesTCP is true where go-plugin has no Unix sockets. Mutual TLS then keeps other users out.
var usesTCP = runtime.GOOS == "windows"

func (p *process) connect() error {
	address, err := p.client.Start()
	if err != nil {
		return explainStart(err)
	}
	if address.Network() != "unix" && !usesTCP {
		return errors.New("it listens on TCP, where any local user could call it; it must use a Unix socket in " + plugin.EnvUnixSocketDir)
	}
	protocol, err := p.client.Client()
	if err != nil {
		return err
	}
	api, err := protocol.Dispense(wire.Name)
	p.api, _ = api.(pb.FamilyClient)
	return err
}

var (
	strayLine    = regexp.MustCompile(`Unrecognized remote plugin message: (.*)`)
	gluedLine    = regexp.MustCompile(`core protocol version: .*parsing (".*"): `)
	otherVersion = regexp.MustCompile(`(?i)incompatible API version.*Plugin version: (\d+)`)
)

// explainStart rewords go-plugin's errors, which speak of its own internals.
func explainStart(err error) error {
	if m := otherVersion.FindStringSubmatch(err.Error()); m != nil {
		return fmt.Errorf("it speaks protocol version %s, and this tenor speaks %d; rebuild it with this tenor's SDK, or upgrade tenor",
			m[1], wire.Handshake.ProtocolVersion)
	}
	m := strayLine.FindStringSubmatch(err.Error())
	if glued := gluedLine.FindStringSubmatch(err.Error()); glued != nil {
		// Text without a line end runs into the handshake, whose first field is 1.
		text, _ := strconv.Unquote(glued[1]) // strconv quoted it
		m = []string{"", strings.TrimSuffix(text, "1")}
	}
	switch {
	case m == nil:
		return fmt.Errorf("it did not start: %w", err)
	case strings.TrimSpace(m[1]) == "":
		return errors.New("it ended, or printed an empty line, before the handshake")
	}
	return fmt.Errorf("it printed %q to standard output before the handshake; print to standard error instead", strings.TrimSpace(m[1]))
}

// socketDir makes a folder that only this user can enter, with a path short enough for a socket.
func socketDir() (string, error) {
	const longest = 60 // leaves room for two random names within the 104 bytes that macOS allows
	// A bar would split the handshake's line, and a wrapper script may change directory.
	if parent, err := filepath.Abs(os.TempDir()); err == nil && len(parent) <= longest && !strings.Contains(parent, "|") || usesTCP {
		if dir, err := os.MkdirTemp(parent, "tenor"); err == nil || usesTCP {
			return dir, err
		}
	}
	return os.MkdirTemp("/tmp", "tenor")
}

// stop ends the process. A plugin holds no state, so there is nothing to wait for.
func (p *process) stop() {
	p.once.Do(func() {
		if p.cmd.Process != nil && !p.client.Exited() {
			kill(p.cmd.Process)
		}
		p.client.Kill()
		_ = os.RemoveAll(p.sockets) // at worst an empty temporary folder stays
	})
}

func (p *process) withStderr(err error) error {
	if text := p.stderr.String(); text != "" {
		return fmt.Errorf("%w\nIts last output:\n%s", err, text)
	}
	return err
}

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const kept = 8 << 10
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = t.text[max(0, len(t.text)-kept):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.TrimSpace(string(t.text))
}
