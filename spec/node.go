package spec

import "time"

// An InputKind says what happens to a node.
type InputKind string

// The inputs of a node.
const (
	// InputInit starts the node afresh, with Links.
	InputInit InputKind = "init"
	// InputReceive is a frame From a neighbour, addressed to Dst.
	InputReceive InputKind = "receive"
	// InputDone ends the node's oldest send, Acked or not.
	InputDone InputKind = "done"
	// InputTimer fires Timer.
	InputTimer InputKind = "timer"
	// InputPacket is a Packet from the application.
	InputPacket InputKind = "packet"
	// InputLink gives the new weight of the one link in Links.
	InputLink InputKind = "link"
	// InputCommand is the application's order Name, with Args.
	InputCommand InputKind = "command"
)

// A Neighbour is a link as one end sees it. What the weight means, such as a
// cost or a capacity, is the protocol's choice; 0 is a link that is down.
type Neighbour struct {
	Peer   int `json:"peer"`
	Weight int `json:"weight"`
}

// A Packet is what the application hands to a protocol.
type Packet struct {
	// ID tells packets apart, and travels as the payload.
	ID int
	// Dest and Args, such as coordinates, are for protocols that address packets.
	Dest int
	Args []int
}

// An Input is one stimulus for one node. Its Kind says which fields are set.
type Input struct {
	Kind InputKind
	Node int
	Time time.Duration
	// Random is the step's only source of chance.
	Random uint32

	From, Dst int
	AM        int
	Payload   []byte
	// Weight is that of the link over which a frame came.
	Weight int

	Acked  bool
	Timer  int
	Packet Packet
	Links  []Neighbour
	Name   string
	Args   []int
}

// An OutputKind says what a node does.
type OutputKind string

// The outputs of a node.
const (
	// OutputSend queues a frame for Dst at the radio.
	OutputSend OutputKind = "send"
	// OutputTimer sets Timer to fire After a time, in place of any earlier setting.
	OutputTimer OutputKind = "timer"
	// OutputCancel stops Timer.
	OutputCancel OutputKind = "cancel"
	// OutputDeliver hands Origin's Packet to the application.
	OutputDeliver OutputKind = "deliver"
	// OutputReport tells of internal state, as the event Name with Fields.
	OutputReport OutputKind = "report"
)

// An Output is one reaction of a node. Its Kind says which fields are set.
type Output struct {
	Kind OutputKind

	Dst     int
	AM      int
	Payload []byte
	// Power is the largest link weight that the frame reaches; 0 reaches all.
	Power int

	Timer int
	After time.Duration

	Origin, Packet int

	Name   string
	Fields Fields
}

// An Implementation runs the nodes of a network, with no clock, chance or
// radio of its own.
type Implementation interface {
	// Reset forgets all nodes, and takes the parameters of the next run.
	Reset(set Settings) error
	// Step gives one node one input, and appends its reactions to outputs.
	// What those refer to need last only until the next call.
	Step(in *Input, outputs []Output) ([]Output, error)
}
