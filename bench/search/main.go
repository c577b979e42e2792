// Command search compares the default search with the wide one on monthly panels of public data.
//
//	TENOR_DATA=folder go run ./bench/search [-all | -model NAME]
package main

import (
	"flag"
	"fmt"
	"log"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

type panel struct {
	name, file string
	flags      []string
}

var eightMaturities = []string{"--maturities", "3M,6M,1Y,2Y,3Y,5Y,7Y,10Y"}

var panels = []panel{
	{"UK", "uk_wright_zero_monthly.csv", eightMaturities},
	{"euro area", "ea_ecb_aaa_daily_3m_10y.csv", []string{"--every", "month"}},
	{"US", "us_gsw_daily.csv", []string{"--from", "1990", "--every", "month"}},
	{"Japan", "jp_wright_zero_monthly.csv", eightMaturities},
	{"Canada", "ca_boc_zero_monthly.csv", eightMaturities},
	{"Germany", "de_bundesbank_svensson_monthly.csv", []string{"--from", "1997"}},
}

func main() {
	all := flag.Bool("all", false, "fit eleven models to six panels, which takes about an hour")
	only := flag.String("model", "", "fit this model alone to the six panels")
	flag.Parse()
	log.SetFlags(0)
	models, chosen := []string{"vasicek:3", "cir:3", "afns:0", "afns:1-L", "black:1"}, panels[:2]
	if *all {
		models, chosen = append(models, "cir:2", "afns:2-SC", "afns:3", "quadratic:Q3.1.1", "black:afns", "black:2"), panels
	}
	if *only != "" {
		models, chosen = []string{*only}, panels
	}
	drive.Header("The default search beside the wide one. Times are of whole processes.",
		"model", "panel", "default", "wide, above that", "default's time", "wide's time")
	var short int
	for _, model := range models {
		for _, p := range chosen {
			standard := drive.Tenor("fit", model, drive.Data(p.file), p.flags)
			wide := drive.Tenor("fit", model, drive.Data(p.file), p.flags, "--search", "wide")
			gap := wide.Number("loglik") - standard.Number("loglik")
			drive.Row(model, p.name, drive.Fixed(standard.Number("loglik"), 1), drive.Fixed(gap, 1),
				drive.Fixed(standard.Wall.Seconds(), 1)+" s", drive.Fixed(wide.Wall.Seconds(), 1)+" s")
			if gap < 0 {
				log.Fatalf("the wide search of %s ended %g below the default", model, -gap)
			} else if gap > 1 {
				short++
			}
		}
	}
	fmt.Printf("\nThe default fell more than a point short in %d of %d pairs.\n", short, len(models)*len(chosen))
}
