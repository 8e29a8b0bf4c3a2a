package store

import "unsafe"

const (
	hugePage = 2 << 20
	// From mapFrom bytes a buffer lives outside the Go heap, where the system
	// allows. There it grows without copying, is freed at once, and does not raise
	// the garbage collector's target.
	mapFrom = 64 << 10
)

// A Buffer is an array that grows within a budget. Its new elements are zero.
type Buffer[T uint8 | uint32 | uint64] struct {
	Data    []T
	mapping []byte
}

// Reserve makes Data at least n long. Data may move.
func (b *Buffer[T]) Reserve(n int, budget Budget) error {
	if n <= len(b.Data) {
		return nil
	}
	size := int(unsafe.Sizeof(T(0)))
	if n*size < mapFrom {
		b.moveTo(make([]T, max(2*n, 64)))
		return nil
	}
	bytes := (max(n, len(b.Data)+len(b.Data)/8)*size + hugePage - 1) / hugePage * hugePage
	if err := budget.Allows(int64(bytes - len(b.mapping))); err != nil {
		return err
	}
	if !canMap {
		b.moveTo(make([]T, bytes/size))
		return nil
	}
	mapping, err := remap(b.mapping, bytes)
	if err != nil {
		return ErrMemory
	}
	mapped.Add(int64(bytes - len(b.mapping)))
	data := unsafe.Slice((*T)(unsafe.Pointer(&mapping[0])), bytes/size)
	if b.mapping == nil {
		copy(data, b.Data)
	}
	b.Data, b.mapping = data, mapping
	return nil
}

func (b *Buffer[T]) moveTo(data []T) {
	copy(data, b.Data)
	b.Data = data
}

// Free gives the memory back.
func (b *Buffer[T]) Free() {
	if b.mapping != nil {
		mapped.Add(-int64(len(b.mapping)))
		unmap(b.mapping)
	}
	*b = Buffer[T]{}
}
