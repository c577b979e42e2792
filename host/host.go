package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/loader"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Config sets up a [Host].
type Config struct {
	// Families run in this process, in place of any plugins of the same names.
	Families []core.Family
	// PluginDirs are searched before TENOR_PLUGIN_PATH, the program's folder and the user's configuration.
	PluginDirs []string
	// Notify gets the notes and warnings that no result holds. By default they go to standard error.
	Notify func(Message)
	// Progress, if set, is told how long work advances.
	Progress func(Progress)
}

// Message is a note on an assumption, or a warning that a result may be wrong.
type Message struct {
	Warning bool
	Text    string
}

func (m Message) String() string {
	if m.Warning {
		return "warning: " + present.Plain(m.Text)
	}
	return "note: " + present.Plain(m.Text)
}

// Progress counts the parts of a task. Total may grow.
type Progress struct {
	Task, Detail string
	Done, Total  int
}

// Host opens models and reads data. It is safe for concurrent use, and calls Notify and Progress
// from one goroutine at a time.
type Host struct {
	config Config
	// life bounds the plugins, which outlast the call that starts them.
	life   context.Context
	end    context.CancelFunc
	loader func() (*loader.Loader, error)
	mu     sync.Mutex
}

// New returns a host that has started nothing yet. Its plugins answer until ctx ends, or until [Host.Close].
func New(ctx context.Context, config Config) *Host {
	h := &Host{config: config}
	h.life, h.end = context.WithCancel(ctx)
	h.loader = sync.OnceValues(func() (*loader.Loader, error) {
		settings, err := loader.DefaultConfig()
		if err != nil {
			return nil, err
		}
		settings.Dirs = slices.Concat(mapped(config.PluginDirs, absolute), settings.Dirs)
		l := loader.New(settings)
		l.Notify = func(message string) { h.warn(message) }
		return l, nil
	})
	return h
}

// Close stops the plugins, after which their models no longer work.
func (h *Host) Close() {
	if l, err := h.loader(); err == nil {
		l.Close()
	}
	h.end()
}

func (h *Host) note(texts ...string) { h.tell(false, texts) }
func (h *Host) warn(texts ...string) { h.tell(true, texts) }

func (h *Host) tell(warning bool, texts []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, text := range texts {
		if message := (Message{warning, text}); h.config.Notify != nil {
			h.config.Notify(message)
		} else {
			fmt.Fprintln(os.Stderr, message)
		}
	}
}

func (h *Host) advance(p Progress) {
	if h.config.Progress != nil {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.config.Progress(p)
	}
}

// counter reports a task's progress.
func (h *Host) counter(task string) func(done, total int) {
	return func(done, total int) { h.advance(Progress{Task: task, Done: done, Total: total}) }
}

// Family is a family of models, and where it comes from.
type Family struct {
	core.Family
	// Path is that of the plugin. It is empty for a family in this process.
	Path   string
	Pinned bool // by the user's configuration
	sum    func() (string, error)
}

// SHA256 is the plugin's checksum, in hexadecimal. A family in this process has none.
func (f *Family) SHA256() (string, error) {
	if f.sum == nil {
		return "", nil
	}
	return f.sum()
}

// Family finds a family by name, and starts its plugin if it is not running yet.
func (h *Host) Family(name string) (*Family, error) {
	for _, f := range h.config.Families {
		if strings.EqualFold(f.Name, name) {
			return &Family{Family: f}, nil
		}
	}
	l, err := h.loader()
	if err != nil {
		return nil, err
	}
	p, err := l.Open(h.life, name)
	if err != nil {
		return nil, err
	}
	f := &Family{Family: p.Family, Path: p.Path, Pinned: l.Pins()[p.Name] != "", sum: p.Sum}
	f.Name = p.Name
	return f, nil
}

// Catalog says which families a host can open.
type Catalog struct {
	Names   []string
	Folders []string // searched for plugins, in order
}

// Catalog lists the families without starting any.
func (h *Host) Catalog() (Catalog, error) {
	l, err := h.loader()
	if err != nil {
		return Catalog{}, err
	}
	names := slices.Concat(l.Names(), mapped(h.config.Families, func(f core.Family) string { return strings.ToLower(f.Name) }))
	return Catalog{slices.Compact(slices.Sorted(slices.Values(names))), l.Dirs()}, nil
}

// Families starts every plugin. It returns those that work, with the failures of the rest.
func (h *Host) Families() (families []*Family, err error) {
	catalog, err := h.Catalog()
	if err != nil {
		return nil, err
	}
	if len(catalog.Names) == 0 {
		return nil, core.Invalidf("there is no plugin (%s*) in %s; install the plugins beside tenor, or set TENOR_PLUGIN_PATH", loader.Prefix, spell.List(catalog.Folders))
	}
	for _, name := range catalog.Names {
		f, failure := h.Family(name)
		if err = errors.Join(err, failure); failure == nil {
			families = append(families, f)
		}
	}
	l, _ := h.loader() // the catalog came from it
	for _, name := range sortedKeys(l.Pins()) {
		if !slices.Contains(catalog.Names, name) {
			h.warn(fmt.Sprintf("the configuration pins %s, which is not installed, so that pin protects nothing; check its spelling", name))
		}
	}
	return families, err
}
