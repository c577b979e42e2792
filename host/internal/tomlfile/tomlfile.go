// Package tomlfile reads tenor's versioned TOML files strictly, so that a typo is never ignored.
package tomlfile

import (
	"reflect"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Read decodes a file into the struct at target, which has a field for the key format. newest is
// the latest format that the caller understands.
func Read(path string, newest int, target any) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	if err := Decode(text, newest, target); err != nil {
		return core.Invalidf("%s: %s", path, strings.TrimPrefix(err.Error(), "toml: "))
	}
	return nil
}

// Decode is [Read] for text.
func Decode(text string, newest int, target any) error {
	var head struct {
		Format int64 `toml:"format"`
	}
	var tree map[string]any
	if _, err := toml.Decode(text, &tree); err != nil {
		return err
	}
	if err := checkType(tree, reflect.TypeOf(head), "", ""); err != nil {
		return err
	}
	head.Format, _ = tree["format"].(int64) // 0 if it is missing
	if head.Format < 1 {
		return core.Invalidf("it has no format version; make its first line format = %d", newest)
	}
	if head.Format > int64(newest) {
		return core.Invalidf("it has format %d, and this tenor reads up to format %d; upgrade tenor", head.Format, newest)
	}
	if err := checkType(tree, reflect.TypeOf(target), "", ""); err != nil {
		return err
	}
	meta, err := toml.Decode(text, target)
	if err != nil {
		return err
	}
	if unknown := meta.Undecoded(); len(unknown) > 0 {
		key := unknown[0]
		return core.Invalidf("unknown key %q; %s", key.String(), spell.Hint(key[len(key)-1], keysUnder(reflect.TypeOf(target), key[:len(key)-1])))
	}
	return nil
}

// keysUnder lists the keys of the table at a path.
func keysUnder(t reflect.Type, path []string) (keys []string) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	for field := range t.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if len(path) > 0 && path[0] == key {
			return keysUnder(field.Type, path[1:])
		}
		keys = append(keys, key)
	}
	return keys
}
