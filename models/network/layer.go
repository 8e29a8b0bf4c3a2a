package network

import "github.com/motecheck/motecheck/spec"

// A Sensing says when nodes learn the weights of their links.
type Sensing uint8

const (
	// Never is for protocols that judge links by the frames that they hear.
	Never Sensing = iota
	// AtOnce tells both ends in the step that changes the link.
	AtOnce
	// Late tells each end in a Notice step of its own, so views can be stale.
	Late
)

// A Layer fits a protocol's rules to search: it holds the abstractions, the
// history and the wording, but no rule. Every field is optional.
type Layer[N, F, G any] struct {
	// Timers names the rules' timers, by number. Search has no clock: a running
	// timer may fire at any step that Allow permits.
	Timers []string
	// Overhear gives a unicast frame to every neighbour.
	Overhear bool
	// Unacked is true of a protocol that takes no notice of link-layer acks.
	Unacked bool
	Sensing Sensing
	// Weight gives a link's first weight, by its index. The default is 1.
	Weight func(link int) int
	// Weights are what a link may change to, besides 0 and its first weight.
	Weights []int

	// Variants is the number of initial states, such as choices of beacons.
	Variants int
	// Prepare runs before the nodes first boot, and Start after.
	Prepare, Start func(s *State[N, F, G], variant int)

	// Offers counts the different packets that the application may now offer
	// to a node. Address fills in more of such a packet than its ID.
	Offers  func(s *State[N, F, G], node int) int
	Address func(s *State[N, F, G], node, offer int, p *spec.Packet)
	// Own are further actions of the environment.
	Own []OwnAction[N, F, G]

	// Allow can rule an action out. What it rules out is not verified.
	Allow func(s *State[N, F, G], a Action) bool
	// Choices bounds the combinations of Turn.Choose in an action; search tries
	// them all. Without it, every choice is the first.
	Choices func(s *State[N, F, G], a Action) int
	// Task replaces an action's fairness. By default frames, news and timers get
	// their turn, while faults and packets need never come.
	Task func(a Action, usual spec.Task) spec.Task

	// Observe runs after each turn, to keep the ghost.
	Observe func(s *State[N, F, G], t *Turn[F])
	// Settle runs after each step, to clear what can no longer matter.
	Settle func(s *State[N, F, G], a Action)

	Properties []spec.Property[State[N, F, G], Action]
	Gauges     []spec.Gauge[State[N, F, G]]

	// Frame describes a frame in the protocol's words.
	Frame func(f *F) string
	// Tell words a node's reactions in a turn, such as "drops it as a duplicate".
	// By default its reports are listed.
	Tell func(t *Turn[F]) string
	// NodeVars and Vars name what a reader needs of a node and of the ghost.
	NodeVars func(s *State[N, F, G], node int) []spec.Var
	Vars     func(s *State[N, F, G]) []spec.Var
	// Paint adds parents, queues and the like to the picture of the network.
	Paint func(s *State[N, F, G], scene *spec.Scene)
}

// An OwnAction is something that only this protocol's environment does, such
// as moving the sink or ending an epoch everywhere at once.
type OwnAction[N, F, G any] struct {
	Name string
	// Fair actions cannot be put off for ever.
	Fair bool
	// Variants counts the ways in which the action is enabled.
	Variants func(s *State[N, F, G]) int
	// Do acts through Model.Give, so that the rules stay in charge.
	Do      func(s *State[N, F, G], variant int)
	Narrate func(s *State[N, F, G], variant int) string
}
