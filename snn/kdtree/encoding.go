package kdtree

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// These are not methods of Tree, which a struct that embeds one would inherit and so lose its other fields.

// sent is a tree's contents in a gob.
type sent struct {
	// Values are in the order stored. Points go as they are, so that their type need not be registered.
	Points  []Point
	Values  []Comparable
	Bounded bool
	// Nodes is there if only gonum's tree holds the values, or their boxes.
	Nodes *gonum.Tree
}

// GobEncode implements [gob.GobEncoder]. As with gonum's tree, a record's type must be registered.
func (c *Contents) GobEncode() ([]byte, error) {
	var content sent
	switch s := c.store; {
	case s == nil || s.untrue.Load():
		content.Nodes = c.gonumTree()
	case s.slack == 0:
		for _, value := range s.values {
			content.Points = append(content.Points, value.(Point))
		}
	default:
		if content.Values = s.values; c.bounds != nil && !areExtenders(s.values...) {
			content.Nodes = c.gonumTree()
		}
	}
	content.Bounded = c.bounds != nil
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(content)
	return data.Bytes(), err
}

// GobDecode implements [gob.GobDecoder].
func (c *Contents) GobDecode(data []byte) error {
	var content sent
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&content); err != nil {
		return err
	}
	values := content.Values
	for _, point := range content.Points {
		values = append(values, point)
	}
	if *c = (Contents{nodes: content.Nodes}); len(values) == 0 {
		return nil
	}
	if c.store = storeOf(len(values), func(i int) Comparable { return values[i] }); c.store == nil && c.nodes == nil {
		return errors.New("kdtree: the decoded values no longer have the coordinates that they declared: are their fields exported?")
	}
	if c.nodes != nil && c.nodes.Root != nil {
		c.bounds = c.nodes.Root.Bounding
	} else if content.Bounded && areExtenders(values...) {
		for _, value := range values {
			c.bounds = value.(Extender).Extend(c.bounds)
		}
	}
	return nil
}

// MarshalJSON writes the nodes, as gonum's tree does.
func (c *Contents) MarshalJSON() ([]byte, error) { return json.Marshal(c.gonumTree().Root) }

// UnmarshalJSON fails, as it does for gonum's tree: JSON does not say what type the values have.
func (c *Contents) UnmarshalJSON([]byte) error {
	return errors.New("kdtree: JSON does not say what type a tree's values have: decode them as a list, and call New")
}
