package scenariofile

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
)

// ordered is a schema whose columns keep their order; parquet.Group sorts them by name.
type ordered struct {
	parquet.Group
	names []string
}

func (o ordered) Fields() []parquet.Field {
	fields := o.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(o.names, a.Name()) - slices.Index(o.names, b.Name()) })
	return fields
}

// chunk holds some paths column by column, and within a column path by path.
type chunk struct{ values []float64 }

var chunks = sync.Pool{New: func() any { return new(chunk) }}

// columns runs some paths. It gathers a few times before it spreads them out, so that each write
// fills a line of the cache.
func (s source) columns(p *analysis.Paths) (*chunk, error) {
	const gathered = 8
	c, rows := chunks.Get().(*chunk), p.Count*len(s.times)
	c.values = slices.Grow(c.values[:0], rows*len(s.names))[:rows*len(s.names)]
	for path := range p.Count {
		for t := range s.times {
			c.values[path*len(s.times)+t] = float64(p.First + path + 1)
		}
	}
	for t, time := range s.times {
		c.values[rows+t] = s.scenarios.Term(time)
	}
	for path := 1; path < p.Count; path++ {
		copy(c.values[rows+path*len(s.times):], c.values[rows:][:len(s.times)])
	}
	width := len(s.names) - 2
	snaps := core.NewMatrix(gathered*width, p.Count)
	for from := 0; from < len(s.times); from += gathered {
		count := min(gathered, len(s.times)-from)
		for t := range count {
			if err := p.NextInto(snaps[t*width:][:width]); err != nil {
				return nil, err
			}
		}
		for i := range width {
			column := c.values[(2+i)*rows+from:]
			for t := range count {
				for path, v := range snaps[t*width+i] {
					column[path*len(s.times)+t] = v
				}
			}
		}
	}
	return c, nil
}

// writeParquet encodes and writes on a goroutine of its own, while the next paths are drawn.
func writeParquet(ctx context.Context, w io.Writer, s source) error {
	ready := make(chan *chunk, max(0, min(8, maxChunkValues/5/(analysis.ScenarioChunk*len(s.times)*len(s.names)))))
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	written := make(chan error, 1)
	go func() {
		written <- encode(w, s.names, ready)
		stop()
	}()
	err := analysis.Stream(ctx, s.scenarios, s.columns, func(c *chunk) error {
		select {
		case ready <- c:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	close(ready)
	return cmp.Or(<-written, err)
}

func encode(w io.Writer, names []string, ready <-chan *chunk) error {
	const rowGroupValues = 700_000
	group := parquet.Group{}
	for _, name := range names {
		group[name] = parquet.Leaf(parquet.DoubleType)
	}
	group[names[0]] = parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked)
	writer := parquet.NewWriter(w, parquet.NewSchema("scenarios", ordered{group, names}))
	batch, held := make([]parquet.Value, 512), 0
	for c := range ready {
		rows := len(c.values) / len(names)
		for i, column := range writer.ColumnWriters() {
			for values := range slices.Chunk(c.values[i*rows:][:rows], len(batch)) {
				for k, v := range values {
					if i == 0 {
						batch[k] = parquet.Int64Value(int64(v))
					} else {
						batch[k] = parquet.DoubleValue(v)
					}
				}
				if _, err := column.WriteRowValues(batch[:len(values)]); err != nil {
					return err
				}
			}
		}
		if held += len(c.values); held >= rowGroupValues {
			if err := writer.Flush(); err != nil {
				return err
			}
			held = 0
		}
		chunks.Put(c)
	}
	return writer.Close()
}
