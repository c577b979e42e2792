package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"time"
)

// generate writes about size bytes, in 100 columns with every cell filled.
func generate(path string, size int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	line := []byte("\"Made-up numbers, not market data.\"\n\nDate,BETA0,BETA1,BETA2,BETA3,SVEN1F01,SVEN1F04,SVEN1F09")
	for _, family := range []string{"SVENF", "SVENPY", "SVENY"} {
		for years := 1; years <= 30; years++ {
			line = fmt.Appendf(line, ",%s%02d", family, years)
		}
	}
	line = append(line, ",TAU1,TAU2\n"...)
	w := bufio.NewWriter(file)
	date := time.Date(1961, time.June, 14, 0, 0, 0, 0, time.UTC)
	for day := 0.0; size > 0 && err == nil; day++ {
		_, err = w.Write(line)
		size -= len(line)
		line = appendRow(line[:0], date, 5+2*math.Sin(day/300), -math.Cos(day/170))
		if date = date.AddDate(0, 0, 1); date.Weekday() == time.Saturday {
			date = date.AddDate(0, 0, 2)
		}
	}
	return errors.Join(err, w.Flush(), file.Close())
}

// appendRow repeats one curve for the forward, par and zero columns, which is all the same to a reader.
func appendRow(line []byte, date time.Time, level, slope float64) []byte {
	const tau = 2
	line = fmt.Appendf(date.AppendFormat(line, time.DateOnly), ",%.14f,%.14f,0,0,%.4f,%.4[3]f,%.4[3]f", level, slope, level)
	start := len(line)
	for years := 1.0; years <= 30; years++ {
		line = strconv.AppendFloat(append(line, ','), level-slope*math.Expm1(-years/tau)*tau/years, 'f', 4, 64)
	}
	curve := line[start:]
	return fmt.Appendf(line, "%s%s,%d,-999.99\n", curve, curve, tau)
}
