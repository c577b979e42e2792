package study

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// Settings are all that results depend on, besides the panel.
type Settings struct {
	Model   string       `json:"model"`
	Options core.Options `json:"options,omitempty"`
	// Params and Noise are a study's truth, or a backtest's first start if it has one.
	Params map[string]float64 `json:"params,omitempty"`
	Noise  map[string]float64 `json:"noise,omitempty"`
	// These complete a study's truth, as in a model file.
	Decay      float64               `json:"decay,omitempty"`
	RandomWalk *modelfile.RandomWalk `json:"random_walk,omitempty"`
	Components *core.Components      `json:"components,omitempty"`
	// Surveys inform a backtest's fits, each up to its own date.
	Surveys []estimate.Survey `json:"surveys,omitempty"`
	// Flags holds the flags of tenor fit that differ from its defaults.
	Flags map[string][]string `json:"flags,omitempty"`
	Seed  uint64              `json:"seed"`
	Build Build               `json:"build"`
	// Just one of these is set.
	Study    *Design   `json:"study,omitempty"`
	Backtest *Schedule `json:"backtest,omitempty"`
	// PanelSHA256 is set by [Create].
	PanelSHA256 string `json:"panel_sha256"`
}

// Build identifies the code that computes results.
type Build struct {
	Tenor         string `json:"tenor"`
	Backend       string `json:"backend"`
	PluginVersion string `json:"plugin_version"`
	PluginSHA256  string `json:"plugin_sha256"`
}

// differences words how two values differ as JSON. It is empty if they do not.
func differences(saved, asked any) (string, error) {
	var leaves [2]map[string]string
	for i, value := range []any{saved, asked} {
		text, err := json.Marshal(value)
		if err != nil {
			return "", err
		}
		var tree any
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber() // a seed may have more digits than a float
		if err := decoder.Decode(&tree); err != nil {
			return "", err
		}
		leaves[i] = map[string]string{}
		flatten(leaves[i], "", tree)
	}
	all := maps.Clone(leaves[0])
	maps.Copy(all, leaves[1])
	var found []string
	for _, key := range slices.Sorted(maps.Keys(all)) {
		before, now := cmp.Or(leaves[0][key], "not set"), cmp.Or(leaves[1][key], "not set")
		switch {
		case before == now:
		case key == "panel_sha256":
			found = append(found, "the data differs")
		case len(before)+len(now) > 80:
			found = append(found, key+" differs")
		default:
			found = append(found, fmt.Sprintf("%s was %s and is now %s", key, before, now))
		}
	}
	return abridge(found, "; "), nil
}

func flatten(leaves map[string]string, path string, tree any) {
	branches, ok := tree.(map[string]any)
	if !ok {
		leaves[strings.TrimPrefix(path, ".")] = fmt.Sprint(tree)
	}
	for name, branch := range branches {
		flatten(leaves, path+"."+name, branch)
	}
}

// abridge joins the first few items, and counts the rest.
func abridge(items []string, separator string) string {
	const most = 12
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(items, separator)
}
