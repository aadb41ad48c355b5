#!/usr/bin/env bash
# Runs "go get" on its arguments, if any, and then "go mod tidy". Both work on a copy of go.mod that has the
# exclusions of docs/embedding.md, since a committed exclusion would break "go install MODULE@VERSION".
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

exclusions='/^exclude (/,/^)/'
cp go.mod go.sum "$scratch"
sed -n "${exclusions}p" docs/embedding.md >>"$scratch/go.mod"
if [ $# -gt 0 ]; then
  go get -modfile "$scratch/go.mod" "$@"
fi
go mod tidy -modfile "$scratch/go.mod"
sed "${exclusions}d" "$scratch/go.mod" >go.mod
go mod edit -fmt
cp "$scratch/go.sum" go.sum
