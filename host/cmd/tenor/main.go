// Command tenor estimates term-structure models, and prices, forecasts and simulates with them.
package main

import (
	"os"

	"github.com/tenor-rates/tenor/host/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
