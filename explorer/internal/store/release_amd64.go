//go:build !race

package store

// release stores a value after all earlier stores. Any store does that on amd64,
// where an atomic one would also wait for its cache line. The call keeps the
// compiler from reordering them.
//
//go:noinline
func release(to *uint32, value uint32) { *to = value }
