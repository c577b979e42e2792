package wire

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func across[M proto.Message](t *testing.T, sent, received M) M {
	t.Helper()
	testkit.Must(0, proto.Unmarshal(testkit.Must(proto.Marshal(sent)), received))
	return received
}

func TestDeclarationsCrossTheWire(t *testing.T) {
	for _, want := range []core.Description{{}, {Portfolios: &core.Portfolios{}, CommonNoise: true}, {AllowsArbitrage: true}, {NeedsCurve: true}, {
		Portfolios: &core.Portfolios{Shortest: 0.25, Returns: []float64{1, 2}},
		Data: core.DataForm{Monthly: true, Maturities: []float64{1, 5}, Forwards: true,
			Splice: &core.Splice{Series: core.Role{Name: "policy", Meaning: "a rate"}, Before: 1982}}},
	} {
		if diff := cmp.Diff(want, ToDescription(across(t, FromDescription(want), &pb.DescribeResponse{}))); diff != "" {
			t.Error(diff)
		}
	}
	fixed := core.Summary{Fixed: map[string]float64{"phi1": 0}}
	if diff := cmp.Diff(fixed, ToSummary(across(t, FromSummary(fixed), &pb.Summary{}))); diff != "" {
		t.Error(diff)
	}
}

// A host that knows no floors must fail on one, so it is told that the model prices itself.
func TestFloorsAndFirstStatesCrossTheWire(t *testing.T) {
	for _, want := range []core.Spec{
		{First: &core.Normal{Mean: []float64{1}, Cov: core.Diagonal(2)}, Rate: core.ShortRate{Blocks: []core.Block{{States: []int{0}, Powers: []float64{1.5}}}}},
		{Rate: core.ShortRate{Floor: new(0.0)}},
		{Rate: core.ShortRate{Floor: new(-0.01)}, OwnYields: true},
	} {
		message := across(t, fromSpec(&want), &pb.Spec{})
		if diff := cmp.Diff(want, toSpec(message)); diff != "" || message.GetOwnYields() != (want.Rate.Floor != nil) {
			t.Errorf("own_yields is %v; %s", message.GetOwnYields(), diff)
		}
	}
}
