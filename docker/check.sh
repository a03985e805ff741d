#!/usr/bin/env bash
# Builds both images with buildah and runs a search in each. It needs root, but
# no container engine or image registry: the base images come from debootstrap
# and the local Go, and are kept in buildah's store for the next run.
set -euo pipefail
cd "$(dirname "$0")/.."

export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot
debian_image=localhost/gosnn-base:bookworm
go_image=localhost/gosnn-base:$(go env GOVERSION)

scratch=$(mktemp -d)
container=gosnn-check-$$
trap 'buildah rm "$container" &>/dev/null || true; rm -rf --one-file-system "$scratch"' EXIT

fail() { echo "docker-check: $*" >&2 && exit 1; }
start() { buildah from --quiet --pull-never --name "$container" "$1" >/dev/null; }
stop() { buildah rm "$container" >/dev/null; }
exists() { buildah inspect --type image "$1" &>/dev/null; }

if ! exists "$debian_image"; then
	debootstrap --variant=minbase bookworm "$scratch/root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
	rm -rf "$scratch"/root/var/cache/apt/archives/*.deb "$scratch"/root/dev/*
	start scratch
	buildah copy --quiet "$container" "$scratch/root" /
	buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
	buildah commit --quiet --rm "$container" "$debian_image"
fi
if ! exists "$go_image"; then
	start "$debian_image"
	buildah copy --quiet "$container" "$(go env GOROOT)" /usr/local/go
	buildah run "$container" ln -s /usr/local/go/bin/go /usr/local/bin/go
	buildah commit --quiet --rm "$container" "$go_image"
fi

# The local module cache stands in for the module proxy.
go mod download
make docker ENGINE=buildah IMAGE_FLAGS="--pull-never \
	--build-arg GO_IMAGE=$go_image --build-arg DEBIAN_IMAGE=$debian_image \
	--build-arg GOPROXY=file:///modules --volume $(go env GOMODCACHE)/cache/download:/modules:ro"

# A host that has to steer OpenBLAS's choice of kernels has to in a container too.
settings=()
for name in "${!OPENBLAS_@}"; do
	settings+=(--env "$name=${!name}")
done

# run IMAGE ARGUMENT... does what `docker run` would; buildah ignores entry points.
run() {
	local entrypoint
	entrypoint=$(buildah inspect --type image --format '{{index .OCIv1.Config.Entrypoint 0}}' "$1")
	start "$1"
	buildah run "${settings[@]}" --volume "$PWD/cmd/snn/testdata:/data:ro" "$container" -- "$entrypoint" "${@:2}"
	stop
}

for image in gosnn gosnn-bench; do
	user=$(buildah inspect --type image --format '{{.OCIv1.Config.User}}' "$image")
	[[ $user == [1-9]* ]] || fail "$image runs as root"
done

run gosnn info | tee "$scratch/info"
grep -q openblas "$scratch/info"
run gosnn query --radius 1.5 points.csv >"$scratch/pairs"
go run ./cmd/snn query --radius 1.5 cmd/snn/testdata/points.csv | diff - "$scratch/pairs"

# The harness fails on a wrong answer, but only notes a contender that is missing.
run gosnn-bench --workload fmnist,uniform3 --scale 0.02 --repeats 1 --openblas-core inherit | tee "$scratch/report"
for contender in snn slab-openblas faiss sklearn-balltree ckdtree nanoflann; do
	grep -Eq "^ *$contender +[0-9]" "$scratch/report" || fail "the benchmark image did not run $contender"
done
buildah images --filter reference='gosnn*'
