// Package spec is motecheck's vocabulary: models and their properties, the
// claims of papers, topologies, recorded events and results.
package spec

// A Model is a state machine with states S and actions A.
//
// S is built from booleans, numbers, strings, arrays, slices and structs. The
// explorer copies, compares and stores it, so a model does none of that; a nil
// slice and an empty one are the same to it. A struct field tagged `state:"-"`
// is not part of the state: Next may record there what the step did, for step
// properties and a Narrator to read, and must overwrite whatever it finds there.
//
// The methods must be deterministic and safe to call from several goroutines.
type Model[S, A any] interface {
	// Init returns the initial states.
	Init() []S
	// Actions appends the actions enabled in s to enabled, and returns it.
	Actions(s *S, enabled []A) []A
	// Next applies an enabled action to s, which is a private copy.
	Next(s *S, a A)
	// Properties returns what is to be checked.
	Properties() []Property[S, A]
}

// A Classifier sorts a model's actions into kinds, for coverage and for swarm
// schedules.
type Classifier[A any] interface {
	Kinds() []string
	// Kind returns an index into Kinds.
	Kind(a A) int
}

// A Task is a group of actions that a fair run does not neglect for ever. The
// zero Task means that the action need never happen.
type Task struct {
	// ID is positive, and the same for all actions of the task.
	ID int
	// Strong tasks run if they are enabled again and again; weak ones only if
	// they stay enabled.
	Strong bool
}

// A Fair model says which runs count for liveness. A run may stop in any state
// where no task is enabled. Without this method all actions form one weak task.
type Fair[A any] interface {
	Task(a A) Task
}

// A Gauge is a number whose largest value over all states is reported.
type Gauge[S any] struct {
	Name string
	Of   func(s *S) float64
}

// A Measured model reports gauges in a result's metrics.
type Measured[S any] interface {
	Gauges() []Gauge[S]
}
