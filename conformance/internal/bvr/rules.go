package bvr

import "github.com/motecheck/motecheck/conformance/internal/monitor"

const (
	needsRoutes = "data frames, or the route records"
	needsAll    = "a complete trace, such as a live run gives"
)

var (
	ruleHeader = &monitor.Rule{Name: "header", Section: "2, Table 1", Needs: needsRoutes,
		Statement: "a packet starts with the destination's k closest beacons, and is passed on unchanged, one hop older"}
	ruleMinima = &monitor.Rule{Name: "minima", Section: "2, Algorithm 1", Needs: "data frames, or the route debug channel",
		Statement: "the header's minima are the least distances seen so far, and 0 in a flood"}
	ruleProgress = &monitor.Rule{Name: "greedy-progress", Section: "2, Algorithm 1", Needs: needsRoutes,
		Statement: "a greedy hop goes to the destination, or to a neighbour that beats a minimum"}
	ruleBest = &monitor.Rule{Name: "best-hop", Section: "2, 4.4", Needs: "who received each frame, or the route debug channel",
		Statement: "the best untried neighbour is taken, and fallback comes only when there is none"}
	ruleFallback = &monitor.Rule{Name: "fallback-parent", Section: "2, Algorithm 1", Needs: "a fallback hop, with receptions or the coordinate records",
		Statement: "fallback goes to the parent towards the beacon closest to the destination"}
	ruleFloodStart = &monitor.Rule{Name: "flood-start", Section: "2, Algorithm 1", Needs: "a scoped flood",
		Statement: "only the beacon closest to the destination starts a flood"}
	ruleScope = &monitor.Rule{Name: "flood-scope", Section: "2", Needs: "a scoped flood",
		Statement: "a flood's scope starts at the destination's distance, and falls by one a hop until it runs out"}
	ruleRetries = &monitor.Rule{Name: "retries", Section: "4.4", Needs: "a retransmission",
		Statement: "an unacknowledged packet is retried up to the limit, and then the next hop is given up"}
	ruleRepeats = &monitor.Rule{Name: "repeats", Section: "2, footnote 4", Needs: "a packet that a node gets twice, with receptions or the route records",
		Statement: "a packet that is still in the cache is passed on again only if it has come further"}
	ruleForwards = &monitor.Rule{Name: "forwards", Section: "2, Algorithm 1", Needs: needsAll,
		Statement: "a packet is passed on while there is a way to try"}
	ruleDelivery = &monitor.Rule{Name: "delivery", Section: "2", Needs: "the route records, or " + needsAll,
		Statement: "a packet is delivered when it reaches its destination, and nowhere else"}
	ruleCoordinates = &monitor.Rule{Name: "coordinates", Section: "4.3", Needs: "adverts with no gap, receptions, or the coordinate records",
		Statement: "a node is one hop further from a beacon than its parent said, and only the beacon is at 0"}
	ruleParent = &monitor.Rule{Name: "best-parent", Section: "4.3", Needs: needsAll + ", and with the profile tinyos also links=given",
		Statement: "a node keeps its parent until another offers a better path, and then moves"}
	ruleBeaconFlood = &monitor.Rule{Name: "beacon-flood", Section: "4.3", Needs: "beacon floods, with who received them",
		Statement: "a node passes on each new flood from its parent or a better one, once"}
	rulePeriods = &monitor.Rule{Name: "periods", Section: "4.1, Table 5", Needs: "timed frames",
		Statement: "adverts, beacon floods and link reports keep to their jittered periods"}
	ruleLinks = &monitor.Rule{Name: "link-table", Section: "4.1, 4.2", Needs: "link reports, with who received each frame",
		Statement: "a link report gives the neighbours that the table holds, with their estimates"}
	ruleTwoHop = &monitor.Rule{Name: "two-hop", Section: "3.3", Needs: "two-hop=true and " + needsAll,
		Statement: "two-hop neighbours are fetched before fallback and only then, and a query is answered"}
	ruleLocation = &monitor.Rule{Name: "location", Section: "2", Needs: "location=true and " + needsAll,
		Statement: "positions are published at the hashed beacon, looked up there, and answered as stored"}
)

var rules = []*monitor.Rule{
	ruleHeader, ruleMinima, ruleProgress, ruleBest, ruleFallback, ruleFloodStart, ruleScope, ruleRetries, ruleRepeats,
	ruleForwards, ruleDelivery, ruleCoordinates, ruleParent, ruleBeaconFlood, rulePeriods, ruleLinks, ruleTwoHop, ruleLocation,
}
