package spill

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTextsOutgrowTheirMemory(t *testing.T) {
	scratch, err := os.Create(filepath.Join(t.TempDir(), "scratch"))
	if err != nil {
		t.Fatal(err)
	}
	const ids = 3000
	textOf := func(id int) string { return strings.Repeat(string(rune('a'+id%1000)), id%23) }
	texts := NewTexts(NewArray(scratch, 20_000), ids)
	for _, id := range rand.New(rand.NewPCG(1, 1)).Perm(ids) {
		texts.Put(int64(id), []byte(textOf(id)))
	}
	for id := range ids {
		if got := texts.Of(int64(id)); got != textOf(id) || texts.Err() != nil {
			t.Fatalf("text %d is %q; error %v", id, got, texts.Err())
		}
	}
	if err := scratch.Close(); err != nil || texts.Of(0)+texts.Of(ids/2) != "" || texts.Err() == nil {
		t.Error("a file that cannot be read went unnoticed")
	}
}

func TestBitsRankTheirMembers(t *testing.T) {
	const ids = 5000
	b, random := NewBits(ids), rand.New(rand.NewPCG(1, 1))
	for range ids {
		b.Add(random.Int64N(ids))
		b.Remove(random.Int64N(ids))
	}
	count, rank := b.Count(), int64(0)
	for id := range int64(ids) {
		if b.Rank(id) != rank {
			t.Fatalf("%d has rank %d, not %d", id, b.Rank(id), rank)
		}
		if b.Has(id) {
			rank++
		}
	}
	if b.Each(func(int64) { rank-- }); rank != 0 || count < ids/4 {
		t.Errorf("Each is off by %d of %d", rank, count)
	}
}
