package reversal

// A stretch is one unit of work: some of the graphs of one group.
type stretch struct {
	group    int
	from, to int64
}

// stretches cuts a group's graphs into at most 4,096 units of at least some size.
func stretches(group int, graphs, least int64) (units []stretch) {
	each := max(1, least, (graphs-1)/4096+1)
	for from := int64(0); from < graphs; from += each {
		units = append(units, stretch{group, from, min(graphs, from+each)})
	}
	return units
}

func byGroup(groups int, units []stretch, tallies []*tally) []tally {
	sums := make([]tally, groups)
	for unit, t := range tallies {
		sums[units[unit].group].add(t)
	}
	return sums
}
