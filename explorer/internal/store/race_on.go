//go:build race

package store

// The race detector does not see atomic operations outside the Go heap, and would
// report races that are none.
const raceDetector = true
