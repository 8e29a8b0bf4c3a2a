#!/bin/sh
# Shows that the last commit works outside the checkout: from a release archive, by
# go install from a git URL, and as a library of another module.
set -eu
repo=$(cd "$(dirname "$0")/.." && pwd)
module=github.com/motecheck/motecheck
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
git clone -q "$repo" source
git -C source tag v0.0.1

main_job() {
	"$1" --version
	"$1" check | tail -n 1 | grep PASS
	"$1" reproduce --nodes 10 --graphs 1000 --out plots | tail -n 1 | grep PASS
	"$1" replay - <source/fixtures/recordings/ctp/good/line5/dbg.log.zst | tail -n 1 | grep PASS
}

echo "== from a release archive"
source/scripts/release.sh v0.0.1 dist
ls dist
here=motecheck-v0.0.1-$(go env GOOS)-$(go env GOARCH)
tar -xzf "dist/$here.tar.gz"
main_job "$work/$here/motecheck"

echo "== by go install"
# The module's path is sent to the clone. A cache of its own keeps this version out of the user's.
GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)"
export GOPROXY GOMODCACHE="$work/modules" GOBIN="$work/bin" GOPRIVATE=$module GOFLAGS=-trimpath
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$work/source.insteadOf" GIT_CONFIG_VALUE_0=https://$module GIT_ALLOW_PROTOCOL=file
go install $module/cmd/motecheck@v0.0.1
main_job "$GOBIN/motecheck"

echo "== as a library"
mkdir user
cd user
cp ../source/examples/two-phase-commit/main.go .
cat >node_test.go <<GO
package main

import (
	"testing"

	"$module/conformance"
	"$module/conformance/conformancetest"
)

func TestNode(t *testing.T) {
	nodes, err := conformance.Reference("bcp", nil)
	if err != nil {
		t.Fatal(err)
	}
	conformancetest.Conform(t, nodes, conformance.LiveOptions{Options: conformance.Options{Protocol: "bcp"}})
}
GO
go mod init example.com/user
go get $module@v0.0.1
go test -mod=mod .
go run .
