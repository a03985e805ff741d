// Package snn is exact fixed-radius neighbor search: every point within r of a query, none missed
// and none extra. It also finds the k nearest points and all close pairs, and takes updates while
// it is being searched. There is nothing to tune.
//
// # What exact means
//
// One function for each [Metric] defines the distance, in float64 on the caller's own values. A
// point is returned if and only if that distance is at most r, and that is the distance reported.
// So r = 0 finds duplicates, a reported distance used as a radius finds its point, and every
// build, processor and [Method] gives the same answer. Whatever is faster than that function is
// only a filter, with a proven error bound.
//
// # Errors
//
// Errors wrap the package's Err variables, for [errors.Is], and a fault in one row is a
// [PointError]. No input makes the package panic or print. A panic in a callback goes on in the
// goroutine that made the call, once the workers have stopped.
//
// The method builds on X. Chen and S. Güttel, "Fast and exact fixed-radius neighbor search based
// on sorting", PeerJ Computer Science 10:e1929, 2024.
package snn
