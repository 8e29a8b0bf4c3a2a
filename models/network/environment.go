package network

import "github.com/motecheck/motecheck/spec"

// A Kind is a kind of action.
type Kind uint8

// The actions. Those up to Reboot are faults, and each has a budget.
const (
	// Lose makes Peer miss Node's next frame.
	Lose Kind = iota
	// Delay holds Node's next frame back from Peer until an Arrive.
	Delay
	// Duplicate gives Node's next frame to Peer now and again at an Arrive.
	Duplicate
	// LoseAck makes Node miss Peer's ack of its next frame.
	LoseAck
	// ChangeLink gives the link between Node and Peer the weight Index.
	ChangeLink
	// Kill switches Node off.
	Kill
	// Reboot starts Node afresh, whether it was on or off.
	Reboot
	// Transmit sends the oldest frame at Node's radio.
	Transmit
	// Arrive gives Node the delayed frame Index.
	Arrive
	// Notice tells Node of the change to its link with Peer.
	Notice
	// Submit offers Node the application's packet Index.
	Submit
	// Fire fires Node's timer Index.
	Fire
	// Own is the layer's own action Peer, in its variant Index.
	Own
)

const faultKinds = Reboot + 1

// An Action is one step of the network.
type Action struct {
	Kind  Kind
	Node  int
	Peer  int
	Index int
	// Choice numbers the nodes' open choices in this step, out of Choices.
	Choice, Choices int
}

// A RadioTiming says what may happen while a frame waits at a radio.
type RadioTiming string

const (
	// Queued lets anything happen, so a frame may be stale when it goes out.
	Queued RadioTiming = "queued"
	// Prompt sends all waiting frames, in any order, before anything else
	// happens. Only a Delay then makes a frame stale.
	Prompt RadioTiming = "prompt"
)

// An Environment bounds what can happen to a network in one run.
type Environment struct {
	// Faults bounds all faults together; the next fields bound each kind.
	Faults int

	Losses, Delays, Duplicates, AckLosses int
	LinkChanges, Kills, Reboots           int

	Packets int
	Radio   RadioTiming
}

// OneFault returns the environment that allows any single fault.
func OneFault() Environment {
	return Environment{
		Faults: 1, Losses: 1, Delays: 1, Duplicates: 1, AckLosses: 1,
		LinkChanges: 1, Kills: 1, Reboots: 1, Packets: 1, Radio: Queued,
	}
}

// Params returns the environment's parameters, for a protocol to add to its own.
func (e *Environment) Params() []spec.Param {
	const most = 1_000_000
	return []spec.Param{
		spec.IntParam("faults", &e.Faults, 0, most, "faults of all kinds together in one run"),
		spec.IntParam("losses", &e.Losses, 0, most, "frames that a neighbour misses"),
		spec.IntParam("delays", &e.Delays, 0, most, "frames that arrive late, and so out of order"),
		spec.IntParam("duplicates", &e.Duplicates, 0, most, "frames that arrive twice"),
		spec.IntParam("ack-losses", &e.AckLosses, 0, most, "link-layer acks that the sender misses"),
		spec.IntParam("link-changes", &e.LinkChanges, 0, most, "links that fail, return or change weight"),
		spec.IntParam("kills", &e.Kills, 0, most, "nodes switched off"),
		spec.IntParam("reboots", &e.Reboots, 0, most, "nodes restarted with their state erased"),
		spec.IntParam("packets", &e.Packets, 0, most, "packets that the applications offer"),
		spec.EnumParam("radio", &e.Radio, "whether other things happen while a frame waits to be sent", Queued, Prompt),
	}
}

// A budget is what is left of an Environment.
type budget struct {
	Faults int
	Each   [faultKinds]int
}

func (e *Environment) budget() budget {
	b := budget{Faults: e.Faults, Each: [faultKinds]int{
		Lose: e.Losses, Delay: e.Delays, Duplicate: e.Duplicates, LoseAck: e.AckLosses,
		ChangeLink: e.LinkChanges, Kill: e.Kills, Reboot: e.Reboots,
	}}
	b.trim()
	return b
}

func (b *budget) spend(kind Kind) {
	b.Faults--
	b.Each[kind]--
	b.trim()
}

// trim makes budgets that allow the same futures equal, so their states merge.
func (b *budget) trim() {
	sum := 0
	for kind := range b.Each {
		b.Each[kind] = min(b.Each[kind], b.Faults)
		sum += b.Each[kind]
	}
	b.Faults = min(b.Faults, sum)
}
