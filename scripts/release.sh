#!/bin/sh
# Builds an archive for each system, with checksums.
# Usage: release.sh VERSION [DIR]
set -eu
version=${1:?usage: release.sh VERSION [DIR]}
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")/.."

for target in ${TARGETS:-linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64}; do
	name=motecheck-$version-$target
	mkdir "$work/$name"
	CGO_ENABLED=0 GOOS=${target%-*} GOARCH=${target#*-} go build -trimpath -o "$work/$name/" \
		-ldflags "-s -w -X github.com/motecheck/motecheck/internal/cli.version=$version" ./cmd/motecheck
	cp -R README.md docs "$work/$name"
	tar -C "$work" -czf "$out/$name.tar.gz" "$name"
done
cd "$out"
sha256sum motecheck-"$version"-*.tar.gz >SHA256SUMS
