# BACKEND=go or BACKEND=netlib overrides the choice.
BACKEND ?= $(shell echo 'char LAPACKE_dgesv(), openblas_get_config(); int main(void) { return LAPACKE_dgesv() + openblas_get_config(); }' | \
	$(CC) -x c - -llapacke -lopenblas -o /dev/null 2>/dev/null && test "$$(go env CGO_ENABLED)" = 1 && echo netlib || echo go)
BACKEND := $(BACKEND)
TAGS = $(filter netlib,$(BACKEND))
HOST_CGO = $(if $(TAGS),1,0)
LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build demo test lint generate clean

build:
	@echo "back end: $(BACKEND)$(if $(TAGS),, (pure Go; netlib is chosen when OpenBLAS and LAPACKE are installed))"
	CGO_ENABLED=$(HOST_CGO) go build -tags '$(TAGS)' -o bin/ ./host/cmd/tenor
	CGO_ENABLED=0 go build -o bin/ ./plugins/...

demo: build
	bin/tenor demo --out demo

test:
	CGO_ENABLED=$(HOST_CGO) go test -tags '$(TAGS)' ./...

# The pattern ./... passes over folders whose names start with a dot.
lint:
	go vet -tags '$(TAGS)' ./... ./.ci/promise
	go run $(LINT) run --build-tags '$(TAGS)' ./... ./.ci/promise

# PLATFORMS="linux/amd64 darwin/arm64" narrows the list.
.PHONY: dist
dist:
	go run ./internal/cmd/dist $(PLATFORMS)

# Needs the Python packages build and hatchling. GOOS and GOARCH choose another platform.
# Debian's hatchling comes without editables, which it lists as a dependency but a wheel does not need.
DIST = dist
PYTHON ?= $(firstword $(foreach p,python3 /usr/bin/python3,$(shell $(p) -c 'import build.env, hatchling' 2>/dev/null && echo $(p))))
.PHONY: wheel
wheel:
	$(or $(PYTHON),$(error make wheel needs a Python with build and hatchling, such as Debian's python3-build and python3-hatchling)) \
		-m build --wheel --no-isolation --skip-dependency-check --outdir $(DIST) python

# Needs protoc.
generate:
	GOBIN=$(CURDIR)/bin/tools go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
	GOBIN=$(CURDIR)/bin/tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
	PATH="$(CURDIR)/bin/tools:$$PATH" protoc -I host/proto tenor.proto \
		--go_out=paths=source_relative:host/internal/wire/pb --go-grpc_out=paths=source_relative:host/internal/wire/pb
	go generate ./...

clean:
	rm -rf bin demo dist
