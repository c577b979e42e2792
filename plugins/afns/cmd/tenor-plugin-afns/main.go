// Command tenor-plugin-afns serves the afns family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/afns"
)

func main() { sdk.Serve(afns.Family()) }
