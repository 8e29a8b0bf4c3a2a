package conformance

import "github.com/motecheck/motecheck/spec"

// A Rule is something that a recording or a live run can show to be broken.
type Rule struct {
	Name      string `json:"name"`
	Section   string `json:"section"`
	Statement string `json:"statement"`
	// Needs says what a recording must show for the rule to be checked.
	Needs string `json:"needs"`
}

// A Description says what an implementation of a protocol is held to.
type Description struct {
	Rules    []Rule
	Profiles []spec.Profile
	// Params are the constants that Set can change.
	Params []spec.Param
}

// Describe returns the rules, profiles and parameters of a protocol's judge.
func Describe(protocol string) (Description, error) {
	p, err := findMonitor(protocol)
	if err != nil {
		return Description{}, err
	}
	d := Description{Profiles: p.Profiles, Params: p.New().Params()}
	for _, rule := range p.Rules {
		d.Rules = append(d.Rules, Rule(*rule))
	}
	return d, nil
}
