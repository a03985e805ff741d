// Package protocol defines how the harness talks to a contender's process.
//
// The harness writes one Request a line, as JSON, to the process's standard
// input and reads one Reply a line. The process times itself, so the exchange
// costs nothing. Files are named relative to the process's working directory;
// matrices are bare row-major little-endian numbers.
package protocol

import (
	"encoding/binary"
	"errors"
	"os"
)

// An Op is something that a contender can be asked to do.
type Op string

// The operations. Single to Trickle take the queries from Start to Start+Count.
const (
	Load          Op = "load"           // read the input and forget any index; not timed
	Build         Op = "build"          // replace the index
	Single        Op = "single"         // radius search, one call a query
	Batch         Op = "batch"          // radius search, one call for all
	Stream        Op = "stream"         // Batch through a callback
	Nearest       Op = "nearest"        // the K nearest, in the contender's fastest way
	Closest       Op = "closest"        // the nearest point, one call a query
	SingleNearest Op = "single-nearest" // the K nearest, one call a query
	Count         Op = "count"          // one call a query; each list holds the count alone
	Trickle       Op = "trickle"        // Single on a new index, with the last Adds points added along the way
	Drain         Op = "drain"          // remove the point nearest the first query, K times; the one list holds them
	Pairs         Op = "pairs"          // all pairs, reported as each point's neighbors
	Tally         Op = "tally"          // count the neighbors of all the queries; not timed
	Lists         Op = "lists"          // build, and list every point's neighbors; reported as Pairs is
	Step          Op = "step"           // Lists again after a move, to and fro between the history and the points
	Match         Op = "match"          // build, and find the K nearest of all the queries
	Join          Op = "join"           // build, and Pairs
	DBSCAN        Op = "dbscan"         // build and cluster; the one list holds the labels
	Program       Op = "program"        // run the input's program, its build included
	Read          Op = "read"           // parse the points, a CSV file
	Bandwidth     Op = "bandwidth"      // read memory
	FloatRate     Op = "float32"        // multiply and add in registers
	ByteRate      Op = "int8"           // likewise
)

// PerQuery reports whether the operation's time is divided among the queries.
func (op Op) PerQuery() bool {
	switch op {
	case Single, Batch, Stream, Nearest, Closest, SingleNearest, Count, Trickle, Pairs:
		return true
	}
	return false
}

// Job reports whether the operation answers for all the points at once, with the build on the clock.
func (op Op) Job() bool {
	switch op {
	case Lists, Step, Match, Join, DBSCAN:
		return true
	}
	return false
}

// Input is what Load reads.
type Input struct {
	Engine  string    `json:"engine"`
	Points  string    `json:"points"`
	Queries string    `json:"queries"`
	History string    `json:"history"` // points that pass through a sliding window first, or those of the step before
	Dim     int       `json:"dim"`
	Float64 bool      `json:"float64"`
	Metric  string    `json:"metric"`
	Period  []float64 `json:"period"`
	Threads int       `json:"threads"`
	Program string    `json:"program"`
}

// A Request asks for one operation.
type Request struct {
	Op Op `json:"op"`
	Input
	Start  int     `json:"start"`
	Count  int     `json:"count"`
	Radius float64 `json:"radius"`
	K      int     `json:"k"` // neighbors for Nearest, minimum points for DBSCAN
	Adds   int     `json:"adds"`
	Keep   int     `json:"keep"` // write this many leading results to ListsFile
}

// A Reply answers a Request.
type Reply struct {
	Seconds float64            `json:"seconds"`
	Values  map[string]float64 `json:"values,omitempty"`
	About   string             `json:"about,omitempty"` // versions and kernels, after Load
	Error   string             `json:"error,omitempty"`
}

// Keys of Reply.Values.
const (
	PairCount  = "pairs"       // ids returned
	IDSum      = "id-sum"      // their sum
	Held       = "held"        // bytes that the index holds
	Allocated  = "allocated"   // bytes allocated while building
	Growth     = "growth"      // a sliding window's late memory over its early memory
	LongestAdd = "longest-add" // seconds
	Clusters   = "clusters"
	Noise      = "noise"
	Core       = "core"
	CellSum    = "cell-sum" // of the numbers read, in file order
	Digest     = "digest"   // of a program's results: the same for every contender, or 0
	Work       = "work"     // bytes read, or multiply-adds done
)

// CommandFile is the snn command, for the contenders that run it.
const CommandFile = "snn-command"

// ListsFile holds results: for each list its length and its ids, all int32.
const ListsFile = "lists.bin"

// WriteLists stores lists in the format of ListsFile.
func WriteLists(path string, lists [][]int) error {
	var raw []byte
	for _, list := range lists {
		raw = binary.LittleEndian.AppendUint32(raw, uint32(len(list)))
		for _, id := range list {
			raw = binary.LittleEndian.AppendUint32(raw, uint32(id))
		}
	}
	return os.WriteFile(path, raw, 0o600)
}

// ReadLists undoes WriteLists.
func ReadLists(path string) ([][]int, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var lists [][]int
	for len(raw) > 0 {
		if len(raw) < 4 || uint64(binary.LittleEndian.Uint32(raw)) >= uint64(len(raw)/4) {
			return nil, errors.New("the result lists are cut short")
		}
		list := make([]int, binary.LittleEndian.Uint32(raw))
		for i := range list {
			list[i] = int(int32(binary.LittleEndian.Uint32(raw[4+4*i:])))
		}
		lists, raw = append(lists, list), raw[4+4*len(list):]
	}
	return lists, nil
}
