// Package explorer checks a model's properties: exhaustively with Check, by
// random schedules with Fuzz, and on one saved counterexample with Replay.
//
// Results do not depend on the number of workers. A search that a budget or the
// context cuts short is inconclusive, and says what it covered.
package explorer

import (
	"runtime"

	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

// A Storage says how visited states are remembered.
type Storage string

const (
	// Exact keeps whole states, and is the default.
	Exact Storage = "exact"
	// Fingerprint keeps 64-bit hashes. The result gives the chance that two collided.
	Fingerprint Storage = "fingerprint"
	// Bitstate keeps three bits a state. It finds violations, but never passes.
	Bitstate Storage = "bitstate"
)

func (s Storage) mode() (store.Mode, error) {
	if s == "" {
		return store.Exact, nil
	}
	names := []Storage{store.Exact: Exact, store.Fingerprint: Fingerprint, store.Bitstate: Bitstate}
	return spec.Find("storage", string(s), []store.Mode{store.Exact, store.Fingerprint, store.Bitstate},
		func(m store.Mode) string { return string(names[m]) })
}

// Options bound and tune a search. The zero value checks everything, exactly,
// breadth first and on all cores.
type Options struct {
	// Properties names those to check; none means all.
	Properties []string
	// Expected names properties whose violation is no reason to stop. After any
	// other, the search goes on only until it has doubled.
	Expected []string

	Workers   int
	MaxStates int64
	MaxDepth  int
	// Memory is the number of bytes that the process may hold. The default is
	// three quarters of what is free, or 3 GiB where that is not known.
	Memory int64

	// DepthFirst reaches deep states early. It uses one core, and its
	// counterexamples need not be the shortest.
	DepthFirst bool
	Storage    Storage
	// Symmetry needs a spec.Symmetric model, and is refused with liveness.
	Symmetry bool
	// PartialOrder needs a spec.Concurrent model. Counterexamples need not be the
	// shortest. It has no effect with liveness or Bitstate, and the result says so.
	PartialOrder bool

	// Progress, if set, is told now and then how many more states were found.
	Progress func(more int64)

	// tiny makes a small model take the paths of a large one, for tests.
	tiny bool
}

func workers(asked int) int {
	if asked > 0 {
		return asked
	}
	return runtime.GOMAXPROCS(0)
}

// OutOfMemory reports whether it was the memory budget that cut a search short.
func OutOfMemory(r *spec.Result) bool { return r.Reason == store.ErrMemory.Error() }
