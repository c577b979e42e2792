package cli

import (
	"fmt"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// bp is the number of basis points in 1.
const bp = present.BP

func mapped[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}

// numbers converts values for JSON.
func numbers(values []float64) []host.Number {
	return mapped(values, func(v float64) host.Number { return host.Number(v) })
}

// list keeps an empty list from showing as null.
func list[T any](items []T) []T { return append([]T{}, items...) }

// emit prints a result as JSON if that was asked for, and otherwise as text.
func (a *app) emit(result any, text func()) error {
	a.bar.stop()
	if a.json {
		driver.summarize(a, text)
		if err := present.JSON(a.out, result); err != nil {
			return err
		}
	} else {
		text()
	}
	// Warnings follow on stderr, and should come after the result on a terminal.
	return a.out.Flush()
}

// printf leaves a failed write for the flush to report.
func (a *app) printf(format string, args ...any) {
	_, _ = a.out.WriteString(present.Plain(fmt.Sprintf(format, args...)))
}

func (a *app) print(t fmt.Stringer) { a.printf("%s", t) }

func (a *app) note(texts ...string) {
	for _, text := range texts {
		a.tell(host.Message{Text: text})
	}
}

func (a *app) warn(texts ...string) {
	for _, text := range texts {
		a.tell(host.Message{Warning: true, Text: text})
	}
}

func (a *app) tell(message host.Message) {
	if _, repeated := a.told.LoadOrStore(message, true); repeated {
		return
	}
	a.bar.stop()
	if !driver.tell(message) {
		fmt.Fprintln(a.stderr, message)
	}
}
