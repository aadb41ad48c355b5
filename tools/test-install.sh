#!/usr/bin/env bash
# Installs the last commit as a stranger would, outside the checkout, and runs a job with each installation.
# A grep -q would end its pipe early, and fail the command that writes to it.
set -euo pipefail

checkout=$(git rev-parse --show-toplevel)
module=$(go list -m)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

# run_job COMMAND SOURCES checks an encrypted run against the same program in the clear.
run_job() {
  "$1" --version
  local job=("$2/examples/dot_product.c" "$2/examples/dot_product.json")
  diff <("$1" run "${job[@]}") <("$1" simulate "${job[@]}")
  "$1" simulate "${job[@]}" | grep -e '"return"' >/dev/null
}

echo "From a git URL"
git clone -q "file://$checkout" "$scratch/clone"
GOBIN="$scratch/bin" go install -C "$scratch/clone" ./cmd/arctyrex
(cd "$scratch"; run_job bin/arctyrex clone)

echo "From a module proxy"
# The module goes in a cache of its own, which is filled from the usual one.
version=v0.0.0-$(TZ=UTC git log -1 --abbrev=12 --date=format-local:%Y%m%d%H%M%S --format=%cd-%h)
served=$scratch/proxy/$module/@v
mkdir -p "$served"
echo "$version" >"$served/list"
echo "{\"Version\": \"$version\"}" >"$served/$version.info"
cp "$scratch/clone/go.mod" "$served/$version.mod"
# A module's archive leaves out the modules nested in it.
nested=$(git ls-files '*/go.mod' | sed 's|^|:!|; s|/go.mod$||')
git archive --format=zip --prefix="$module@$version/" -o "$served/$version.zip" HEAD -- . $nested
proxied() {
  GOPROXY="file://$scratch/proxy,file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)" \
    GONOSUMDB="$module,$(go env GONOSUMDB)" GOMODCACHE="$scratch/modules" GOFLAGS="$(go env GOFLAGS) -trimpath" CGO_ENABLED=0 "$@"
}
(
  cd "$scratch"
  GOBIN="$scratch/installed" proxied go install "$module/cmd/arctyrex@$version"
  run_job installed/arctyrex clone
  installed/arctyrex --version | grep -Fe "$version" >/dev/null
)

echo "From an archive"
platform=$(go env GOOS)/$(go env GOARCH)
go run ./tools/release -version test -o "$scratch/dist" "$platform"
tar -xzf "$scratch"/dist/*.tar.gz -C "$scratch"
(cd "$scratch"/arctyrex-test-*; run_job ./arctyrex .; ./arctyrex --version | grep -e 'version test$' >/dev/null)

echo "As a library, by the steps in docs/embedding.md"
mkdir "$scratch/host"
cd "$scratch/host"
go mod init example.com/host
sed -n '/^exclude (/,/^)/p' ../clone/docs/embedding.md >>go.mod
cp ../clone/example_test.go .
proxied go get "$module@$version"
proxied go mod tidy
proxied go test -v -run '^Example$' . | grep -e '^--- PASS: Example'
