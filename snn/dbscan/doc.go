// Package dbscan clusters the points of an [snn.Index] by density, in memory that is linear in
// their number whatever the radius.
//
// A point is a core point if at least minPoints points, itself included, are within eps of it.
// Core points within eps of each other are in one cluster. Any other point joins a cluster that has
// a core point within eps of it, or else is noise. With minPoints = 1 this is friends-of-friends
// grouping.
//
// The labels equal scikit-learn's, number for number, on any number of workers: clusters are
// numbered by their lowest core point, and a border point joins the lowest-numbered cluster that
// reaches it. The exception is two points at exactly eps, as happens in rounded data: scikit-learn
// compares squares, whose rounding may put such a pair on the other side.
//
// DBSCAN is due to M. Ester, H.-P. Kriegel, J. Sander and X. Xu (KDD 1996).
package dbscan
