package spec

// An Expectation is how a claim should come out.
type Expectation string

const (
	// Holds is a claim that no run contradicts.
	Holds Expectation = "holds"
	// Refuted is a claim that has a counterexample.
	Refuted Expectation = "refuted"
	// Witness is a case that has to arise, or the claims about it hold emptily.
	Witness Expectation = "witness"
)

// A Claim ties a model's property to what a paper says.
type Claim struct {
	// Name is unique in its protocol.
	Name string `json:"name"`
	// Property is the model's property, if that has another name: one property
	// can hold in one scenario and be refuted in another.
	Property  string      `json:"property,omitempty"`
	Section   string      `json:"section"`
	Statement string      `json:"statement"`
	Expect    Expectation `json:"expect"`
	// In names the scenarios in which the claim is checked.
	In []string `json:"in"`
	// WitnessedBy names the Witness claim that shows the case arising.
	WitnessedBy string `json:"witnessedBy,omitempty"`
}

// PropertyName returns the name of the property that decides the claim.
func (c Claim) PropertyName() string {
	if c.Property != "" {
		return c.Property
	}
	return c.Name
}

// A Scenario is a configuration small enough to search to the end. The user's
// topology and settings override it.
type Scenario struct {
	Name     string   `json:"name"`
	Topology string   `json:"topology"`
	Set      Settings `json:"set,omitempty"`
	// Fuzz is laid over Set for random schedules, which afford larger budgets.
	Fuzz Settings `json:"fuzz,omitempty"`
}

// A Fault is a deliberate mistake in a protocol's rules, selected by the
// parameter "fault". It shows that a claim can fail.
type Fault struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// CaughtBy names the claim that the fault breaks.
	CaughtBy string `json:"caughtBy"`
}

// A Profile is the constants and design choices of one implementation.
type Profile struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Set     Settings `json:"set,omitempty"`
}

// A Protocol describes what is claimed of one protocol.
type Protocol struct {
	Name     string    `json:"name"`
	Summary  string    `json:"summary"`
	Paper    string    `json:"paper"`
	Claims   []Claim   `json:"claims"`
	Faults   []Fault   `json:"faults"`
	Profiles []Profile `json:"profiles,omitempty"`
}

// A Builder makes a model from parameters and a topology.
type Builder[S, A any] interface {
	// Params returns parameters that are bound to the builder.
	Params() []Param
	Build(t *Topology) (Model[S, A], error)
}

// A Part is one checkable model of a protocol, with its scenarios. A protocol
// has several when its mechanisms need different states.
type Part[S, A any] struct {
	Scenarios []Scenario
	// New returns a builder that holds the default parameters.
	New func() Builder[S, A]
}

// Build makes the part with some settings, on the first topology of a generator.
func (p Part[S, A]) Build(generator string, set Settings) (*Topology, Model[S, A], error) {
	family, err := Generate(generator)
	if err != nil {
		return nil, nil, err
	}
	var t *Topology
	for i := int64(0); t == nil; i++ {
		if t, err = family.At(i, 0); err != nil {
			return nil, nil, err
		}
	}
	b := p.New()
	if err := Apply(b.Params(), set); err != nil {
		return nil, nil, err
	}
	m, err := b.Build(t)
	return t, m, err
}

// FindProfile returns the profile of a name, or the first if name is empty. A
// protocol without profiles has just "paper", which changes nothing.
func FindProfile(profiles []Profile, name string) (Profile, error) {
	if len(profiles) == 0 {
		profiles = []Profile{{Name: "paper"}}
	}
	if name == "" {
		return profiles[0], nil
	}
	return Find("profile", name, profiles, func(p Profile) string { return p.Name })
}
