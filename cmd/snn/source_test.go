package main

import (
	"strings"
	"testing"
)

// reading is a file on standard input, the output for it, and part of a note.
type reading struct{ file, want, note string }

func checkReadings(t *testing.T, line string, readings []reading) {
	t.Helper()
	for _, r := range readings {
		wantMention(t, wantOutput(t, lines(r.file), line, lines(r.want)).stderr, r.note)
	}
}

func wantRefusal(t *testing.T, file, line, mention string) {
	t.Helper()
	if got := execute(t, lines(file), line); got.status == exitSuccess || !strings.Contains(got.stderr, mention) {
		t.Errorf("snn %s on %s: %+v", line, file, got)
	}
}

func TestLabelsMayStartLikeComments(t *testing.T) {
	inFolder(t, nil)
	const titles = `title,emb|Intro,"[1, 0]"|# Getting started,"[0, 1]"|% of revenue,"[1, 1]"`
	checkReadings(t, "dedupe -r 0 --rows -", []reading{
		{titles, titles, "2 rows starting with a comment mark"},
		{`title,emb|# A,"[1, 0]"|# B,"[0, 1]"`, `title,emb|# A,"[1, 0]"|# B,"[0, 1]"`, "as data"},
		{"1,2,3|# 4,5,6|7,8,9", "1,2,3|7,8,9", "1 comment line"},
	})
	checkReadings(t, "dedupe -r 0 --rows --columns 2,3 -", []reading{
		{"name,x,y,n|% Arabica,3,4,|b,1,2,5|# so, far, so, good", "name,x,y,n|% Arabica,3,4,|b,1,2,5", "1 comment line"},
		{"// a\t3\t4|b\t1\t2", "// a,3,4|b,1,2", "as data"},
	})
	succeed(t, lines(titles), "dedupe -r 0 --rows - -o t.xlsx")
	wantOutput(t, "", "dedupe -r 0 --rows t.xlsx", lines(titles))
}
