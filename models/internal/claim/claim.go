// Package claim states a paper's claims, one a line.
package claim

import "github.com/motecheck/motecheck/spec"

// Holds states a claim that no run of some scenarios contradicts.
func Holds(name, section, statement, witness string, in ...string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Holds, WitnessedBy: witness, In: in}
}

// Refuted states a claim on a property that has a counterexample in a scenario.
func Refuted(name, property, section, statement, in string) spec.Claim {
	return spec.Claim{Name: name, Property: property, Section: section, Statement: statement, Expect: spec.Refuted, In: []string{in}}
}

// Witness states a case that arises in some scenario.
func Witness(name, section, statement string, in ...string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Witness, In: in}
}

// Settles is EventuallyAlways where the parameters let its case arise, and is
// otherwise left unchecked. LeadsTo alone would let the goal come and go for ever.
func Settles[A, S any](name string, arises bool, holds func(*S) bool) spec.Property[S, A] {
	if !arises {
		return spec.LeadsTo[A](name, func(*S) bool { return false }, holds)
	}
	return spec.EventuallyAlways[A](name, holds)
}
