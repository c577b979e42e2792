package promise_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestFlags(t *testing.T) {
	t.Parallel()
	before := prober{install(t, *released, *released), map[string]flagType{}}
	after := prober{install(t, *today, *today), map[string]flagType{}}
	all, count := commands(t, before.installation, ""), 0
	for _, command := range all {
		old, now := before.help(t, command), after.help(t, command)
		if !strings.Contains(now, "Usage:\n  tenor"+command+" ") {
			t.Errorf("tenor%s is gone", command)
			continue
		}
		listed := map[string][]string{}
		for _, line := range flagLine.FindAllStringSubmatch(now, -1) {
			listed[line[2]] = line
		}
		for _, was := range flagLine.FindAllStringSubmatch(old, -1) {
			count++
			name, is := was[2], listed[was[2]]
			if is == nil { // gone, or only hidden: the probe tells which
				is = []string{"", "", name, command}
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
	}
	if count != 498 || len(all) != 29 {
		t.Errorf("read %d flags of %d commands from the released help, which has 498 of 29", count, len(all))
	}
}

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?--([\w-]+)(.*)$`)
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+) +[A-Z]`)
)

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
	known map[string]flagType // by line of help: -short probes a flag once for all the commands that share it
}

func (p prober) help(t *testing.T, command string) string {
	stdout, _, _ := p.run(t, strings.Fields(command+" --help")...)
	return stdout
}

func (p prober) probe(t *testing.T, command, name, help string) flagType {
	key := name + " " + strings.Join(strings.Fields(help), " ")
	if f, ok := p.known[key]; ok && testing.Short() {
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
