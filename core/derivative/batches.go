package derivative

import (
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// batches asks a model for a point together with the neighbours that its differences will need, since
// a call to a plugin costs more than pricing the quotes does.
type batches struct {
	mu      sync.Mutex
	answers map[string]func() (*core.Evaluation, error)
}

// mostRemembered is ample for the climbs that run at once.
const mostRemembered = 4000

func (s *search) evaluate(ctx context.Context, x []float64) (*core.Evaluation, error) {
	key := func(x []float64) string {
		bits, _ := binary.Append(nil, binary.LittleEndian, x[:len(s.desc.Params)]) // floats always encode
		return string(bits)
	}
	b := &s.batches
	b.mu.Lock()
	if b.answers[key(x)] == nil {
		if b.answers == nil || len(b.answers) > mostRemembered {
			b.answers = map[string]func() (*core.Evaluation, error){}
		}
		// A batch is sent only when one of its points is asked for.
		for _, level := range []optimize.Accuracy{optimize.Forward, optimize.Central} {
			var batch core.Batch
			answer := sync.OnceValues(func() ([]core.Evaluation, error) { return core.Evaluate(ctx, s.Model, s.desc, batch) })
			for _, point := range s.neighbours(x, level) {
				if place, k := len(batch.Params), key(point); b.answers[k] == nil {
					batch.Params = append(batch.Params, slices.Clone(point[:len(s.desc.Params)]))
					b.answers[k] = func() (*core.Evaluation, error) {
						evals, err := answer()
						if err != nil {
							return nil, err
						}
						return &evals[place], nil
					}
				}
			}
		}
	}
	answer := b.answers[key(x)]
	b.mu.Unlock()
	return answer()
}

// neighbours lists a point and, for a model in another process, those of its shifts that are in range.
func (s *search) neighbours(x []float64, level optimize.Accuracy) [][]float64 {
	points := [][]float64{x}
	if _, remote := s.Model.(core.Batcher); remote && s.desc.CheckDomains(x[:len(s.desc.Params)]) == nil {
		for _, a := range s.space {
			for _, shift := range a.Shifts(x, level) {
				if s.desc.CheckDomains(shift.X[:len(s.desc.Params)]) == nil {
					points = append(points, shift.X)
				}
			}
		}
	}
	return points
}
