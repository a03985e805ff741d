package job

import (
	"cmp"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/spill"
)

// numbering joins the pieces of a dbscan, and numbers the clusters by their lowest core points.
type numbering struct {
	// roots has the heads of whole clusters, and linked those of the pieces that touch another.
	roots, linked *spill.Bits
	// nodes has an entry for each linked piece, in order of head: how far below it its parent is, and in the end its cluster.
	nodes *spill.Array
}

func (m *merge) numberClusters() (*numbering, error) {
	rows := m.Sets[0].Rows
	n := &numbering{spill.NewBits(rows), spill.NewBits(rows), spill.NewArray(m.scratch[spareFile], m.budget().clusters())}
	err := cmp.Or(eachValue(m.in, m.blockTasks(), headsKey, n.roots.Add), eachValue(m.in, m.blockTasks(), pairsKey, func(link shuffle.Link) {
		n.linked.Add(link[0])
		n.linked.Add(link[1])
	}))
	if n.linked.Count(); err != nil {
		return nil, err
	}
	err = eachValue(m.in, m.blockTasks(), pairsKey, func(link shuffle.Link) {
		a, b := n.find(n.linked.Rank(link[0])), n.find(n.linked.Rank(link[1]))
		n.nodes.Set(max(a, b), max(a, b)-min(a, b))
	})
	n.eachNode(func(_, head, step int64) {
		if step != 0 {
			n.roots.Remove(head)
		}
	})
	m.summary.Clusters = n.roots.Count()
	n.eachNode(func(node, head, step int64) {
		if step == 0 {
			n.nodes.Set(node, n.roots.Rank(head))
		} else if n.nodes.Err() == nil {
			n.nodes.Set(node, n.nodes.At(node-step))
		}
	})
	return n, cmp.Or(err, n.nodes.Err())
}

func (n *numbering) eachNode(fn func(node, head, step int64)) {
	node := int64(0)
	n.linked.Each(func(head int64) {
		fn(node, head, n.nodes.At(node))
		node++
	})
}

func (n *numbering) find(node int64) int64 {
	for step := n.nodes.At(node); step != 0; step = n.nodes.At(node) {
		if further := n.nodes.At(node - step); further != 0 {
			step += further
			n.nodes.Set(node, step)
		}
		node -= step
	}
	return node
}

func (n *numbering) clusterOf(head int64) int64 {
	if n.linked.Has(head) {
		return n.nodes.At(n.linked.Rank(head))
	}
	return n.roots.Rank(head)
}

func (m *merge) clusters() error {
	n, err := m.numberClusters()
	if err != nil {
		return err
	}
	const noise = -1
	labels, core := make([]int64, m.Wave), make([]bool, m.Wave)
	return m.eachWave(func(wave int, first, end int64) error {
		for i := range labels {
			labels[i], core[i] = noise, false
		}
		err := eachValue(m.in, m.blockTasks(), waveKey(wave), func(l shuffle.Link) {
			i, head := l[0]-first, l[1]
			core[i] = head >= 0
			labels[i] = int64(min(uint64(labels[i]), uint64(n.clusterOf(max(head, ^head))))) // as unsigned, noise is highest
		})
		if err = cmp.Or(err, n.nodes.Err()); err != nil {
			return err
		}
		return m.writeEach(first, end, func(id int64) {
			m.out.Int(int(labels[id-first]))
			if m.out.Bool(core[id-first]); core[id-first] {
				m.summary.Core++
			} else if labels[id-first] == noise {
				m.summary.Noise++
			}
		})
	})
}
