// Command tenor-plugin-quadratic serves the quadratic family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/quadratic"
)

func main() { sdk.Serve(quadratic.Family()) }
