package spec

// Broadcast is the address of every node in range.
const Broadcast = 0xFFFF

// The kinds of event that all protocols share. Each protocol adds its own.
const (
	EventBoot = "boot"
	EventOff  = "off"
	// EventSend is a frame handed to the radio. Its tx follows, with the same Frame.
	EventSend = "send"
	// EventTx is the start of a frame on the air.
	EventTx = "tx"
	// EventRx is a frame that the node received or overheard.
	EventRx = "rx"
	// EventAck is a link-layer ack that the node sent; it may still be lost.
	EventAck = "ack"
	// EventDone is the sender's conclusion about a frame.
	EventDone = "done"
	// EventSubmit is a packet that the application offers: packet, dest, args.
	EventSubmit = "submit"
	// EventDeliver is a packet handed to the application: origin, packet.
	EventDeliver = "deliver"
	// EventLink is a link as the node now knows it: peer, weight (0 is down).
	EventLink = "link"
	// EventCommand is an order from the application: name, args.
	EventCommand = "command"
	// EventEnd says that the run was watched until this time.
	EventEnd = "end"
)

// A Source is one recording. It tells a monitor what silence in it means.
type Source struct {
	Name string
	// Format names the file's layout, such as "pcap" or "native".
	Format string
	// Protocol and Profile are set where the file's content shows them.
	Protocol string
	Profile  string
	// Set holds the parameters that the file declares.
	Set Settings
	// Sniffed is true of a capture: it counts records rather than lines, may
	// miss frames, and does not show who heard them.
	Sniffed bool
	// Complete is true if the source holds every input and output of every
	// node, packets from the application included.
	Complete bool
	// Skewed is true if the source's clocks were found to disagree with the rest
	// of the run. Its times are then good only for comparing one node's events.
	Skewed bool
}

// An Event is one thing that a node did or saw.
type Event struct {
	Source *Source
	// Line is the line or record in the source, from 1.
	Line int
	// Time is in seconds, and means something only if Timed.
	Time  float64
	Timed bool
	Node  int
	Kind  string

	Radio
	// Fields are the values of an event that is not about the radio.
	Fields Fields
}

// Radio is the part of an event that describes a frame.
type Radio struct {
	// Frame ties rx, ack and done to their tx, across the sources of a run.
	Frame int64
	// Dst, AM and Payload are set on a tx. AM is the TinyOS message type.
	Dst     int
	AM      int
	Payload []byte
	// Power is the largest link weight that a tx reaches; 0 reaches all.
	Power int
	// Built is when a tx's contents were fixed, if HasBuilt.
	Built    float64
	HasBuilt bool
	// Acked is set on a done whose ack the sender heard.
	Acked bool
}

// A Field is a named number, list of whole numbers or text.
type Field struct {
	Name   string
	Number float64
	List   []int
	Text   string
}

// Int makes a field that holds a whole number.
func Int(name string, n int) Field { return Field{Name: name, Number: float64(n)} }

// Fields are an event's values. They are few, so a list beats a map.
type Fields []Field

// Get returns the field of that name.
func (fs Fields) Get(name string) (Field, bool) {
	for i := range fs {
		if fs[i].Name == name {
			return fs[i], true
		}
	}
	return Field{}, false
}

// Int returns a whole number, and whether the field is there and holds one.
func (fs Fields) Int(name string) (int, bool) {
	f, ok := fs.Get(name)
	n := int(f.Number)
	return n, ok && f.List == nil && f.Text == "" && float64(n) == f.Number
}
