package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// A debugTable is a node's neighbours as its route debug channel prints them.
type debugTable struct {
	// about is the record that started the packet's stay.
	about  *record
	packet bvr.Packet
	view   bvr.View
}

func (l *logbook) debug(w *writer, e *spec.Event) {
	d := &w.debug
	line := func(format string, n int) monitor.Evidence {
		return monitor.Evidence{Place: monitor.At(e), Text: fmt.Sprintf("node %d "+format, e.Node, n)}
	}
	switch least, _ := e.Fields.Int("min"); {
	case e.Kind == "route-update":
		if d.about = w.route; d.about == nil {
			return
		}
		d.packet, d.view.Neighbours = d.about.packet, d.view.Neighbours[:0]
		d.packet.Minima = []int{least}
		if own, known := d.about.distance(); known && !l.Check(ruleMinima, least == own || least < own && d.about.packet.Hops > 0) {
			l.Report(breach(ruleMinima, "does not lower the minimum of "+d.packet.Name()+" to its own distance", fmt.Sprint(own), fmt.Sprint(least),
				d.about.evidence(), line("routes with minimum %d", least)))
		}
	case d.about == nil:
	case e.Kind == "route-row":
		peer, _ := e.Fields.Int("peer")
		d.view.Neighbours = append(d.view.Neighbours, bvr.Neighbour{ID: peer, Via: peer, Position: position(e, "coords")})
	default:
		to, _ := e.Fields.Int("to")
		// Builds rank the improving neighbours differently, so any of them will do.
		best := l.rules.Best(&d.view, &d.packet, nil, nil)
		d.view.Neighbours = slices.DeleteFunc(d.view.Neighbours, func(n bvr.Neighbour) bool { return n.ID != to })
		if len(best) > 0 && !l.Check(ruleBest, to == best[0].To || best[0].To != d.packet.Dest && len(l.rules.Best(&d.view, &d.packet, nil, nil)) > 0) {
			l.Report(breach(ruleBest, fmt.Sprintf("passes over node %d with %s", best[0].To, d.packet.Name()), fmt.Sprint("a greedy hop to node ", best[0].To),
				fmt.Sprint("a hop to node ", to), d.about.evidence(), line("tries node %d first", to)))
		}
		d.about = nil
	}
}
