//go:build !amd64 || race

package store

import "sync/atomic"

// release stores a value after all earlier stores.
func release(to *uint32, value uint32) { atomic.StoreUint32(to, value) }
