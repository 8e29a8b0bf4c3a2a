package lfbp

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

func sendsData(t *network.Turn[Frame]) bool {
	return len(t.Sent) > 0 && len(t.Sent[0].Frame.Packets) > 0
}

// everySent reports whether each data frame that a step queued passes a test.
func everySent(after *radioState, test func(node int, tx *network.Transmission[Frame]) bool) bool {
	return !after.Last.Any(func(t *network.Turn[Frame]) bool {
		return sendsData(t) && slices.ContainsFunc(t.Sent, func(tx network.Transmission[Frame]) bool { return !test(t.Node, &tx) })
	})
}

func (m *radio) properties() []spec.Property[radioState, network.Action] {
	type action = network.Action
	serving := func(_ *radioState, _ action, after *radioState) bool { return after.Last.Any(sendsData) }
	upstream := func(s *radioState, node int, tx *network.Transmission[Frame]) bool {
		y := tx.Frame.Commodity
		return s.Nodes[node].Queues[y].Label.Compare(s.Nodes[tx.To].Queues[y].Label) < 0
	}
	return []spec.Property[radioState, action]{
		spec.Always[action]("loop-free", func(s *radioState) bool { return viewOf(s).loopFree(len(m.rules.Dests)) }),
		spec.AlwaysWhen[action]("labels-agree", func(s *radioState) bool { return m.stragglers(s) == nil },
			func(s *radioState) bool { return viewOf(s).labelsAgree() }),
		spec.AlwaysStep("packets-follow-dag", serving, func(_ *radioState, _ action, after *radioState) bool {
			return everySent(after, func(node int, tx *network.Transmission[Frame]) bool { return upstream(after, node, tx) })
		}),
		spec.AlwaysStep("backpressure", serving, func(before *radioState, _ action, after *radioState) bool {
			return everySent(after, func(node int, tx *network.Transmission[Frame]) bool {
				y, theirs := tx.Frame.Commodity, before.Nodes[node].Link(tx.To).Lanes[tx.Frame.Commodity].Peer.Backlog
				return before.Nodes[node].Queues[y].Backlog >= theirs && len(tx.Frame.Packets) <= m.Between(before, node, tx.To) &&
					!sendsBack(after, node, tx.To)
			})
		}),
		spec.AlwaysStep("largest-difference", serving, func(before *radioState, _ action, after *radioState) bool {
			return everySent(after, func(node int, tx *network.Transmission[Frame]) bool {
				own, rivals := differences(before, after, node, tx)
				return len(rivals) == 0 || own >= slices.Max(rivals)
			})
		}),
		spec.SometimesStep("contested-link", func(before *radioState, _ action, after *radioState) bool {
			return !everySent(after, func(node int, tx *network.Transmission[Frame]) bool {
				own, rivals := differences(before, after, node, tx)
				return len(rivals) == 0 || own <= slices.Min(rivals)
			})
		}),
		spec.SometimesStep("packet-on-reversed-link", func(_ *radioState, _ action, after *radioState) bool {
			return !everySent(after, func(node int, tx *network.Transmission[Frame]) bool { return node < tx.To })
		}),
	}
}

// sendsBack reports whether a peer sends to a node in the same slot. A queued
// radio may still hold the data of earlier slots, which a later status follows.
func sendsBack(after *radioState, node, peer int) bool {
	for _, tx := range slices.Backward(after.Motes[peer].Radio) {
		if tx.To == spec.Broadcast || tx.To == node {
			return tx.To == node
		}
	}
	return false
}

// differences gives the told backlog difference of the commodity that a node sends,
// and those of the others that have packets at the link's tail, whichever end that is.
func differences(before, after *radioState, node int, tx *network.Transmission[Frame]) (own int, rivals []int) {
	for y, lane := range before.Nodes[node].Link(tx.To).Lanes {
		ours, theirs := before.Nodes[node].Queues[y].Told, lane.Peer.Backlog
		switch way := after.Nodes[node].Link(tx.To).Lanes[y].Direction; {
		case y == tx.Frame.Commodity:
			own = ours - theirs
		case way == Out && ours > 0:
			rivals = append(rivals, ours-theirs)
		case way == In && theirs > 0:
			rivals = append(rivals, theirs-ours)
		}
	}
	return own, rivals
}
