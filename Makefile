# `make help` lists the targets.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := help

# Build tags for build, test and dist: empty, openblas or purego.
TAGS ?=
# What dist builds. The OpenBLAS build needs cgo, so it is for this machine alone.
PLATFORMS ?= $(if $(findstring openblas,$(TAGS)),$(shell go env GOOS)/$(shell go env GOARCH),\
	linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
# What docker builds with: docker, podman or buildah, and options such as --build-arg.
ENGINE ?= docker
IMAGE_FLAGS ?=

BUILD_PACKAGES := gcc libc6-dev libopenblas-dev liblapacke-dev
CHECK_PACKAGES := git zip qemu-user flake8 mypy shellcheck slurmctld slurmd slurm-client munge
BENCH_PACKAGES := $(shell cat docker/bench-packages.txt)
IMAGE_PACKAGES := buildah debootstrap

# A tool's folder is named for its version, so that a new pin installs anew.
GOLANGCI_LINT := .tools/v2.15.0/golangci-lint
APIDIFF := .tools/v0.0.0-20261121134650-e1094eeca1b5/apidiff

sources = $(wildcard $(shell git ls-files --cached --others --exclude-standard -- $(1)))

.PHONY: help deps build test slurm-test lint lint-go lint-scripts generate dist apidiff docker docker-check

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z][a-z0-9-]*:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

deps: ## Install the Debian packages for OpenBLAS, the checks and the benchmarks
	.ci/apt-install $(BUILD_PACKAGES) $(CHECK_PACKAGES) $(BENCH_PACKAGES)

build: ## Build bin/snn (TAGS=openblas for the OpenBLAS build)
	go build -tags '$(TAGS)' -o bin/ ./cmd/snn

test: ## Run the tests (TAGS as for build)
	go test -tags '$(TAGS)' ./...

slurm-test: ## Run a job on a private Slurm cluster of two nodes, and kill one on the way (as root)
	.ci/slurm go test -count=1 -timeout 5m -run TestSlurm ./cmd/snn

lint: lint-go lint-scripts ## Run every formatter check and linter

lint-go: $(GOLANGCI_LINT) ## Run gofmt, go vet and golangci-lint under each build tag
	@unformatted=$$(gofmt -l $(call sources,'*.go')); \
	if [[ $$unformatted ]]; then echo "needs gofmt:" $$unformatted; exit 1; fi
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	@for tags in openblas purego,invariants,nolists,noquestions; do \
		tagged=$$(grep -lE "^//go:build.*($${tags//,/|})" $(call sources,'*.go') | sed 's|^|./|; s|/[^/]*$$||' | sort -u); \
		go vet -tags "$$tags" ./...; \
		$(GOLANGCI_LINT) run --build-tags "$$tags" $$tagged; \
	done
	go vet -tags noasm ./asm ./internal/kernel
	cd internal/kernel/gen && go vet ./... && $(abspath $(GOLANGCI_LINT)) run ./...

lint-scripts: ## Run flake8 and mypy on Python, and shellcheck on shell scripts
	flake8 $(call sources,'*.py')
	mypy --disallow-untyped-defs --ignore-missing-imports $(call sources,'*.py')
	shellcheck $(filter-out .ci/releases,$(call sources,.ci '*.sh'))

generate: ## Rewrite the generated assembly
	cd internal/kernel/gen && go run .

dist: ## Build archives and their checksums in dist/ (PLATFORMS, TAGS, VERSION)
	TAGS='$(TAGS)' .ci/dist $(PLATFORMS)

apidiff: $(APIDIFF) ## Compare the exported API with commit BASE; fail if it breaks
	.ci/apidiff $(abspath $(APIDIFF)) '$(or $(BASE),$(error name a commit: make apidiff BASE=main))'

docker: ## Build the images gosnn and gosnn-bench (ENGINE, IMAGE_FLAGS)
	$(ENGINE) build $(IMAGE_FLAGS) -f docker/Dockerfile --target snn -t gosnn .
	$(ENGINE) build $(IMAGE_FLAGS) -f docker/Dockerfile --target bench -t gosnn-bench .

docker-check: ## Build and run both images with buildah, without an engine or registry (as root)
	.ci/apt-install $(IMAGE_PACKAGES)
	docker/check.sh

.tools/%/golangci-lint:
	GOBIN='$(abspath $(@D))' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*

.tools/%/apidiff:
	GOBIN='$(abspath $(@D))' go install golang.org/x/exp/cmd/apidiff@$*

include bench/bench.mk
