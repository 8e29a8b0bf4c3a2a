package bcp

// A Fate is what becomes of the packet in flight when an attempt ends.
type Fate uint8

const (
	// Retried packets stay in flight, for another attempt.
	Retried Fate = iota
	// HandedOn packets are the next hop's.
	HandedOn
	// Arrived packets are delivered by their sender, which has become a sink.
	Arrived
	// GivenUp packets go back into the queue.
	GivenUp
)

// Fate decides the end of an attempt, by the role that the node has then. So a
// node that was a sink only while the frame was at the radio goes on trying.
func (r *Rules) Fate(sink, acked bool, attempts int) Fate {
	switch {
	case acked:
		return HandedOn
	case sink:
		return Arrived
	case r.Exhausted(attempts):
		return GivenUp
	}
	return Retried
}

// Drain empties the queue of a node that becomes a sink, and returns the packets
// that have thereby arrived. One that is at the radio awaits its Fate.
func (r *Rules) Drain(q *Queue, atRadio bool) []Packet {
	arrived := q.Data
	q.Data = nil
	if r.fault != sinkKeepsVirtual {
		q.Virtual = 0
	}
	if q.Sending && !atRadio {
		arrived = append(arrived, q.Flight)
		q.Depart()
	}
	return arrived
}
