package spec

// ResultFormat is the version of a Result's JSON form.
const ResultFormat = 1

// A Verdict is the outcome of a command.
type Verdict string

// The verdicts. Whatever a budget cut short is inconclusive, never a pass.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// And returns the verdict of two pieces of work taken together.
func (v Verdict) And(other Verdict) Verdict {
	switch {
	case v == Fail || other == Fail:
		return Fail
	case v == Pass && other == Pass:
		return Pass
	}
	return Inconclusive
}

// A Status is the outcome for one property or rule.
type Status string

// The statuses. Unchecked is for a property that never applied, or that an
// unfinished search could not decide.
const (
	Held      Status = "held"
	Violated  Status = "violated"
	Unchecked Status = "unchecked"
)

// A Severity says how sure a finding is.
type Severity string

const (
	// Violation is proved by the evidence.
	Violation Severity = "violation"
	// Suspect is likely, but something unseen could explain it.
	Suspect Severity = "suspect"
	// Known matches a documented defect of the profile's implementation, or is
	// the counterexample of a claim that is stated to be refuted.
	Known Severity = "known"
)

// A Result is what every command reports.
type Result struct {
	Format  int     `json:"format"`
	Verdict Verdict `json:"verdict"`
	// Reason says why the verdict is inconclusive.
	Reason  string `json:"reason,omitempty"`
	Model   string `json:"model,omitempty"`
	Profile string `json:"profile,omitempty"`
	// Seed is set by whatever draws random numbers.
	Seed *uint64 `json:"seed,omitempty"`

	States      int64 `json:"states"`
	Transitions int64 `json:"transitions"`
	Events      int64 `json:"events"`
	Depth       int   `json:"depth,omitempty"`
	Runs        int64 `json:"runs,omitempty"`

	Searches   []Search           `json:"searches,omitempty"`
	Properties []PropertyResult   `json:"properties"`
	Actions    []ActionCount      `json:"actions,omitempty"`
	Findings   []Finding          `json:"findings"`
	Metrics    map[string]float64 `json:"metrics"`
	Series     []Series           `json:"series,omitempty"`
	// Notes are warnings and limits that a reader of the verdict should know.
	Notes []string `json:"notes,omitempty"`
}

// NewResult returns an empty result, inconclusive until something is shown.
func NewResult() *Result {
	return &Result{
		Format: ResultFormat, Verdict: Inconclusive,
		Properties: []PropertyResult{}, Findings: []Finding{}, Metrics: map[string]float64{},
	}
}

// Property returns the outcome for a name, or nil.
func (r *Result) Property(name string) *PropertyResult {
	for i := range r.Properties {
		if r.Properties[i].Name == name {
			return &r.Properties[i]
		}
	}
	return nil
}

// Finding returns the first finding against a rule or property, or nil.
func (r *Result) Finding(rule string) *Finding {
	for i := range r.Findings {
		if r.Findings[i].Rule == rule {
			return &r.Findings[i]
		}
	}
	return nil
}

// A Search states the bounds of one explored scenario and what it covered.
type Search struct {
	Model       string   `json:"model"`
	Scenario    string   `json:"scenario"`
	Topology    string   `json:"topology"`
	Graphs      int64    `json:"graphs"`
	Set         Settings `json:"set,omitempty"`
	States      int64    `json:"states"`
	Transitions int64    `json:"transitions"`
	Complete    bool     `json:"complete"`
}

// A PropertyResult is the outcome for one property or rule.
type PropertyResult struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	// Checks counts the states, steps or events that exercised the property.
	Checks    int64       `json:"checks"`
	Model     string      `json:"model,omitempty"`
	Mode      Modality    `json:"mode,omitempty"`
	Section   string      `json:"section,omitempty"`
	Statement string      `json:"statement,omitempty"`
	Expect    Expectation `json:"expect,omitempty"`
	// Note says why the property is unchecked, and what would cover it.
	Note string `json:"note,omitempty"`
}

// An ActionCount says how often one kind of action fired.
type ActionCount struct {
	Name  string `json:"name"`
	Count int64  `json:"count"`
	Model string `json:"model,omitempty"`
}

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

	// Where gives the scenario, topology and settings of a counterexample.
	Where string `json:"where,omitempty"`
	// Start is the state before a counterexample's first step.
	Start *Snapshot `json:"start,omitempty"`
	// Steps are a counterexample, or the events that prove the finding.
	Steps []Step `json:"steps,omitempty"`
	// Loop marks an endless run: after the last step it goes on from
	// Steps[*Loop]. If that is len(Steps), the run stops for good.
	Loop *int `json:"loop,omitempty"`
	// Repeat is a command that shows the finding again.
	Repeat string `json:"repeat,omitempty"`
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

// A Series is one curve of a reproduced figure.
type Series struct {
	Name string `json:"name"`
	// Plot names the chart that the series belongs to.
	Plot   string  `json:"plot,omitempty"`
	Points []Point `json:"points,omitempty"`
	*Iterations
}

// A Point is one measurement, with its 95% confidence interval.
type Point struct {
	X float64 `json:"x"`
	// Label names the point where the x axis is a list of cases.
	Label string  `json:"label,omitempty"`
	Y     float64 `json:"y"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// Paper is the paper's value, where its text gives one.
	Paper *float64 `json:"paper,omitempty"`
}

// Iterations is the distribution of link-reversal rounds over many graphs.
type Iterations struct {
	Nodes  int     `json:"nodes"`
	Graphs int64   `json:"graphs"`
	Mean   float64 `json:"mean"`
	Max    int     `json:"max"`
	// Histogram counts the graphs that took 0, 1, 2, ... iterations.
	Histogram []int64 `json:"histogram"`
}
