package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tenor-rates/tenor/internal/testkit"
)

// bin holds the plugins. The host is this test binary, so it has the test's back end and race detector.
var bin string

type tests struct{ *testing.M }

func (m tests) Run() int {
	var err error
	if bin, err = os.MkdirTemp("", "tenor-test-"); err == nil {
		defer os.RemoveAll(bin)
		err = errors.Join(testkit.Build(bin, "plugins/..."), os.Setenv("TENOR_PLUGIN_PATH", bin))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return m.M.Run()
}

func TestMain(m *testing.M) { testscript.Main(tests{m}, map[string]func(){"tenor": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("TENOR_PLUGIN_PATH", bin)
			return os.CopyFS(filepath.Join(env.WorkDir, "format1"), os.DirFS(filepath.Join("testdata", "format1")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "near": near, "hasfields": hasFields}})
}

// exits CODE ARGS... runs tenor and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if failure, ok := errors.AsType[*exec.ExitError](ts.Exec("tenor", args[1:]...)); ok {
		code = failure.ExitCode()
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// near FIELD VALUE TOLERANCE checks a number in the JSON last printed.
func near(ts *testscript.TestScript, _ bool, args []string) {
	var result any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &result))
	want, tolerance := testkit.Must(strconv.ParseFloat(args[1], 64)), testkit.Must(strconv.ParseFloat(args[2], 64))
	if got := field(result, args[0]); differs(got, want, tolerance) {
		ts.Fatalf("%s is %v, want %v within %v", args[0], got, want, tolerance)
	}
}

// hasFields FILE checks that the JSON last printed has every field of a file's.
func hasFields(ts *testscript.TestScript, _ bool, args []string) {
	var walk func(path string, got, want any)
	walk = func(path string, got, want any) {
		if reflect.TypeOf(got) != reflect.TypeOf(want) {
			ts.Fatalf("%s is %T, and was %T", path, got, want)
		}
		object, _ := want.(map[string]any)
		for key, value := range object {
			walk(path+"."+key, field(got, key), value)
		}
		if list, _ := want.([]any); len(list) > 0 {
			walk(path+".0", field(got, "0"), list[0])
		}
	}
	var got, want any
	ts.Check(errors.Join(json.Unmarshal([]byte(ts.ReadFile("stdout")), &got), json.Unmarshal([]byte(ts.ReadFile(args[0])), &want)))
	walk("", got, want)
}

// field follows a dotted path of keys and indexes.
func field(value any, path string) any {
	for key := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		list, _ := value.([]any)
		value = object[key]
		if i, err := strconv.Atoi(key); err == nil && i < len(list) {
			value = list[i]
		}
	}
	return value
}

func differs(got, want any, tolerance float64) bool {
	switch want := want.(type) {
	case []any:
		list, _ := got.([]any)
		for i := range min(len(list), len(want)) {
			if differs(list[i], want[i], tolerance) {
				return true
			}
		}
		return len(list) != len(want)
	case float64:
		number, ok := got.(float64)
		return !ok || number < want-tolerance || number > want+tolerance
	}
	return got != want
}

// tenorJSON runs tenor, which may end without converging, and decodes what it prints.
func tenorJSON(t *testing.T, args ...string) (result any) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "tenor", append(args, "--json")...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	text, err := command.Output()
	if err != nil && command.ProcessState.ExitCode() != 3 || json.Unmarshal(text, &result) != nil {
		t.Fatalf("%s: %v\n%s", command, err, &complaints)
	}
	return result
}
