package verify

import (
	"cmp"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// A tally is what some searches or runs of one job covered.
type tally struct {
	Graphs      int64 `json:"graphs,omitempty"`
	States      int64 `json:"states,omitempty"`
	Transitions int64 `json:"transitions,omitempty"`
	Runs        int64 `json:"runs,omitempty"`
	Depth       int   `json:"depth,omitempty"`
	// Cut says why some search did not finish.
	Cut string `json:"cut,omitempty"`

	Outcomes map[string]outcome `json:"outcomes,omitempty"`
	Actions  []spec.ActionCount `json:"actions,omitempty"`
	Gauges   map[string]float64 `json:"gauges,omitempty"`
	// Collisions bounds the chance that fingerprints hid a state.
	Collisions float64 `json:"collisions,omitempty"`
}

// An outcome is what is known of one property.
type outcome struct {
	Mode   spec.Modality `json:"mode"`
	Checks int64         `json:"checks"`
	// Open is true if some search ended without deciding it.
	Open bool `json:"open,omitempty"`
	// Finding is the shortest counterexample.
	Finding *spec.Finding `json:"finding,omitempty"`
}

const collisionMetric = "collision-probability"

// tallyOf sums up the explorer's result on one topology.
func (j *job) tallyOf(t *spec.Topology, r *spec.Result) *tally {
	one := &tally{
		Graphs: 1, States: r.States, Transitions: r.Transitions, Runs: r.Runs, Depth: r.Depth,
		Outcomes: map[string]outcome{}, Actions: r.Actions, Gauges: r.Metrics, Collisions: r.Metrics[collisionMetric],
	}
	delete(one.Gauges, collisionMetric)
	for _, p := range r.Properties {
		o := outcome{Mode: p.Mode, Checks: p.Checks, Open: p.Status == spec.Unchecked && r.Seed == nil && !r.Complete}
		if f := r.Finding(p.Name); f != nil && f.Start != nil {
			f.Setup = &spec.Setup{Scenario: j.scenario.Name, Property: p.Name, Topology: t, Set: j.all}
			o.Finding = f
		}
		if one.Outcomes[p.Name] = o; o.Open {
			one.Cut = r.Reason
		}
	}
	return one
}

func (t *tally) add(other *tally) {
	t.Graphs += other.Graphs
	t.States += other.States
	t.Transitions += other.Transitions
	t.Runs += other.Runs
	t.Collisions += other.Collisions
	t.Depth, t.Cut = max(t.Depth, other.Depth), cmp.Or(t.Cut, other.Cut)
	if t.Outcomes == nil {
		t.Outcomes, t.Gauges = map[string]outcome{}, map[string]float64{}
	}
	for name, o := range other.Outcomes {
		t.Outcomes[name] = t.Outcomes[name].and(o)
	}
	for name, x := range other.Gauges {
		if old, ok := t.Gauges[name]; !ok || x > old {
			t.Gauges[name] = x
		}
	}
	for _, a := range other.Actions {
		if i := slices.IndexFunc(t.Actions, func(b spec.ActionCount) bool { return a.Name == b.Name }); i >= 0 {
			t.Actions[i].Count += a.Count
		} else {
			t.Actions = append(t.Actions, a)
		}
	}
}

func (o outcome) and(other outcome) outcome {
	o.Mode, o.Checks, o.Open = cmp.Or(o.Mode, other.Mode), o.Checks+other.Checks, o.Open || other.Open
	if other.Finding != nil && (o.Finding == nil || len(other.Finding.Steps) < len(o.Finding.Steps)) {
		o.Finding = other.Finding
	}
	return o
}

func (t *tally) failed() bool {
	for _, o := range t.Outcomes {
		if o.Finding != nil {
			return true
		}
	}
	return false
}
