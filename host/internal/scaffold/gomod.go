package scaffold

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
	"github.com/tenor-rates/tenor/internal/version"
)

const (
	sdkModule = "github.com/tenor-rates/tenor"
	goVersion = "1.26.0"
)

// moduleFiles returns go.mod and, for a checkout, go.sum. Taking over the checkout's requirements
// lets the module build at once, with no network.
func moduleFiles(module, checkout string) (map[string][]byte, error) {
	if checkout == "" {
		return map[string][]byte{"go.mod": fmt.Appendf(nil, "module %s\n\ngo %s\n\nrequire %s %s\n", module, goVersion, sdkModule, sdkVersion())}, nil
	}
	checkout, err := filepath.Abs(checkout)
	if err != nil {
		return nil, err
	}
	theirs, _ := textfile.Read(filepath.Join(checkout, "go.mod")) // a missing file fails the next test
	_, requirements, ok := strings.Cut(theirs, "module "+sdkModule+"\n")
	sums, err := os.ReadFile(filepath.Join(checkout, "go.sum"))
	if !ok || err != nil {
		return nil, core.Invalidf("%s is not a checkout of tenor; give --sdk the folder that holds tenor's go.mod and go.sum", checkout)
	}
	return map[string][]byte{"go.sum": sums, "go.mod": fmt.Appendf(nil, "module %s\n%s\nrequire %s v%s\n\nreplace %[3]s => %[5]q\n",
		module, requirements, sdkModule, version.Number, filepath.ToSlash(checkout))}, nil
}

// sdkVersion is the version that go install fetched, if it built this program, or else the release.
func sdkVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == sdkModule && info.Main.Sum != "" {
		return info.Main.Version
	}
	return "v" + version.Number
}
