#!/bin/sh
# Compares the number of states that SPIN finds in bcp.pml with the number that
# motecheck finds in the same configuration. Needs spin, a C compiler and Go.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

(cd "$here/../.." && go build -o "$work/motecheck" ./cmd/motecheck)
cd "$work"

# -o2 keeps variables that are only written, since they are part of the state.
cp "$here/bcp.pml" .
spin -o2 -a bcp.pml
"${CC:-cc}" -O2 -w -DSAFETY -DNOREDUCE -o pan pan.c
./pan >spin.txt
if ! grep -q 'errors: 0' spin.txt || grep -q 'too small\|not completed' spin.txt; then
	cat spin.txt
	exit 1
fi
theirs=$(awk '/states, stored/ { print $1 }' spin.txt)

./motecheck check bcp --scenario in-flight --property queue-sum --topology line:3 --json \
	--set sources=all --set packets=5 --set attempts=2 --set faults=2 --set losses=2 --set ack-losses=2 >ours.json
ours=$(grep -o '"states": *[0-9]*' ours.json | head -n 1 | tr -dc 0-9)

echo "bcp: SPIN $theirs states, motecheck $ours states"
[ "$theirs" -eq "$ours" ]
