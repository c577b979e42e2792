package estimate

import (
	"os"
	"strconv"
)

func tune(name string, v int) int {
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.Atoi(s)
	}
	return v
}
