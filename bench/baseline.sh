#!/usr/bin/env bash
# Usage: baseline.sh COMMIT PROGRAM
# Builds the working tree's snnbench against COMMIT's library, for --baseline:
# PROGRAM, and PROGRAM-openblas if OpenBLAS is installed.
set -euo pipefail

commit=${1:?name a commit}
program=${2:?name the program to write}
[[ $program == /* ]] || program=$PWD/$program
cd "$(dirname "$0")/.."
old=$(mktemp -d)
trap 'rm -rf "$old"' EXIT

git archive "$commit" | tar -x -C "$old"
rm -rf "$old/bench"
tar -c --exclude bench/out bench | tar -x -C "$old"
# The worker asks this package what is mapped. A library without it maps nothing.
if [[ -d internal/pages && ! -d $old/internal/pages ]]; then
	tar -c internal/{pages,godebug,invariants} | tar -x -C "$old"
fi

cd "$old"
tags=
go doc ./snn Index.Lists >/dev/null 2>&1 || tags=nolists
go doc ./snn Index.Dedupe >/dev/null 2>&1 || tags+=,noquestions
rm -f "$program-openblas" # it may be another commit's
go build -buildvcs=false -tags "$tags" -o "$program" ./bench/cmd/snnbench
go build -buildvcs=false -tags "openblas,$tags" -o "$program-openblas" ./bench/cmd/snnbench ||
	echo "$commit has no OpenBLAS build here, so those rows will not be compared." >&2
