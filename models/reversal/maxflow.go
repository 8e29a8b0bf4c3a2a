package reversal

import "math/big"

// A residual is a flow network on whole numbers of any size, solved by Dinic's
// method. gonum's is on floats, and gives neither the flows nor the cut.
type residual struct {
	// Arc i^1 is the reverse of arc i.
	head []int
	room []big.Int
	out  [][]int
	// level is the distance from the source in the last search, or -1.
	level []int
}

func newResidual(nodes int) *residual {
	return &residual{out: make([][]int, nodes), level: make([]int, nodes)}
}

func (r *residual) add(tail, head int, capacity *big.Int) {
	arc := len(r.head)
	r.head, r.room = append(r.head, head, tail), append(r.room, big.Int{}, big.Int{})
	r.room[arc].Set(capacity)
	r.out[tail], r.out[head] = append(r.out[tail], arc), append(r.out[head], arc^1)
}

func (r *residual) flow(arc int) *big.Int { return &r.room[arc^1] }

// reached reports, after maximise, whether a node is on the source's side of
// the smallest min-cut.
func (r *residual) reached(node int) bool { return r.level[node] >= 0 }

// maximise returns the max-flow.
func (r *residual) maximise(source, sink int) *big.Int {
	total, tried := new(big.Int), make([]int, len(r.out))
	for r.search(source); r.reached(sink); r.search(source) {
		clear(tried)
		r.block(source, sink, tried, total)
	}
	return total
}

func (r *residual) search(source int) {
	for node := range r.level {
		r.level[node] = -1
	}
	r.level[source] = 0
	queue := append(make([]int, 0, len(r.out)), source)
	for i := 0; i < len(queue); i++ {
		for _, arc := range r.out[queue[i]] {
			if head := r.head[arc]; r.level[head] < 0 && r.room[arc].Sign() > 0 {
				r.level[head], queue = r.level[queue[i]]+1, append(queue, head)
			}
		}
	}
}

// block fills every shortest path, and adds what they carry to total.
func (r *residual) block(source, sink int, tried []int, total *big.Int) {
	var path []int
	var least big.Int
	for node := source; ; {
		switch {
		case node == sink:
			least.Set(&r.room[path[0]])
			for _, arc := range path {
				if r.room[arc].Cmp(&least) < 0 {
					least.Set(&r.room[arc])
				}
			}
			for _, arc := range path {
				r.room[arc].Sub(&r.room[arc], &least)
				r.room[arc^1].Add(&r.room[arc^1], &least)
			}
			total.Add(total, &least)
			node, path = source, path[:0]
		case tried[node] < len(r.out[node]):
			arc := r.out[node][tried[node]]
			if r.level[r.head[arc]] == r.level[node]+1 && r.room[arc].Sign() > 0 {
				node, path = r.head[arc], append(path, arc)
			} else {
				tried[node]++
			}
		case node == source:
			return
		default:
			node, path = r.head[path[len(path)-1]^1], path[:len(path)-1]
			tried[node]++
		}
	}
}
