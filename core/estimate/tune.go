package estimate

import (
	"fmt"
	"os"
	"strconv"
)

func tune(name string, v int) int {
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.Atoi(s)
	}
	return v
}

func trace(a string, i int, b string, j int, f string, args ...any) {
	if os.Getenv("T_trace") == "2" {
		fmt.Fprintf(os.Stderr, "%s %d %s %d "+f+"\n", append([]any{a, i, b, j}, args...)...)
	}
}
