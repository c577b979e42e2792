package main

import (
	"fmt"
	"path/filepath"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

// shadow times the models with a floor, and the other work that once was slow, as whole processes.
func shadow(dir string) {
	commandHeader("Shadow-rate models and other heavy work:")
	command("black:3, ECB sample", "4 S, 400 MB", 1, "fit", "black:3", drive.ECB("2013-08-02"))
	command("black:2, US months from 1990", "S", 1, "fit", "black:2", drive.Data("us_gsw_daily.csv"), "--from", "1990", "--every", "month")
	command("black:afns, US months 1990-2019", "S/4", 1, "fit", "black:afns", drive.USMonthly())
	command("quadratic:Q3.1.1, ECB sample", "S/2", 1, "fit", "quadratic:Q3.1.1", drive.ECB("2013-08-02"))
	command("afns:3, euro-area months", "S/2", 1, "fit", "afns:3", drive.Data("ea_ecb_aaa_daily_3m_10y.csv"), "--every", "month")
	drive.Tenor("fit", "afns:0", drive.US("1/252"), "--out", dir)
	command("100,000 scenarios to Parquet", "S, 200 MB", 1, "simulate", dir, "--horizon", "30Y", "--step", "1M",
		"--paths", 100_000, "--out", filepath.Join(dir, "scenarios.parquet"))
	curveThroughPlugin(dir)
}

// curveThroughPlugin takes start-up to be the time of a curve in closed form.
func curveThroughPlugin(dir string) {
	model := drive.WriteModel(dir, "black:2", map[string]float64{"alpha": 0, "p": 0.5, "p_p": 0.5, "rho": -0.6,
		"kappa1": 0.5, "mu1": 0, "sigma1": 0.015, "q1": 1, "kappa1_p": 0.5, "mu1_p": 0,
		"kappa2": 0.1, "mu2": 0.02, "sigma2": 0.01, "q2": 1, "kappa2_p": 0.1, "mu2_p": 0.02})
	wall := func(args ...any) float64 {
		return median(31, wallSeconds, func() drive.Result { return drive.Tenor(args...) }).Wall.Seconds()
	}
	extra := wall("curve", model, "--state=-0.01,0.02", "--maturities", "1Y,2Y,5Y,10Y,20Y,30Y") - wall("curve", "vasicek:1")
	drive.Row("black:2 curve through the plugin, beyond start-up", fmt.Sprintf("%.1f ms", 1e3*extra),
		fmt.Sprintf("%.3f Q, with Q = %.0f ms", extra/unitQ(), 1e3*unitQ()), "Q/10", "-", "-")
}
