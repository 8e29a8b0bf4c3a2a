//go:build !linux

package store

import "errors"

const canMap = false

func remap([]byte, int) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}

// availableMemory is a figure that any current desktop can spare.
func availableMemory() int64 { return 4 << 30 }
