package tomlfile

import (
	"cmp"
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/tenor-rates/tenor/core"
)

// checkType compares a value with the type that is to hold it. key is its path within entry, which
// is the last [[table]] above it. The library's own check speaks of Go's types, blames the last entry
// whichever is at fault, and drops a number given for a map.
func checkType(value any, want reflect.Type, key, entry string) error {
	for want.Kind() == reflect.Pointer {
		want = want.Elem()
	}
	own := reflect.PointerTo(want)
	if want.Kind() == reflect.Interface || want == reflect.TypeFor[toml.Primitive]() || own.Implements(reflect.TypeFor[toml.Unmarshaler]()) || own.Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return nil
	}
	got, needed := nameType(reflect.TypeOf(value)), nameType(want)
	isList := reflect.TypeOf(value).Kind() == reflect.Slice && (want.Kind() == reflect.Slice || want.Kind() == reflect.Array)
	if got != needed && !isList && (got != wholeNumber || needed != number) {
		return core.Invalidf("%s%s must be %s, but is %s", entry, key, strings.Replace(needed, tables, "a list of tables, each headed [["+key+"]]", 1), describe(value, got))
	}
	if isList {
		return checkList(reflect.ValueOf(value), want.Elem(), key, entry)
	}
	table, _ := value.(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(table)) {
		if inner := typeUnder(want, name); inner != nil {
			if err := checkType(table[name], inner, strings.TrimPrefix(key+"."+toml.Key{name}.String(), "."), entry); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkList(list reflect.Value, want reflect.Type, key, entry string) error {
	for i := range list.Len() {
		item := list.Index(i).Interface()
		itemKey, itemEntry := fmt.Sprintf("item %d of %s", i+1, key), entry
		if _, isTable := item.(map[string]any); isTable && nameType(want) == aTable {
			itemKey, itemEntry = "", fmt.Sprintf("%s[[%s]] entry %d: ", entry, key, i+1)
		}
		if err := checkType(item, want, itemKey, itemEntry); err != nil {
			return err
		}
	}
	return nil
}

// typeUnder is the type that a table holds under a key, or nil.
func typeUnder(table reflect.Type, key string) reflect.Type {
	if table.Kind() == reflect.Map {
		return table.Elem()
	}
	for _, field := range reflect.VisibleFields(table) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); strings.EqualFold(cmp.Or(name, field.Name), key) && field.IsExported() {
			return field.Type
		}
	}
	return nil
}

const wholeNumber, number, aTable, tables = "a whole number", "a number", "a table", "a list of tables"

func nameType(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Pointer:
		return nameType(t.Elem())
	case t == reflect.TypeFor[time.Time]():
		return "a date"
	case zero.CanInt() || zero.CanUint():
		return wholeNumber
	case zero.CanFloat():
		return number
	case t.Kind() == reflect.String:
		return "text in quotes"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Map:
		return aTable
	case t.Kind() != reflect.Slice && t.Kind() != reflect.Array:
		return "a value"
	case nameType(t.Elem()) == aTable:
		return tables
	}
	return "a list in brackets"
}

func describe(value any, kind string) string {
	switch v := value.(type) {
	case string:
		return fmt.Sprintf("the text %.40q", v)
	case float64:
		if v == float64(int64(v)) {
			return fmt.Sprintf("%.1f", v)
		}
		return fmt.Sprint(v)
	case int64, bool:
		return fmt.Sprint(v)
	}
	return kind
}
