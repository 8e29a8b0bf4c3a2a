package lfbp

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// A Label is a node's place in the order that all links follow, from low to high
// (IV-C). Its value is Base - Δ·Falls, for any Δ above the spread of the bases.
// Keeping the two apart makes it exact at any size.
type Label struct {
	// Base is the node's ID, or its rank at the last rescaling.
	Base int
	// Falls is a big-endian number without leading zero bytes. Bit k is set if
	// the node was overloaded in period k.
	Falls string
}

// Compare orders labels by value.
func (l Label) Compare(other Label) int {
	return cmp.Or(cmp.Compare(len(other.Falls), len(l.Falls)), cmp.Compare(other.Falls, l.Falls), cmp.Compare(l.Base, other.Base))
}

// Lowered returns the label less 2^k·Δ.
func (l Label) Lowered(k int) Label {
	falls := make([]byte, max(len(l.Falls), k/8+1))
	copy(falls[len(falls)-len(l.Falls):], l.Falls)
	falls[len(falls)-1-k/8] |= 1 << (k % 8)
	return Label{Base: l.Base, Falls: string(falls)}
}

func (l Label) String() string {
	switch {
	case l.Falls == "":
		return fmt.Sprint(l.Base)
	case len(l.Falls) > 8:
		return fmt.Sprintf("%d-0x%x...%xΔ", l.Base, l.Falls[:4], l.Falls[len(l.Falls)-4:])
	}
	return fmt.Sprintf("%d-%vΔ", l.Base, new(big.Int).SetBytes([]byte(l.Falls)))
}

// word returns the label's value as a signed word of some bits would hold it.
func (l Label) word(delta, bits int) int {
	var falls int64
	for _, b := range []byte(l.Falls) {
		falls = falls<<8 | int64(b)
	}
	return int((int64(l.Base) - int64(delta)*falls) << (64 - bits) >> (64 - bits))
}

// ranked rescales labels to their ranks. The paper divides them, which can merge two.
func ranked(labels []Label) []Label {
	sorted := slices.SortedFunc(slices.Values(labels), Label.Compare)
	ranks := make([]Label, len(labels))
	for i, l := range labels {
		ranks[i].Base, _ = slices.BinarySearchFunc(sorted, l, Label.Compare)
	}
	return ranks
}
