package recent

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyOldFramesAreForgotten(t *testing.T) {
	var f Frames[int64]
	const last = 3 * size
	for frame := range int64(last + 1) {
		f.Put(frame, -frame)
	}
	value, ok := f.Get(last - size)
	assert.True(t, ok)
	assert.EqualValues(t, size-last, value)
	_, ok = f.Get(0)
	assert.False(t, ok)
}
