package native

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/kinds"
)

// A member is one of the keys with a fixed meaning, as a bit.
type member uint16

const (
	hasTime member = 1 << iota
	hasNode
	hasKind
	hasFrame
	hasDst
	hasAM
	hasPayload
	hasPower
	hasBuilt
	hasAcked

	radioMembers = hasFrame | hasDst | hasAM | hasPayload | hasPower | hasBuilt | hasAcked
)

var memberNames = [...]string{"t", "node", "ev", "frame", "dst", "am", "payload", "power", "built", "acked"}

// memberOf is the inverse of memberNames, as a switch since every key passes it.
func memberOf[T string | []byte](key T) member {
	switch string(key) {
	case "t":
		return hasTime
	case "node":
		return hasNode
	case "ev":
		return hasKind
	case "frame":
		return hasFrame
	case "dst":
		return hasDst
	case "am":
		return hasAM
	case "payload":
		return hasPayload
	case "power":
		return hasPower
	case "built":
		return hasBuilt
	case "acked":
		return hasAcked
	}
	return 0
}

// radioNeeds returns the parts of a frame that a kind of event must have.
func radioNeeds(kind string) member {
	switch kind {
	case spec.EventTx, spec.EventSend:
		return hasDst | hasAM | hasPayload
	case spec.EventRx, spec.EventAck:
		return hasFrame
	case spec.EventDone:
		return hasFrame | hasAcked
	}
	return 0
}

// required returns the members that a kind of event must have.
func required(kind string) member {
	needs := radioNeeds(kind)
	if needs == 0 && kinds.Nodeless(kind) {
		return hasKind
	}
	return needs | hasNode | hasKind
}

// Members names what an event of a kind must have, apart from the kind itself.
func Members(kind string) (names []string) {
	for i, name := range memberNames {
		if required(kind)&^hasKind&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// OnRadio reports whether a kind of event is about a frame.
func OnRadio(kind string) bool { return radioNeeds(kind) != 0 }

// SetMember stores a field that names the node, or a part of the event's frame.
// It reports whether the field is such a one.
func SetMember(e *spec.Event, f spec.Field) (bool, error) {
	switch m := memberOf(f.Name); {
	case m != hasNode && (m&radioMembers == 0 || !OnRadio(e.Kind)):
		return false, nil
	case m == hasPayload:
		return true, fmt.Errorf("%q must have the type bytes", f.Name)
	case f.Text != "" || f.List != nil:
		return true, fmt.Errorf("%q must be a number", f.Name)
	default:
		return true, m.set(e, f.Number)
	}
}

// set stores a member that is a number, and checks its range.
func (m member) set(e *spec.Event, n float64) error {
	most := float64(math.MaxInt32)
	switch m {
	case hasTime:
		e.Time, e.Timed = n, true
		return nil
	case hasBuilt:
		e.Built, e.HasBuilt = n, true
		return nil
	case hasNode:
		e.Node = int(n)
	case hasFrame:
		e.Frame, most = int64(n), 1<<53
	case hasDst:
		e.Dst = int(n)
	case hasAM:
		e.AM, most = int(n), math.MaxUint16
	case hasPower:
		e.Power = int(n)
	case hasAcked:
		e.Acked, most = n == 1, 1
	}
	if n < 0 || n > most || n != float64(int64(n)) {
		return fmt.Errorf("%q is %v, but must be a whole number from 0 to %.0f", memberNames[bits.TrailingZeros16(uint16(m))], n, most)
	}
	return nil
}
