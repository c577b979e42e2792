package cli

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/version"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Show the version and the numerical back end", Args: needs(0, 0),
		RunE: a.run(func(*cobra.Command, []string) error {
			protocol := wire.Handshake.ProtocolVersion
			return a.emit(map[string]any{"version": version.Number, "backend": linalg.Active(), "go": runtime.Version(),
				"protocol": protocol, "model_format": modelfile.Format}, func() {
				a.printf("tenor %s, back end %s, plugin protocol %d, %s %s/%s\n", version.Number, linalg.Active(), protocol, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			})
		}),
	}
}
