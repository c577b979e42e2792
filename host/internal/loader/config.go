package loader

import (
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

// Config says where plugins are and how far to trust them.
type Config struct {
	Dirs    []string          // searched in order
	Sums    map[string]string // SHA-256 in hexadecimal, by family
	Timeout time.Duration     // for one call, and for starting; time for which the host is paused does not count
}

// DefaultConfig searches TENOR_PLUGIN_PATH, the folder of the running program, and then the user's
// configuration: the folders that config.toml names, and the folder plugins beside it.
// TENOR_CONFIG names another file.
func DefaultConfig() (Config, error) {
	c := Config{Timeout: time.Minute, Sums: map[string]string{}}
	for _, dir := range filepath.SplitList(os.Getenv("TENOR_PLUGIN_PATH")) {
		c.addDir(dir)
	}
	if self, err := os.Executable(); err == nil {
		if target, err := filepath.EvalSymlinks(self); err == nil {
			self = target
		}
		c.addDir(filepath.Dir(self))
	}
	home, homeErr := os.UserConfigDir()
	if path := os.Getenv("TENOR_CONFIG"); path != "" {
		if err := c.read(path); err != nil {
			return c, err
		}
	} else if homeErr == nil {
		if err := c.read(filepath.Join(home, "tenor", "config.toml")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return c, err
		}
	}
	if homeErr == nil {
		c.addDir(filepath.Join(home, "tenor", "plugins"))
	}
	return c, nil
}

func (c *Config) addDir(dir string) {
	// An empty entry would mean the working directory, which may hold anyone's files.
	if abs, err := filepath.Abs(dir); dir != "" && err == nil && !slices.Contains(c.Dirs, abs) {
		c.Dirs = append(c.Dirs, abs)
	}
}

func (c *Config) read(path string) error {
	var file struct {
		Dirs    []string          `toml:"plugin_dirs"`
		Timeout *time.Duration    `toml:"plugin_timeout"`
		Sums    map[string]string `toml:"sha256"`
	}
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	meta, err := toml.Decode(text, &file)
	if err != nil {
		return core.Invalidf("%s: %w", path, err)
	}
	if unknown := meta.Undecoded(); len(unknown) > 0 {
		return core.Invalidf("%s: unknown key %q; choose from plugin_dirs, plugin_timeout, sha256", path, unknown[0].String())
	}
	for _, dir := range file.Dirs {
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(filepath.Dir(path), dir)
		}
		c.addDir(dir)
	}
	for family, sum := range file.Sums {
		if raw, err := hex.DecodeString(sum); err != nil || len(raw) != 32 {
			return core.Invalidf("%s: the sum for %s must be 64 hexadecimal digits, as tenor plugin list prints it", path, family)
		}
		c.Sums[strings.ToLower(family)] = strings.ToLower(sum)
	}
	if file.Timeout != nil {
		if c.Timeout = *file.Timeout; c.Timeout < 10*time.Millisecond {
			return core.Invalidf(`%s: plugin_timeout needs a unit and at least 10ms, as in "90s"`, path)
		}
	}
	return nil
}
