package main

import (
	"strings"
	"time"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

func surveys(dir string) {
	compareHeader("The 10-year term premium of afns:0 against Kim and Wright's, in percent, fitted to US days of 1985-2011.")
	theirs := readMonthly("ref_kim_wright_term_premium_daily.csv", "10Y")
	for _, flags := range []string{"", "--surveys", "--surveys --set dynamics=full", "--surveys --errors persistent",
		"--mean-reversion unit-root-only", "--mean-reversion unit-root", "--mean-reversion bias-corrected"} {
		args := strings.Fields(flags)
		if strings.HasPrefix(flags, "--surveys") {
			args[0] += "=" + drive.Data("us_spf_mean_quarterly.csv")
		}
		drive.Tenor("fit", "afns:0", drive.US("1/252"), args, "--out", dir)
		r, ours := drive.Tenor("premia", dir, drive.US("1/252"), "--at", "10Y", "--convexity", "premium"), monthly{}
		for t, date := range r.List("dates") {
			ours.set(drive.Must(time.Parse(time.DateOnly, date.Text())), 100*r.Number("premia", t, 0))
		}
		compare("`fit afns:0 "+flags+"`", ours, theirs, "1985", "2012")
	}
}
