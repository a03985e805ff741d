// Package peers holds the sources of the contenders that are not written in Go.
// They speak the protocol of bench/internal/protocol.
package peers

import "embed"

// Sources has peer.py and the C++ programs under cpp/.
//
//go:embed peer.py cpp
var Sources embed.FS
