package bcp

import model "github.com/motecheck/motecheck/models/bcp"

// A node is what one recording shows of one node.
type node struct {
	*view
	id int

	// q holds anything in the place of each packet that was not seen.
	q model.Queue
	// counted says that the backlog is known, and split how much of it is data.
	// Until then q.Virtual stands for all that lies beneath the packets seen.
	counted, split bool
	// pushed counts the arrivals seen since the backlog was last shown, and
	// unsure says that there may have been others from neighbours.
	pushed int
	unsure bool
	// evicted is the latest packets that overflowed.
	evicted      []model.Packet
	seq, nullSeq int

	// fresh says that the node has been followed since it booted.
	fresh bool
	sink  bool
	links []link
	taken model.Taken
	try   try
	due   deadlines
	quiet quiet
	memos memos
	// ruledOut marks the readings that the node's choices contradict.
	ruledOut [readings]bool

	radio  radioState
	lines  lineState
	serial serialState
	heard  sniffState
}

func (n *node) boot() {
	*n = node{view: n.view, id: n.id, counted: true, split: true, fresh: true, try: try{paced: true}, memos: n.memos}
}

// forget drops all that is known of the node.
func (n *node) forget() {
	radio := radioState{inbox: n.radio.inbox, started: n.radio.started}
	n.boot()
	n.fresh, n.try.paced, n.radio = false, false, radio
	n.forgetQueue()
}
