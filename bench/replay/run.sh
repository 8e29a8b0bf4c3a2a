#!/bin/sh
# Replays a long run and one ten times as long, and prints the capture with tshark
# for comparison. Needs tshark and GNU time.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")/../.."
go build -o "$work/motecheck" ./cmd/motecheck
go build -o "$work/record" ./bench/replay
cd "$work"

for minutes in 30 300; do
	./record $minutes run.jsonl run.pcap
	for file in run.jsonl run.pcap; do
		command time -o time.out -f '%e %M' ./motecheck replay --json $file >result.json
		events=$(awk '/"events"/ { print $2 + 0; exit }' result.json)
		awk -v name="$file, $minutes minutes" -v n="$events" \
			'{ printf "%-24s %9d events %6.2f s %9.0f events/s %4.0f MB\n", name, n, $1, n / $1, $2 / 1024 }' time.out
	done
	ours=$(cut -d ' ' -f 1 time.out)
	command time -o time.out -f %e tshark -n -r run.pcap >/dev/null 2>&1
	awk -v ours="$ours" '{ printf "tshark takes %.2f s, %.1f times as long\n", $1, $1 / ours }' time.out
done
