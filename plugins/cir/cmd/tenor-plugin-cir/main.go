// Command tenor-plugin-cir serves the cir family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/cir"
)

func main() { sdk.Serve(cir.Family()) }
