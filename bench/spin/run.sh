#!/bin/sh
# Runs the explorer's examples beside SPIN, and prints seconds, peak memory and ratios.
# SPIN gets the best of three searches; compiling is not timed. Needs spin, gcc and GNU time.
# Usage: run.sh [small]
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd "$here/../.." && go build -o "$work" ./examples/gradient-ring ./examples/floating-line)
cd "$work"

# measure NAME STATES COMMAND... appends the best of $repeats runs, if they reach that many states.
measure() {
	name=$1 want=$2
	shift 2
	for _ in $(seq "$repeats"); do
		command time -o time.out -f '%e %M' "$@" >run.out 2>&1 || true
		got=$(awk '/states, stored|transitions: pass/ { printf "%.0f", $1; exit }' run.out)
		if [ "$got" != "$want" ] || grep -q 'depth too small' run.out; then
			echo "  $name reached ${got:-no} states, not $want, and is left out" >&2
			return
		fi
		echo "$(tail -n 1 time.out) $name"
	done | sort -n | head -n 1 >>results
}

# compare MODEL STATES HASH-BITS SPIN-DEFINES FLAGS...
compare() {
	model=$1 states=$2 bits=$3 defines=$4
	shift 4
	echo "$model $*: $states states"
	: >results
	# shellcheck disable=SC2086 # A list of flags.
	spin $defines -a "$here/$model.pml" >/dev/null
	for search in DFS BFS BFS_PAR; do
		gcc -O2 -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DMEMLIM=12000 -D$search -w -o pan pan.c
		depth=
		[ $search != DFS ] || depth=-m$depth_limit
		[ $search != BFS_PAR ] || depth=-u$(nproc)
		measure "spin-$search" "$states" ./pan -w"$bits" ${depth:+"$depth"}
	done
	measure motecheck "$states" "./$model" "$@"
	awk '{ printf "  %-13s %7.2f s %6.0f MB\n", $3, $1, $2 / 1024 }
		$3 != "motecheck" { if (!time || $1 < time) time = $1; if (!memory || $2 < memory) memory = $2 }
		$3 == "motecheck" { printf "  %.1f times the speed of the fastest, with %.3f of the memory of the leanest\n", time / $1, $2 / memory }' results
}

repeats=3 depth_limit=2000000
compare gradient-ring 2047309 22 "-DN=6 -DFLIPS=3" -nodes 6 -flips 3
compare floating-line 1588341 22 "-DN=4 -DLIMIT=3" -nodes 4 -limit 3
[ "${1:-}" != small ] || exit 0
compare gradient-ring 19145526 25 "-DN=7 -DFLIPS=3" -nodes 7 -flips 3
