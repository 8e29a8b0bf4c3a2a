#!/bin/sh
# Counts the states of one CTP configuration with SPIN and with motecheck, and
# fails unless they agree. Needs spin, a C compiler and Go.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$work"
spin -a "$here/ctp.pml" >/dev/null
cc -O1 -DSAFETY -DNOREDUCE -w -o pan pan.c
./pan -m1000000 >pan.out
if ! grep -q 'errors: 0' pan.out || grep -q 'depth too small' pan.out; then
	cat pan.out >&2
	exit 1
fi
theirs=$(awk '/states, stored/ { print $1 }' pan.out)

cd "$here/../.."
go run ./cmd/motecheck check ctp --json --scenario routing --property cost-sum --topology complete:4 \
	--set late-sensing=false --set faults=2 --set delays=0 --set duplicates=0 --set ack-losses=0 --set reboots=0 >"$work/result.json"
ours=$(grep -o '"states": *[0-9]*' "$work/result.json" | head -n 1 | tr -cd 0-9)

echo "SPIN: $theirs states; motecheck: $ours states"
[ "$theirs" = "$ours" ]
