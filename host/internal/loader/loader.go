// Package loader finds, verifies, starts and supervises plugins, and presents each as a
// [core.Family] that is no different from one in the same process.
package loader

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Prefix starts the name of every plugin's executable.
const Prefix = "tenor-plugin-"

// Loader owns the plugins that one command uses.
type Loader struct {
	config Config
	// Notify, if set, is told when a plugin is restarted.
	Notify func(message string)

	mu      sync.Mutex
	plugins map[string]*Plugin
}

// New returns a loader that has started nothing yet.
func New(config Config) *Loader { return &Loader{config: config, plugins: map[string]*Plugin{}} }

// Installed maps each family's name to the first executable for it on the search path.
func (l *Loader) Installed() map[string]string {
	found := map[string]string{}
	for _, dir := range l.config.Dirs {
		entries, _ := os.ReadDir(dir) // a folder that is not there holds no plugins
		for _, entry := range entries {
			name, ok := strings.CutPrefix(strings.ToLower(entry.Name()), Prefix)
			if ok && runtime.GOOS == "windows" {
				name, ok = strings.CutSuffix(name, ".exe")
			}
			if !ok || found[name] != "" || strings.Contains(name, ".") {
				continue
			}
			path := filepath.Join(dir, entry.Name())
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				found[name] = path
			}
		}
	}
	return found
}

// Names lists the installed families in order.
func (l *Loader) Names() []string { return slices.Sorted(maps.Keys(l.Installed())) }

// Dirs lists the folders that are searched, in order.
func (l *Loader) Dirs() []string { return l.config.Dirs }

// Pins maps family names to the sums that the configuration requires.
func (l *Loader) Pins() map[string]string { return l.config.Sums }

// Open starts a family's plugin, or returns the one already running. ctx bounds all its calls.
func (l *Loader) Open(ctx context.Context, family string) (*Plugin, error) {
	family = strings.ToLower(family)
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.plugins[family]; p != nil {
		return p, nil
	}
	path := l.Installed()[family]
	if path == "" {
		hint := "none is installed"
		if names := l.Names(); names != nil {
			hint = spell.Hint(family, names)
		}
		return nil, core.Invalidf("unknown model family %q; %s\nThere is no plugin %s%s in %s. Install it there, or set TENOR_PLUGIN_PATH",
			family, hint, Prefix, family, spell.List(l.config.Dirs))
	}
	p := &Plugin{Name: family, Path: path, ctx: ctx, loader: l}
	if err := p.start(); err != nil {
		return nil, fmt.Errorf("plugin %s (%s): %w", family, path, err)
	}
	l.plugins[family] = p
	return p, nil
}

// Close stops every plugin.
func (l *Loader) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range l.plugins {
		p.close()
	}
	clear(l.plugins)
}
