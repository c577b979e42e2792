// Package wire carries package core's types over go-plugin's gRPC.
package wire

import (
	"context"
	"math"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

// Handshake identifies tenor's plugins and the protocol's version.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "TENOR_PLUGIN", MagicCookieValue: "term-structure"}

// Name is the family service's name in go-plugin's table.
const Name = "family"

// MaxMessage lifts gRPC's limit of 4 MB, which a fine grid of states exceeds.
const MaxMessage = math.MaxInt32

// Plugins is go-plugin's table. The host passes a nil server.
func Plugins(server pb.FamilyServer) plugin.PluginSet {
	return plugin.PluginSet{Name: familyPlugin{server: server}}
}

type familyPlugin struct {
	plugin.NetRPCUnsupportedPlugin
	server pb.FamilyServer
}

func (p familyPlugin) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	pb.RegisterFamilyServer(s, p.server)
	return nil
}

func (familyPlugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, c *grpc.ClientConn) (any, error) {
	return pb.NewFamilyClient(c), nil
}

// Window is the flow-control window. Fixing it turns off gRPC's bandwidth probes, which would add
// a ping to every call.
const Window = 4 << 20

// Map applies f to each element, and keeps nil as nil.
func Map[A, B any](in []A, f func(A) B) []B {
	if len(in) == 0 {
		return nil
	}
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}
