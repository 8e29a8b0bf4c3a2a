package spec

// A Finding is evidence against a rule or property.
type Finding struct {
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Model    string   `json:"model,omitempty"`
	Section  string   `json:"section,omitempty"`
	Expected string   `json:"expected,omitempty"`
	Seen     string   `json:"seen,omitempty"`
	// Defect names the documented defect that a Known finding matches.
	Defect string `json:"defect,omitempty"`

	File string `json:"file,omitempty"`
	// Line counts from 1. In a capture it is the record, and Record repeats it.
	Line   int      `json:"line,omitempty"`
	Record int      `json:"record,omitempty"`
	Node   *int     `json:"node,omitempty"`
	Time   *float64 `json:"time,omitempty"`
	// Count is how many findings of the same kind this one stands for.
	Count int `json:"count,omitempty"`

	// Setup says how to build the model that a counterexample runs on.
	Setup *Setup `json:"setup,omitempty"`
	// Start is the state before a counterexample's first step.
	Start *Snapshot `json:"start,omitempty"`
	// Steps are a counterexample, or the events that prove the finding.
	Steps []Step `json:"steps,omitempty"`
	// Evidence has the events that prove the finding, where Steps are a live scenario.
	Evidence []Step `json:"evidence,omitempty"`
	// Loop marks an endless run: after the last step it goes on from
	// Steps[*Loop]. If that is len(Steps), the run stops for good.
	Loop *int `json:"loop,omitempty"`
	// Repeat is a command that shows the finding again.
	Repeat string `json:"repeat,omitempty"`
}

// A Setup is the configuration of a built-in model.
type Setup struct {
	Scenario string    `json:"scenario"`
	Property string    `json:"property"`
	Topology *Topology `json:"topology"`
	// Set holds every parameter, so that a later change of defaults does no harm.
	Set Settings `json:"set"`
}

// A Snapshot is an initial state as a reader sees it.
type Snapshot struct {
	// Choice is the state's index among the model's initial states.
	Choice int    `json:"choice"`
	Vars   []Var  `json:"vars"`
	Scene  *Scene `json:"scene,omitempty"`
}

// A Step is one step of a counterexample, or one event of a recording.
type Step struct {
	Action string `json:"action"`
	// Choice is the action's index among those that were enabled.
	Choice  *int     `json:"choice,omitempty"`
	Changes []Change `json:"changes,omitempty"`
	Scene   *Scene   `json:"scene,omitempty"`

	File string   `json:"file,omitempty"`
	Line int      `json:"line,omitempty"`
	Node *int     `json:"node,omitempty"`
	Time *float64 `json:"time,omitempty"`
}

// A Change is what one step did to one Var.
type Change struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
}
