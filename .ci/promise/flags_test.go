package promise_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestFlags(t *testing.T) {
	t.Parallel()
	after := prober{install(t, *today, *today), map[string]flagType{}, testing.Short()}
	for _, r := range releasesSince(t, "") {
		// The releases take turns, since they share what is known of today's flags.
		t.Run(r.commit, func(t *testing.T) {
			before := prober{r.install(t), map[string]flagType{}, true}
			all, count := commands(t, before.installation, ""), 0
			for _, command := range all {
				count += keepsFlags(t, command, before, after)
			}
			if count != r.flags || len(all) != r.commands {
				t.Errorf("read %d flags of %d commands from the help, which has %d of %d", count, len(all), r.flags, r.commands)
			}
		})
	}
}

// keepsFlags checks a command's released flags, and returns how many there are.
func keepsFlags(t *testing.T, command string, before, after prober) int {
	old, now := flagLine.FindAllStringSubmatch(before.help(t, command), -1), after.help(t, command)
	if !strings.Contains(now, "Usage:\n  tenor"+command+" ") {
		t.Errorf("tenor%s is gone", command)
		return len(old)
	}
	listed := map[string][]string{}
	for _, line := range flagLine.FindAllStringSubmatch(now, -1) {
		listed[line[2]] = line
	}
	for _, was := range old {
		name, is := was[2], listed[was[2]]
		if is == nil { // gone, or only hidden: the probe tells which
			is = []string{"", "", name, command}
		} else if want, got := defaultOf(was[3]), defaultOf(is[3]); got != want {
			t.Errorf("tenor%s --%s had the default %q, and has %q", command, name, want, got)
		}
		if was[1] != "" && was[1] != is[1] {
			t.Errorf("tenor%s --%s has lost its shorthand %s", command, name, was[1])
		}
		if name == "help" {
			continue
		}
		want, got := before.probe(t, command, name, was[3]), after.probe(t, command, name, is[3])
		if got.kind != want.kind || want.repeats && !got.repeats {
			t.Errorf("tenor%s --%s was %s, and is %s", command, name, want, got)
			continue
		}
		for _, choice := range want.choices {
			if !slices.Contains(got.choices, choice) {
				t.Errorf("tenor%s --%s has lost the choice %s", command, name, choice)
			}
		}
	}
	return len(old)
}

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?--([\w-]+)(.*)$`)
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+) +[A-Z]`)
	// A value stands alone, or before the exceptions to it.
	defaultValue = regexp.MustCompile(`\(default:? "?([^ "]+?)"?(?:\)|, )`)
)

// defaultOf reads a flag's default from its help. It is empty for a zero, and for one that a phrase describes.
func defaultOf(help string) string {
	if m := defaultValue.FindStringSubmatch(help); m != nil {
		return m[1]
	}
	return ""
}

// commands lists a command and all those under it, each with a leading space. It leaves out cobra's own.
func commands(t *testing.T, in installation, command string) []string {
	all := []string{command}
	_, usage, _ := strings.Cut(in.output(t, command+" --help"), "Usage:")
	for _, m := range commandLine.FindAllStringSubmatch(usage, -1) {
		if !slices.Contains([]string{"tenor", "help", "completion"}, m[1]) {
			all = append(all, commands(t, in, command+" "+m[1])...)
		}
	}
	return all
}

type flagType struct {
	kind    string
	choices []string
	repeats bool
}

func (f flagType) String() string {
	if f.repeats {
		return f.kind + " that may be repeated"
	}
	return f.kind
}

// prober learns a flag's type from how it refuses a bad value, since the help shows only a placeholder.
type prober struct {
	installation
	known map[string]flagType
	// shared probes a flag once for all the commands that give it the same help.
	shared bool
}

func (p prober) help(t *testing.T, command string) string {
	stdout, _, _ := p.run(t, strings.Fields(command+" --help")...)
	return stdout
}

func (p prober) probe(t *testing.T, command, name, help string) flagType {
	key := name + " " + strings.Join(strings.Fields(help), " ")
	if !p.shared {
		key += command
	}
	if f, ok := p.known[key]; ok {
		return f
	}
	given := command + " --" + name + `=a"`
	_, refusal, code := p.run(t, strings.Fields(given+" --help")...)
	refusal, _, _ = strings.Cut(refusal, "\n")
	f := flagType{kind: "unknown (" + refusal + ")"}
	if code == 0 {
		// Completion offers a flag again only if it may be repeated.
		offers := p.output(t, "__complete"+given+" --"+name)
		f = flagType{kind: "text", repeats: strings.Contains("\n"+offers, "\n--"+name+"\t")}
	} else if _, choices, ok := strings.Cut(refusal, "choose from "); ok {
		f = flagType{kind: "a choice", choices: strings.Split(choices, ", ")}
	}
	for phrase, kind := range map[string]string{
		"ParseBool": "a switch", "ParseInt": "an integer", "ParseUint": "an unsigned integer", "ParseFloat": "a number",
		"invalid duration": "a duration", "Atoi": "a list of integers", "non-quoted-field": "a list",
	} {
		if strings.Contains(refusal, phrase) {
			f.kind = kind
		}
	}
	p.known[key] = f
	return f
}
