package logs

import "github.com/motecheck/motecheck/spec"

// The offsets of the fields of BCP's debug record.
const (
	f1, f2, f3, f4, f5, f6, f7, f8 = 4, 8, 12, 16, 18, 20, 22, 23
	bcpType, bcpSize               = 24, 25
)

var (
	bcpCauses     = map[byte]string{1: "departure", 2: "local", 3: "relayed"}
	bcpPeerEvents = map[byte]string{0x77: "give-up", 0xa1: "burst-offer", 0xa3: "burst-offered", 0xa4: "burst-end"}
	bcpBareEvents = map[byte]string{0xda: "null", 0x83: "duplicate", 0x90: "bad-checksum"}
)

// decodeBCP reads the debug record, bare or in a serial packet of any type.
func decodeBCP(e *spec.Event, p []byte) bool {
	if _, payload, ok := serialPacket(p); ok && len(payload) == bcpSize {
		p = payload
	} else if len(p) != bcpSize {
		return false
	}
	switch kind, code := p[bcpType], p[f8]; {
	case kind == 0x01:
		set(e, spec.EventDeliver, big32("packet", p, f1), big32("delay", p, f2), big16("attempts", p, f4),
			truth("null", p[f6+1] == 2), u8("hops", p, f7), u8("origin", p, f8))
	case kind == 0x02:
		set(e, "admit", big32("packet", p, f1))
	case kind == 0x03 && bcpCauses[code] != "":
		set(e, "queue", big32("data", p, f1), big32("backlog", p, f2), big32("attempts", p, f3),
			big16("origin", p, f6), u8("seq", p, f7), spec.Field{Name: "cause", Text: bcpCauses[code]})
	case kind == 0x04:
		set(e, "estimate", u8("peer", p, f8), big32("etx", p, f1), big16("old", p, f4), big16("sample", p, f5), big16("txtime", p, f6))
	case kind == 0x0f:
		set(e, "error", u8("code", p, f8))
	case kind == 0x10 && bcpPeerEvents[code] != "":
		set(e, bcpPeerEvents[code], u8("peer", p, f7))
	case kind == 0x10 && bcpBareEvents[code] != "":
		set(e, bcpBareEvents[code])
	case kind == 0x10 && code == 0x12:
		set(e, "burst-route", big32("backlog", p, f1), big32("advertised", p, f2))
	case kind == 0 || kind > 0x10:
		return false
	default:
		set(e, "debug", u8("type", p, bcpType), u8("code", p, f8))
	}
	e.Fields = append(e.Fields, big32("clock", p, 0))
	return true
}

func authorOfBCP(e *spec.Event) (int, bool) {
	if cause, _ := e.Fields.Get("cause"); cause.Text == "local" {
		return e.Fields.Int("origin")
	}
	return 0, false
}
