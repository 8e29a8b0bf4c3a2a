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
	// Reason says why the verdict is inconclusive, or why a search ended early.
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
	// Complete is true of a search that reached every state.
	Complete bool `json:"complete,omitempty"`

	Searches   []Search           `json:"searches,omitempty"`
	Properties []PropertyResult   `json:"properties"`
	Actions    []ActionCount      `json:"actions,omitempty"`
	Findings   []Finding          `json:"findings"`
	Metrics    map[string]float64 `json:"metrics"`
	Series     []Series           `json:"series,omitempty"`
	Plots      []Plot             `json:"plots,omitempty"`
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
	Runs        int64    `json:"runs,omitempty"`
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
