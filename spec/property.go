package spec

// A Modality says when a property's condition has to be true.
type Modality string

// The modalities, one for each constructor of a Property.
const (
	ModeAlways           Modality = "always"
	ModeAlwaysStep       Modality = "always-step"
	ModeSometimes        Modality = "sometimes"
	ModeSometimesStep    Modality = "sometimes-step"
	ModeNoDeadlock       Modality = "no-deadlock"
	ModeEventually       Modality = "eventually"
	ModeEventuallyAlways Modality = "eventually-always"
	ModeLeadsTo          Modality = "leads-to"
)

// Liveness reports whether a counterexample is an endless run.
func (m Modality) Liveness() bool {
	return m == ModeEventually || m == ModeEventuallyAlways || m == ModeLeadsTo
}

// Existential reports whether one example proves the property.
func (m Modality) Existential() bool { return m == ModeSometimes || m == ModeSometimesStep }

// A Property is a named condition on a model's runs. Build one with Always,
// Sometimes and the like.
type Property[S, A any] struct {
	Name string
	Mode Modality
	// State is the condition, unless the modality is about steps.
	State func(s *S) bool
	// Step is the condition of a modality about steps.
	Step func(before *S, a A, after *S) bool
	// When, if set, limits State to some states. It is the premise of LeadsTo;
	// the other liveness modalities take none.
	When func(s *S) bool
	// On, if set, limits Step to some steps.
	On func(before *S, a A, after *S) bool
}

// Always requires holds in every reachable state.
func Always[A, S any](name string, holds func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeAlways, State: holds}
}

// AlwaysWhen requires holds in every reachable state where when is true. Only
// those count as checks, so a premise that never arises shows as unchecked.
func AlwaysWhen[A, S any](name string, when, holds func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeAlways, When: when, State: holds}
}

// AlwaysStep requires holds of every step that on selects. A nil on selects all.
func AlwaysStep[A, S any](name string, on, holds func(before *S, a A, after *S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeAlwaysStep, On: on, Step: holds}
}

// Sometimes requires holds in at least one reachable state.
func Sometimes[A, S any](name string, holds func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeSometimes, State: holds}
}

// SometimesStep requires holds of at least one step.
func SometimesStep[A, S any](name string, holds func(before *S, a A, after *S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeSometimesStep, Step: holds}
}

// NoDeadlock requires an enabled action in every reachable state but those
// where finished is true. A nil finished excuses none.
func NoDeadlock[A, S any](name string, finished func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeNoDeadlock, State: finished}
}

// Eventually requires every fair run to reach a state where holds is true.
func Eventually[A, S any](name string, holds func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeEventually, State: holds}
}

// EventuallyAlways requires holds to become true and stay so in every fair run.
func EventuallyAlways[A, S any](name string, holds func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeEventuallyAlways, State: holds}
}

// LeadsTo requires every fair run that meets premise to meet goal then or later.
func LeadsTo[A, S any](name string, premise, goal func(*S) bool) Property[S, A] {
	return Property[S, A]{Name: name, Mode: ModeLeadsTo, When: premise, State: goal}
}
