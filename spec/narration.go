package spec

// A Narrator tells a step in the protocol's words. Without it an action is
// printed as by fmt.
type Narrator[S, A any] interface {
	Narrate(before *S, a A, after *S) string
}

// A Var is one named part of a state, as a reader sees it.
type Var struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Viewer names the parts of a state, so that a counterexample can show what
// each step changed. Without it the state's fields are shown.
type Viewer[S any] interface {
	Vars(s *S) []Var
}

// A Painter draws the network of a state for visual reports.
type Painter[S any] interface {
	Paint(s *S) *Scene
}

// A Scene is a picture of a network after one step.
type Scene struct {
	Nodes []SceneNode `json:"nodes"`
	Links []SceneLink `json:"links,omitempty"`
	// Messages are the frames that the step sent.
	Messages []SceneMessage `json:"messages,omitempty"`
	// Trail lists the nodes that the packet of interest has visited.
	Trail []int `json:"trail,omitempty"`
}

// A SceneNode is a node in a Scene. Links and messages refer to its index.
type SceneNode struct {
	Name string `json:"name"`
	Note string `json:"note,omitempty"`
	// Data and Virtual are the two parts of the node's queue.
	Data    int  `json:"data,omitempty"`
	Virtual int  `json:"virtual,omitempty"`
	Sink    bool `json:"sink,omitempty"`
	Marked  bool `json:"marked,omitempty"`
	Off     bool `json:"off,omitempty"`
}

// A SceneLink is a link or, when directed, a parent or a link's direction.
type SceneLink struct {
	From     int    `json:"from"`
	To       int    `json:"to"`
	Label    string `json:"label,omitempty"`
	Directed bool   `json:"directed,omitempty"`
	Down     bool   `json:"down,omitempty"`
}

// A SceneMessage is a frame on its way from one node to another.
type SceneMessage struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label"`
	Lost  bool   `json:"lost,omitempty"`
}
