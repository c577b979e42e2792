package cli

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

type number = host.Number

type table struct{ *present.Table }

func newTable(headings ...string) table { return table{present.NewTable(headings...)} }

func (t table) add(cells ...string) { t.Add(cells...) }

var parseTimes = setting.Times

func fixed[T ~float64](v T, decimals int) string { return present.Fixed(v, decimals) }

func scaled(values []float64, _ float64) []number { return numbers(values) }

func (f *macroFlags) blank(*core.Panel) error { return nil }
