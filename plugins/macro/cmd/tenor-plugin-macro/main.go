// Command tenor-plugin-macro serves the macro family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/macro"
)

func main() { sdk.Serve(macro.Family()) }
