// Package report renders one self-contained HTML page of tables and charts. It uses no script and
// no network.
package report

import (
	_ "embed" // for the template
	"html/template"
	"io"
	"strings"

	"github.com/tenor-rates/tenor/internal/parallel"
)

// Page is a report.
type Page struct {
	Title, Subtitle string
	Warnings        []string
	Sections        []Section
	Footer          string
}

// Section is one topic.
type Section struct {
	Title, Text string
	// Tables have a first row of headings. One that starts with < aligns its column left.
	Tables [][][]string
	Charts []*Chart
}

//go:embed page.html
var pageTemplate string

// Write renders the page.
func (p *Page) Write(w io.Writer) error {
	var charts []*Chart
	for _, s := range p.Sections {
		charts = append(charts, s.Charts...)
	}
	if err := parallel.Each(len(charts), func(i int) error { return charts[i].render() }); err != nil {
		return err
	}
	page, err := template.New("page").Funcs(template.FuncMap{
		"left":    func(heading string) bool { return strings.HasPrefix(heading, "<") },
		"heading": func(heading string) string { return strings.TrimPrefix(heading, "<") },
		// The plotting library escapes the text that it draws.
		"svg": func(c *Chart) template.HTML { return template.HTML(c.svg) }, //nolint:gosec // see above
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}
