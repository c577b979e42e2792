// Command tenor-plugin-black serves the black family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/black"
)

func main() { sdk.Serve(black.Family()) }
