package surveyfile

import (
	"fmt"
	"time"
)

// lateReleases has, by year and quarter, the month and day on which a survey came out, if that was after
// the 15th of the quarter's middle month. They are the news release dates in the Philadelphia Fed's
// spf-release-dates.txt, which starts in 1990Q2. Those of 2021Q1 to 2025Q3 have not been checked.
var lateReleases = map[int][4]string{
	1990: {"", "08-31", "08-31", "11-28"},
	1991: {"02-21", "05-24", "08-21", "11-21"},
	1992: {"02-26", "05-22", "08-27", "11-30"},
	1993: {"03-01", "06-01", "08-30", "11-29"},
	1994: {"02-28", "05-25", "08-24", "11-28"},
	1995: {"02-24", "05-26", "08-25", "11-27"},
	1996: {"03-11", "05-24", "08-27", "11-26"},
	1997: {"02-26", "05-28", "08-26", "11-24"},
	1998: {"02-23", "05-22", "08-21", "11-20"},
	1999: {"02-22", "05-21", "08-23", "11-19"},
	2000: {"02-22", "05-22", "08-21", "11-20"},
	2001: {"02-20", "05-21", "08-23", "11-20"},
	2002: {"02-22", "05-21", "08-22", "11-22"},
	2003: {"02-24", "05-20", "08-22", "11-24"},
	2004: {"02-23", "05-24", "08-20", "11-22"},
	2005: {"", "05-16", "", ""},
	2008: {"", "", "", "11-17"},
	2009: {"", "", "", "11-16"},
	2013: {"", "", "08-16", "11-25"},
	2014: {"", "05-16", "", "11-17"},
	2019: {"03-22", "", "", ""},
	2020: {"", "", "", "11-16"},
	2025: {"", "", "", "11-17"},
	2026: {"03-06", "", "", ""},
}

// quarter counts quarters from the year 0.
type quarter int

func (q quarter) String() string { return fmt.Sprintf("%dQ%d", int(q)/4, int(q)%4+1) }

// known is the day from which a quarter's survey counts.
func (q quarter) known() time.Time {
	year, place := int(q)/4, int(q)%4
	if late, err := time.Parse("01-02", lateReleases[year][place]); err == nil {
		return time.Date(year, late.Month(), late.Day(), 0, 0, 0, 0, time.UTC)
	}
	return time.Date(year, time.Month(3*place+2), 15, 0, 0, 0, 0, time.UTC)
}
