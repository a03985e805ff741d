package rank

// MaxSorted is the longest list of best neighbors that is kept sorted. A longer one is a heap.
const MaxSorted = 48

// Insert adds a candidate to the count entries of best, and drops the worst if it is full.
func Insert(best []Neighbor, count int, candidate Neighbor) {
	if len(best) <= MaxSorted {
		insertSorted(best, count, candidate)
	} else {
		insertHeap(best, count, candidate)
	}
}

// Worst returns the last in order of a full list.
func Worst(best []Neighbor) Neighbor {
	if len(best) <= MaxSorted {
		return best[len(best)-1]
	}
	return best[0]
}

func insertSorted(best []Neighbor, count int, candidate Neighbor) {
	at := min(count, len(best)-1)
	if count < len(best) || candidate.Before(best[at]) {
		for ; at > 0 && candidate.Before(best[at-1]); at-- {
			best[at] = best[at-1]
		}
		best[at] = candidate
	}
}

// insertHeap keeps the worst entry first.
func insertHeap(heap []Neighbor, count int, candidate Neighbor) {
	at := count
	switch {
	case count < len(heap):
		for ; at > 0 && heap[(at-1)/2].Before(candidate); at = (at - 1) / 2 {
			heap[at] = heap[(at-1)/2]
		}
	case candidate.Before(heap[0]):
		for at = 0; 2*at+1 < len(heap); {
			child := 2*at + 1
			if child+1 < len(heap) && heap[child].Before(heap[child+1]) {
				child++
			}
			if !candidate.Before(heap[child]) {
				break
			}
			heap[at], at = heap[child], child
		}
	default:
		return
	}
	heap[at] = candidate
}
