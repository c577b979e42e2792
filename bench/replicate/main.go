// Command replicate reruns published studies on public data, and prints Markdown tables with the
// published figures in brackets. Run it from the repository's root:
//
//	make build
//	TENOR_DATA=folder go run ./bench/replicate [afns] [bolder] [ecb] [macro] [observed] [shadow] [premia] [surveys]
package main

import (
	"os"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

func main() {
	drive.Parts(os.Args[1:], []string{"afns", "bolder", "ecb", "macro", "observed", "shadow", "premia", "surveys"}, map[string]func(string){
		"afns": afns, "bolder": bolder, "ecb": ecb, "macro": macro, "observed": observed, "shadow": shadow, "premia": premia, "surveys": surveys})
}

// line prints a row of a table from a function of the column.
func line(name string, columns int, cell func(i int) string) {
	cells := []string{name}
	for i := range columns {
		cells = append(cells, cell(i))
	}
	drive.Row(cells...)
}

// estimate formats a parameter beside its published value, if there is one.
func estimate(fit drive.Result, name string, published map[string]float64, decimals int) string {
	if value, ok := published[name]; ok {
		return drive.Beside(fit.Number("params", name, "value"), value, decimals)
	}
	if fit.Text("params", name) == "<nil>" {
		return ""
	}
	return drive.Fixed(fit.Number("params", name, "value"), decimals)
}

func logLik(fit drive.Result) string {
	if fit.Text("converged") == "false" {
		return drive.Fixed(fit.Number("loglik"), 1) + ", not converged"
	}
	return drive.Fixed(fit.Number("loglik"), 1)
}
