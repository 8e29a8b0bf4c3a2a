package logs

import "github.com/motecheck/motecheck/spec"

// The message type that CollectionDebug sends, and the one that its header declares.
const ctpDebug, ctpDebugDeclared = 0x16, 0x72

var (
	ctpPacketEvents = map[byte]string{0x20: "sent", 0x22: "forwarded", 0x24: "attempt-failed", 0x25: "retry"}
	ctpBareEvents   = map[byte]string{0x10: "overflow", 0x11: "queue-full", 0x12: "no-route", 0x50: "idle"}
	ctpDuplicates   = map[byte]string{0x28: "cache", 0x29: "queue", 0x2a: "send"}
)

// decodeCTP reads a CollectionDebug record, or the data frame that a root
// writes out under its collection's ID.
func decodeCTP(e *spec.Event, packet []byte) bool {
	am, p, ok := serialPacket(packet)
	switch {
	case !ok:
		return false
	case len(p) == 9 && (am == ctpDebug || am == ctpDebugDeclared):
		decodeCTPDebug(e, p)
		e.Fields = append(e.Fields, big16("counter", p, 7))
	case len(p) >= 8 && p[7] == am && p[0]&0x3f == 0:
		set(e, spec.EventDeliver, big16("origin", p, 4), u8("seq", p, 6), u8("thl", p, 1),
			big16("cost", p, 2), u8("options", p, 0), u8("collect", p, 7))
	default:
		return false
	}
	return true
}

func decodeCTPDebug(e *spec.Event, p []byte) {
	code, seq, origin, to := p[0], big16("seq", p, 1), big16("origin", p, 3), big16("to", p, 5)
	switch parent := big16("parent", p, 1); {
	case ctpPacketEvents[code] != "":
		set(e, ctpPacketEvents[code], seq, origin, to)
	case ctpBareEvents[code] != "":
		set(e, ctpBareEvents[code])
	case ctpDuplicates[code] != "":
		set(e, "duplicate", spec.Field{Name: "where", Text: ctpDuplicates[code]})
	case code == 0x21:
		set(e, "received", seq, origin, big16("thl", p, 5))
	case code == 0x26, code == 0x27:
		set(e, "dropped", seq, origin, to, truth("own", code == 0x26))
	case code == 0x18:
		set(e, "inconsistency", seq, origin)
	case code == 0x31 && int(parent.Number) == e.Node:
		set(e, "root")
	case code == 0x31:
		set(e, "parent", parent, big16("advertised", p, 3), big16("cost", p, 5))
	case code == 0x33:
		set(e, "beacon", parent, big16("cost", p, 4))
	case code == 0x34:
		set(e, "beacon-heard", big16("from", p, 1), big16("cost", p, 4))
	default:
		set(e, "debug", u8("code", p, 0), big16("a", p, 1), big16("b", p, 3), big16("c", p, 5))
	}
}

func authorOfCTP(e *spec.Event) (int, bool) {
	if own, _ := e.Fields.Int("own"); e.Kind == "sent" || own == 1 {
		return e.Fields.Int("origin")
	}
	return 0, false
}
