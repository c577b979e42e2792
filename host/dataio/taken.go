package dataio

import (
	"fmt"
	"slices"
	"strings"
)

// Taken says in a line how the data were taken, and which parts of that were assumed.
func (d *Data) Taken() string {
	var ways []string
	for _, s := range d.Sources {
		if way := fmt.Sprintf("%s yields in %s, %s compounding", s.Quote, s.Units, s.Compounding); !slices.Contains(ways, way) {
			ways = append(ways, way)
		}
	}
	return strings.Join(ways, "; ")
}
