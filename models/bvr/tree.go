package bvr

// An Offer is a path to one beacon, as a node announces it.
type Offer struct {
	// Hops is Unknown if the node has no path.
	Hops int
	// Seq is the beacon's sequence number, modulo 256.
	Seq int
	// Path is the path's delivery rate, from 0 to Perfect. Where adverts build the
	// trees it is a cost instead: tenths of a transmission beyond one a hop.
	Path int
}

// A Tree is a node's place in one beacon's tree.
type Tree struct {
	Offer
	// Parent is None at the beacon and at a node that has no path.
	Parent int
	// Above is the Path that the parent offered.
	Above int
}

// NoTree is the place of a node that has not heard of the beacon.
func NoTree() Tree { return Tree{Offer: Offer{Hops: Unknown}, Parent: None} }

// Root returns a beacon's place in its own tree.
func (r *Rules) Root(seq int) Tree {
	t := Tree{Offer: Offer{Seq: seq & 0xFF}, Parent: None}
	if r.Spread == ByFloods {
		t.Path = Perfect
	}
	return t
}

// Ahead returns by how much a sequence number is newer than another.
func Ahead(seq, of int) int { return int(int8(seq - of)) }

// Under returns the place that an offer gives, over a link of some quality.
func (r *Rules) Under(parent int, o Offer, quality int) Tree {
	return Tree{Offer: Offer{Hops: o.Hops + 1, Seq: o.Seq, Path: r.extend(o.Path, quality)}, Parent: parent, Above: o.Path}
}

func (r *Rules) extend(path, quality int) int {
	switch {
	case r.Spread == ByFloods:
		return path * quality / Perfect
	case quality == 0:
		return Perfect
	}
	return min(Perfect, path+(10*(Perfect-quality)+quality/2)/quality)
}

// Weigh says whether a node in place t moves to the place that a neighbour
// offers, and whether the paper leaves that open (section 4.3).
func (r *Rules) Weigh(t, offered Tree, table Table) (move, open bool) {
	if t.Hops <= 0 {
		return t.Hops == Unknown, false
	}
	ahead := Ahead(offered.Seq, t.Seq)
	switch {
	case ahead < 0 || ahead == 0 && (offered.Parent == t.Parent || r.Spread != ByFloods):
		return false, false
	case offered.Parent == t.Parent:
		return true, false
	}
	parent := table.Find(t.Parent)
	// Within one flood the path is weighed as it was taken, or a node whose link
	// has just worsened could move under its own child.
	path := t.Path
	if ahead > 0 {
		if parent == nil {
			return true, false
		}
		path = r.extend(t.Above, parent.Quality)
	}
	if r.Spread != ByFloods {
		margin := 0
		if offered.Hops != t.Hops {
			margin = 15
		}
		return offered.Path+10*offered.Hops+margin < path+10*t.Hops, false
	}
	if offered.Path > path {
		return true, false
	}
	// A parent that is cut off from the beacon keeps its good figures for ever.
	overdue := ahead >= r.patience
	return overdue || offered.Path == path && offered.Hops < t.Hops, overdue || offered.Path == path
}
