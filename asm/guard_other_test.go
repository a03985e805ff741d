//go:build !unix

package asm

import "testing"

func guardedBytes(_ *testing.T, n int) []byte { return make([]byte, n) }
