package spill

import "math/bits"

// Bits is a set of ids that can number its members.
type Bits struct {
	words []uint64
	// before counts the members below each group of words, once Count has been called.
	before []int64
}

const wordsPerGroup = 8

// BitsSize is the most bytes that a set takes.
func BitsSize(ids int64) int64 { return ids / 7 }

// NewBits returns an empty set for the ids below a number.
func NewBits(ids int64) *Bits { return &Bits{words: make([]uint64, ids/64+1)} }

// Add makes id a member.
func (b *Bits) Add(id int64) { b.words[id>>6] |= 1 << (id & 63) }

// Remove makes it none.
func (b *Bits) Remove(id int64) { b.words[id>>6] &^= 1 << (id & 63) }

// Has reports whether it is one.
func (b *Bits) Has(id int64) bool { return b.words[id>>6]>>(id&63)&1 != 0 }

// Each calls fn with the members in rising order.
func (b *Bits) Each(fn func(id int64)) {
	for i, word := range b.words {
		for ; word != 0; word &= word - 1 {
			fn(int64(i)<<6 + int64(bits.TrailingZeros64(word)))
		}
	}
}

// Count returns the number of members, and prepares for Rank.
func (b *Bits) Count() (members int64) {
	b.before = make([]int64, len(b.words)/wordsPerGroup+1)
	for i, word := range b.words {
		if i%wordsPerGroup == 0 {
			b.before[i/wordsPerGroup] = members
		}
		members += int64(bits.OnesCount64(word))
	}
	return members
}

// Rank returns the number of members below id.
func (b *Bits) Rank(id int64) int64 {
	last := id >> 6
	rank := bits.OnesCount64(b.words[last] & (1<<(id&63) - 1))
	for _, word := range b.words[last&^(wordsPerGroup-1) : last] {
		rank += bits.OnesCount64(word)
	}
	return b.before[last/wordsPerGroup] + int64(rank)
}
