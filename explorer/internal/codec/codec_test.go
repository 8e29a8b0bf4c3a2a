package codec

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 300) }

type flat struct {
	A bool
	B int64
	C [3]uint16
	D int8
}

type nested struct {
	Name  string
	Flats []flat
	Lists [2][][]int
	Kids  []struct {
		Bytes []byte
		N     uint64
	}
}

func roundTrip[S any](t *rapid.T) {
	c, err := For[S]()
	require.NoError(t, err)
	one, other := c.NewBox(), c.NewBox()
	keys := map[string][]uint64{}
	for _, s := range rapid.SliceOfN(rapid.Make[S](), 1, 4).Draw(t, "states") {
		text := fmt.Sprintf("%q", fmt.Sprint(s))
		one.Load(&s)
		key := one.AppendKey(nil)
		other.LoadKey(key)
		require.Equal(t, fmt.Sprint(s), fmt.Sprint(*other.State))
		require.Equal(t, key, other.AppendKey(nil))
		for earlier, earlierKey := range keys {
			require.True(t, earlier == text || !slices.Equal(key, earlierKey), "two states share a key")
		}
		keys[text] = key
	}
}

func TestFlatStatesRoundTrip(t *testing.T) { rapid.Check(t, roundTrip[flat]) }

func TestNestedStatesRoundTrip(t *testing.T) { rapid.Check(t, roundTrip[nested]) }

func TestSkippedFieldsAreNoPartOfTheKey(t *testing.T) {
	type state struct {
		Kept    uint8
		Skipped int `state:"-"`
	}
	c, err := For[state]()
	require.NoError(t, err)
	box := c.NewBox()
	box.Load(&state{Kept: 1, Skipped: 2})
	key := box.AppendKey(nil)
	box.State.Skipped++
	require.Equal(t, key, box.AppendKey(nil))
}

func TestACopyIsPrivateAndAllocatesNothing(t *testing.T) {
	shared := []int{1, 2}
	s := nested{Lists: [2][][]int{{shared, shared}}}
	c, err := For[nested]()
	require.NoError(t, err)
	box, key := c.NewBox(), make([]uint64, 0, 64)
	box.Load(&s)
	box.State.Lists[0][0] = append(box.State.Lists[0][0], 3, 4, 5)
	box.State.Lists[0][0][0] = 9
	require.Equal(t, []int{1, 2}, box.State.Lists[0][1])
	require.Equal(t, []int{1, 2}, shared)
	require.Zero(t, testing.AllocsPerRun(50, func() {
		box.Load(&s)
		box.LoadKey(box.AppendKey(key))
	}))
}
