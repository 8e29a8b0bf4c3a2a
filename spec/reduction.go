package spec

// A Symmetric model has states that differ only in how like parts are numbered,
// and actions and properties that cannot tell such states apart.
type Symmetric[S any] interface {
	// Canonical rewrites s to the one state that stands for all those like it.
	Canonical(s *S)
}

// A Concurrent model declares independence, for partial-order reduction.
type Concurrent[S, A any] interface {
	// Process returns the process that takes an action.
	Process(a A) int
	// Independent reports whether all that a process could do next in s, enabled
	// or not, is private: it neither affects nor is affected by what the others
	// can do before it moves, changes nothing that a property reads, and is no
	// step that a property is about.
	Independent(s *S, process int) bool
}
