// Command tenor-plugin-gaussian serves the gaussian family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/gaussian"
)

func main() { sdk.Serve(gaussian.Family()) }
