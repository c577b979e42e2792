package main

import (
	"testing"

	"github.com/tenor-rates/tenor/host/sdk/sdktest"
)

func TestBlackKarasinskiConforms(t *testing.T) { sdktest.Check(t, family) }
