package digraph

// WeakPoints marks the arcs and the nodes whose loss would part nodes that are
// joined now, whatever the directions.
func WeakPoints(nodes int, arcs []Arc) (bridges, joints []bool) {
	touching := make([][]int, nodes)
	for i, a := range arcs {
		touching[a.Tail], touching[a.Head] = append(touching[a.Tail], i), append(touching[a.Head], i)
	}
	bridges, joints = make([]bool, len(arcs)), make([]bool, nodes)
	depth := make([]int, nodes)
	// visit returns the least depth that a node's subtree has another link to.
	var visit func(node, via, at int) int
	visit = func(node, via, at int) int {
		depth[node] = at
		low, hanging := at, 0
		for _, i := range touching[node] {
			switch peer := arcs[i].Tail + arcs[i].Head - node; {
			case i == via:
			case depth[peer] > 0:
				low = min(low, depth[peer])
			default:
				below := visit(peer, i, at+1)
				low, bridges[i] = min(low, below), below > at
				if below >= at {
					hanging++
				}
			}
		}
		joints[node] = hanging > 1 || hanging == 1 && via >= 0
		return low
	}
	for node := range nodes {
		if depth[node] == 0 {
			visit(node, -1, 1)
		}
	}
	return bridges, joints
}
