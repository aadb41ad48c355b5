#!/usr/bin/env bash
# Installs the Debian packages that tests use, if any is missing and it can be done without a prompt.
set -euo pipefail

missing=()
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
need gcc command -v gcc
need g++ command -v g++
need git command -v git
need nodejs command -v node
need yosys command -v yosys
need qemu-user command -v qemu-aarch64
need python3-pip python3 -m pip --version
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo -n)
if command -v apt-get >/dev/null && "${as_root[@]}" true 2>/dev/null; then
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends libc6-dev "${missing[@]}"
else
  echo "Some tests need these packages, which are missing: ${missing[*]}" >&2
fi
