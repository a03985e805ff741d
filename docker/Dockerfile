# Build from the repository's root, with `make docker` or:
#   docker build -f docker/Dockerfile -t gosnn .
#   docker build -f docker/Dockerfile -t gosnn-bench --target bench .

# GO_IMAGE is Debian with Go 1.24.9 or later, of the same release as DEBIAN_IMAGE.
ARG GO_IMAGE=docker.io/library/golang:1.26-bookworm
ARG DEBIAN_IMAGE=docker.io/library/debian:bookworm-slim
ARG RUNTIME_IMAGE=scratch

FROM ${GO_IMAGE} AS build
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
    ca-certificates gcc libc6-dev libopenblas-dev liblapacke-dev gfortran
ARG GOPROXY
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ENV CGO_ENABLED=1 GOFLAGS=-trimpath

# Linked statically, the command needs no base image.
FROM build AS build-snn
ARG VERSION
RUN go build -tags openblas,netgo,osusergo -o /out/usr/local/bin/ \
    -ldflags "-s -w -X main.version=${VERSION} -extldflags '-static -ltmglib -lopenblas -lgfortran -lquadmath -lm'" ./cmd/snn \
 && .ci/licenses openblas /out/licenses \
 && cp LICENSE /out/licenses/gosnn \
 && for package in libopenblas-dev liblapacke-dev libc6 libgfortran5; do \
    cp "/usr/share/doc/$package/copyright" "/out/licenses/$package" || exit; done

# Dynamic, so that gosnn and its peers are timed on the same OpenBLAS.
FROM build AS build-bench
RUN CGO_ENABLED=0 go build -o /out/snnbench ./bench/cmd/snnbench \
 && go build -tags openblas -o /out/snnbench-openblas ./bench/cmd/snnbench

FROM ${DEBIAN_IMAGE} AS bench
COPY docker/bench-packages.txt /tmp/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/bench-packages.txt \
    apt-get install -qq --no-install-recommends libopenblas0-pthread liblapacke \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /tmp/bench-packages.txt \
 && useradd --uid 65532 --create-home bench
COPY --from=build-bench /out/ /usr/local/bin/
ENV SNN_TESTDATA=/data
USER 65532:65532
WORKDIR /home/bench
ENTRYPOINT ["/usr/local/bin/snnbench"]

FROM ${RUNTIME_IMAGE} AS snn
COPY --from=build-snn /out/ /
# Goroutines do the parallel work, so OpenBLAS need not start its pool.
ENV OPENBLAS_NUM_THREADS=1
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/usr/local/bin/snn"]
CMD ["--help"]
