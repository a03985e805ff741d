package neon

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// TestEncodings has LLVM assemble the comment of every encoded instruction.
func TestEncodings(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("needs llvm-mc, from Debian's package llvm")
	}
	for name, text := range Files() {
		words := regexp.MustCompile(`WORD \$0x(\w+) // (.*\n)`).FindAllStringSubmatch(text, -1)
		var source strings.Builder
		for _, word := range words {
			source.WriteString(word[2])
		}
		assembler := exec.Command("llvm-mc", "-triple=aarch64", "-mattr=+dotprod", "-show-encoding")
		assembler.Stdin = strings.NewReader(source.String())
		listing, err := assembler.CombinedOutput()
		encodings := regexp.MustCompile(`\[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(listing), -1)
		if err != nil || len(encodings) != len(words) {
			t.Fatalf("%s: %v\n%s", name, err, listing)
		}
		for i, bytes := range encodings {
			if want := fmt.Sprint(bytes[4], bytes[3], bytes[2], bytes[1]); words[i][1] != want {
				t.Fatalf("%s: got %s, want %s for %s", name, words[i][1], want, words[i][2])
			}
		}
	}
}
