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

func TestOnlyOldAndUnwantedValuesExpire(t *testing.T) {
	var m Timed[int, string]
	m.Put(1, "old", 0)
	m.Put(2, "wanted", 0)
	m.Put(3, "young", 5)
	m.Expire(11, 10, func(v string) bool { return v == "wanted" })
	assert.Equal(t, []string{"", "wanted", "young"}, []string{m.Get(1), m.Get(2), m.Get(3)})
}
