// Command tenor-plugin-vasicek serves the vasicek family to tenor.
package main

import (
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func main() { sdk.Serve(vasicek.Family()) }
