package logs

import (
	"encoding/binary"

	"github.com/motecheck/motecheck/spec"
)

// bvrMap is the standard output of TOSSIM 1, which has 4,000,000 ticks a second.
const bvrMap = `protocol bvr
profile tinyos
format tossim1
{node} {time/1000} {payload:bytes} => record
SIM: Time for mote {node} initialized to {seconds/4000000}. => boot-time
II: Killing mote {node} at {time/4000000} => off
{node}: *getNextHops: min_dist {min} max_entries:{most} dest_addr:{dest} => route-update
{node}: *getNextHops: ct entry: addr {peer} dist {distance} qual {quality} valid {valid} {coords:list} => route-row
{node}: *forwardMessage: sending to node{to} => attempt
{node}: *ReceiveMsg: org:{origin} last_hop:{from} hopcount:{hops} mode:{mode} fallback:{fallback} min_dist:{min} => header
{node}: Starting beacon flood with scope {scope} => flood-scope
{}: * => ignore
{}, {:list} => ignore
SIM:* => ignore
II:* => ignore
CK:* => ignore
Simulation of * => ignore`

const (
	bvrLogType = 0x3c
	bvrSlots   = 8
)

var bvrRouteEvents = map[byte]string{
	0x27: "route-start", 0x20: "greedy", 0x21: "fallback", 0x22: "received", 0x23: "duplicate", 0x2b: spec.EventDeliver,
	0x26: "reroute", 0x40: "flood-start", 0x43: "flood-sent", 0x44: "flood-received", 0x45: "flood-end",
	0x28: "no-route", 0x2a: "dropped", 0x2c: "overflow", 0x2d: "overflow", 0x2f: "to-self",
	0x41: "flood-retry", 0x42: "flood-failed", 0x25: "error", 0x2e: "error", 0x46: "error", 0x47: "error",
}

// decodeBVR reads a TinyOS 1 message that holds a record of BVR's logger.
func decodeBVR(e *spec.Event, message []byte) bool {
	const header, logHeader = 5, 4
	if len(message) < header || len(message) < header+int(message[4]) {
		return false
	}
	if message[2] != bvrLogType {
		e.Kind = ignored
		return true
	}
	if len(message) <= header+logHeader {
		return false
	}
	switch p := message[header+logHeader:]; {
	case p[0] == 0x1e && len(p) >= 1+3*bvrSlots:
		parents := make([]int, bvrSlots)
		for i := range parents {
			parents[i] = int(binary.LittleEndian.Uint16(p[1+bvrSlots+2*i:]))
		}
		set(e, "coordinates", coordinates("coords", p[1:]), spec.Field{Name: "parents", List: parents})
	case bvrRouteEvents[p[0]] != "" && len(p) >= 8+2*bvrSlots:
		set(e, bvrRouteEvents[p[0]], u8("code", p, 0), little16("id", p, 1), little16("origin", p, 3), little16("dest", p, 5),
			u8("hops", p, 7), coordinates("target", p[8:]), coordinates("coords", p[8+bvrSlots:]))
	case (p[0] == 0x84 || p[0] == 0x85) && len(p) >= 11:
		set(e, "hop", truth("acked", p[0] == 0x84), little16("packet", p, 1), little16("origin", p, 3), little16("dest", p, 5),
			u8("hops", p, 7), little16("to", p, 8), u8("failures", p, 10))
	default:
		set(e, "debug", u8("code", p, 0))
	}
	e.Fields = append(e.Fields, little16("counter", message, header+2))
	return true
}

func coordinates(name string, b []byte) spec.Field {
	list := make([]int, bvrSlots)
	for i := range list {
		list[i] = int(b[i])
	}
	return spec.Field{Name: name, List: list}
}
