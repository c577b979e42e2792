package wire

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// Server answers the protocol's calls from a family.
type Server struct {
	pb.UnimplementedFamilyServer
	Family core.Family
	models sync.Map
}

// answer runs a call on the model that it names, and turns an error into a status.
func answer[T any](s *Server, name *pb.Model, call func(core.Model) (*T, error)) (*T, error) {
	options := ToOptions(name)
	key := fmt.Sprintf("%q %#v", name.GetVariant(), options)
	model, ok := s.models.Load(key)
	if !ok {
		opened, err := s.Family.Open(name.GetVariant(), options)
		if err != nil {
			return nil, status.Error(codes.InvalidArgument, err.Error())
		}
		model, _ = s.models.LoadOrStore(key, opened)
	}
	reply, err := call(model.(core.Model))
	if errors.Is(err, core.ErrInvalid) {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return reply, err
}

// Info implements the protocol.
func (s *Server) Info(context.Context, *pb.InfoRequest) (*pb.InfoResponse, error) {
	for _, v := range s.Family.Variants {
		if err := CheckVariant(v); err != nil {
			return nil, err
		}
	}
	return FromFamily(s.Family), nil
}

// CheckVariant refuses a variant that cannot be served. An option whose default is an integer, for
// one, would reach the model as zero whatever the user set.
func CheckVariant(v core.Variant) error {
	if v.Name == "" || v.New == nil {
		return fmt.Errorf("variant %q needs both a Name and a New function", v.Name)
	}
	for _, o := range v.Options {
		if fromValue(o.Default) == nil {
			return fmt.Errorf("the default of option %s has type %T; make it a bool, a float64 or a string", o.Name, o.Default)
		}
	}
	return nil
}

// Describe implements the protocol.
func (s *Server) Describe(_ context.Context, r *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (*pb.DescribeResponse, error) { return FromDescription(m.Describe()), nil })
}

// Starts implements the protocol.
func (s *Server) Starts(_ context.Context, r *pb.StartsRequest) (*pb.StartsResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (*pb.StartsResponse, error) {
		starts, err := m.Starts(ToSummary(r.GetData()))
		return &pb.StartsResponse{Starts: Map(starts, FromVector)}, err
	})
}

// Evaluate implements the protocol.
func (s *Server) Evaluate(_ context.Context, r *pb.EvaluateRequest) (*pb.EvaluateResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (*pb.EvaluateResponse, error) {
		batch := core.Batch{Params: Map(r.GetParams(), (*pb.Vector).GetData), Maturities: r.GetMaturities()}
		return &pb.EvaluateResponse{Evaluations: Map(batch.Answer(m), FromEvaluation)}, nil
	})
}

// Normalize implements the protocol.
func (s *Server) Normalize(_ context.Context, r *pb.NormalizeRequest) (*pb.NormalizeResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (_ *pb.NormalizeResponse, err error) {
		params := r.GetParams()
		if n, ok := m.(core.Normalizer); ok {
			params, err = n.Normalize(params)
		}
		return &pb.NormalizeResponse{Params: params}, err
	})
}

// BlockRates implements the protocol.
func (s *Server) BlockRates(_ context.Context, r *pb.BlockRatesRequest) (*pb.BlockRatesResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (*pb.BlockRatesResponse, error) {
		f, ok := m.(core.RateFunction)
		if !ok {
			return nil, errors.New("its short rate has blocks, but the model has no BlockRates method")
		}
		rates, err := f.BlockRates(r.GetParams(), int(r.GetBlock()), ToMatrix(r.GetStates()))
		return &pb.BlockRatesResponse{Rates: rates}, err
	})
}

// Yields implements the protocol.
func (s *Server) Yields(_ context.Context, r *pb.YieldsRequest) (*pb.YieldsResponse, error) {
	return answer(s, r.GetModel(), func(m core.Model) (*pb.YieldsResponse, error) {
		f, ok := m.(core.YieldFunction)
		if !ok {
			return nil, errors.New("its Spec sets OwnYields, but the model has no Yields method")
		}
		points := Map(r.GetPoints(), func(p *pb.Point) core.Point { return core.Point{Params: p.GetParams(), State: p.GetState()} })
		tangents, err := f.Yields(points, r.GetMaturities())
		return &pb.YieldsResponse{Tangents: Map(tangents, FromLoadings)}, err
	})
}
