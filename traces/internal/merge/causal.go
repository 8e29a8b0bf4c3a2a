package merge

import (
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

const (
	// probe is how many events are searched at the start for a skewed clock.
	probe = 1 << 12
	// sentSlots is how many numbers of recent frames are remembered.
	sentSlots = 1 << 16
	// maxPull bounds the chain of frames that one reception pulls forward.
	maxPull = 256
)

// Causal is a Stream in which each tx comes before the rx, ack and done of its
// frame, even in a file that was sorted by clocks that disagree. It brings such
// a tx forward, with its node's earlier events. Other events pass uncopied.
type Causal struct {
	in  Stream
	err error
	// sent holds the frame last given for each slot, plus 1.
	sent [sentSlots]int64

	window queue
	// base is the position in the stream of the window's first entry.
	base int
	// senders and turns hold positions: of each tx, and of each node's events.
	senders map[int64]int
	turns   map[int][]int

	note string
	// skewed is true once the note tells of clocks that disagree.
	skewed bool
}

// NewCausal looks at the start of a stream, so that a source is known to be
// skewed before its first event.
func NewCausal(in Stream) *Causal {
	c := &Causal{in: in, window: queue{limit: lookahead}, senders: map[int64]int{}, turns: map[int][]int{}}
	for more := true; more && c.window.size < probe; {
		more = c.read()
	}
	for i := range c.window.size {
		if e := &c.window.at(i).event; refers(e) && c.senders[e.Frame] > i {
			c.mark(e, c.senders[e.Frame])
		}
	}
	return c
}

func refers(e *spec.Event) bool {
	return e.Kind == spec.EventRx || e.Kind == spec.EventAck || e.Kind == spec.EventDone
}

func (c *Causal) early(e *spec.Event) bool {
	return refers(e) && c.sent[uint64(e.Frame)%sentSlots] != e.Frame+1 && !e.Source.Sniffed
}

func (c *Causal) read() bool {
	if c.err != nil || c.window.full() {
		return false
	}
	var e *spec.Event
	if e, c.err = c.in.Next(); c.err == nil {
		c.hold(e)
	}
	return c.err == nil
}

func (c *Causal) hold(e *spec.Event) {
	position := c.base + c.window.size
	c.window.push(e)
	c.turns[e.Node] = append(c.turns[e.Node], position)
	if _, ok := c.senders[e.Frame]; !ok && e.Kind == spec.EventTx {
		c.senders[e.Frame] = position
	}
}

func (c *Causal) entry(position int) *entry { return c.window.at(position - c.base) }

// Next returns the next event.
func (c *Causal) Next() (*spec.Event, error) {
	for c.window.size > 0 && c.window.at(0).gone {
		c.window.pop()
		c.base++
	}
	if c.window.size == 0 {
		var e *spec.Event
		if c.err == nil {
			e, c.err = c.in.Next()
		}
		if c.err != nil {
			return nil, c.err
		}
		if !c.early(e) {
			return c.give(e), nil
		}
		c.hold(e)
	}
	position := c.due()
	n := c.entry(position)
	e := &n.event
	if n.gone, c.turns[e.Node] = true, c.turns[e.Node][1:]; len(c.turns[e.Node]) == 0 {
		delete(c.turns, e.Node)
	}
	if e.Kind == spec.EventTx && c.senders[e.Frame] == position {
		delete(c.senders, e.Frame)
	}
	return c.give(e), nil
}

// due follows the first event to the one that all it waits for waits for.
func (c *Causal) due() int {
	position := c.base
	for range maxPull {
		if !c.early(&c.entry(position).event) {
			return position
		}
		frame := c.entry(position).event.Frame
		sender, found := c.senders[frame]
		for !found && c.read() {
			sender, found = c.senders[frame]
		}
		if !found {
			return position
		}
		c.mark(&c.entry(position).event, sender)
		position = c.turns[c.entry(sender).event.Node][0]
	}
	return c.base
}

// mark notes an event that stands before its frame's tx. An inversion within
// the slack is rounding, and leaves the clocks trusted.
func (c *Causal) mark(e *spec.Event, sender int) {
	tx := &c.entry(sender).event
	skewed := tx.Time-e.Time > slack
	if skewed {
		e.Source.Skewed, tx.Source.Skewed = true, true
	}
	if c.note != "" && (c.skewed || !skewed) {
		return
	}
	c.note = fmt.Sprintf("%s: line %d: frame %d is heard before it is sent; events are reordered to put sending first",
		e.Source.Name, e.Line, e.Frame)
	if c.skewed = skewed; skewed {
		c.note += fmt.Sprintf("; the clocks are at least %.3f s apart, so %s", tx.Time-e.Time, timedChecksOff)
	}
}

func (c *Causal) give(e *spec.Event) *spec.Event {
	if e.Kind == spec.EventTx {
		c.sent[uint64(e.Frame)%sentSlots] = e.Frame + 1
	}
	return e
}

// Notes says whether events were reordered.
func (c *Causal) Notes() []string {
	if c.note == "" {
		return nil
	}
	return []string{c.note}
}
