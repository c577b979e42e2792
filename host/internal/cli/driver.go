package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// drivenVariable is set by a program that drives tenor, as the Python package does. Notes, warnings,
// progress and the text of a --json result then go to standard error as JSON, an event a line; any
// other line there is an error's. A byte on standard input, or its end, interrupts as Ctrl-C does,
// so tenor does not outlive that program.
const drivenVariable = "TENOR_DRIVEN"

// driver is the line to that program. It is nil when a person runs tenor.
var driver *events

type events struct {
	mu       sync.Mutex
	advanced time.Time // when progress was last sent
}

type event struct {
	Event  string `json:"event"`
	Text   string `json:"text"`
	Detail string `json:"detail,omitempty"`
	Done   int    `json:"done,omitempty"`
	Total  int    `json:"total,omitempty"`
}

// attachDriver returns a context that also ends when the driving program, if there is one, says so.
func attachDriver(ctx context.Context) context.Context {
	if os.Getenv(drivenVariable) == "" {
		return ctx
	}
	// Plugins and Slurm jobs inherit neither the variable nor the line.
	_ = os.Unsetenv(drivenVariable)
	line := os.Stdin
	os.Stdin, _ = os.Open(os.DevNull) // a nil file only fails to be read
	driver = new(events)
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		_, _ = line.Read(make([]byte, 1))
	}()
	return ctx
}

func (*events) send(e event) {
	e.Text, e.Detail = present.Plain(e.Text), present.Plain(e.Detail)
	_ = json.NewEncoder(os.Stderr).Encode(e) // there is nowhere left to report a failure
}

// tell sends a note or a warning, and reports whether there is a program to take it.
func (d *events) tell(message host.Message) bool {
	if d == nil {
		return false
	}
	e := event{Event: "note", Text: message.Text}
	if message.Warning {
		e.Event = "warning"
	}
	d.send(e)
	return true
}

// advance is tell for progress, of which it sends ten reports a second at most.
func (d *events) advance(p host.Progress) bool {
	if d == nil {
		return false
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if time.Since(d.advanced) > 100*time.Millisecond {
		d.advanced = time.Now()
		d.send(event{"progress", p.Task, p.Detail, p.Done, p.Total})
	}
	return true
}

// summarize sends what text would have printed.
func (d *events) summarize(a *app, text func()) {
	if d == nil {
		return
	}
	var summary strings.Builder
	out := a.out
	a.out = bufio.NewWriter(&summary)
	text()
	_ = a.out.Flush() // a builder takes everything
	a.out = out
	d.send(event{Event: "summary", Text: summary.String()})
}
