package bcp

import "github.com/motecheck/motecheck/spec"

type fault string

const (
	noVirtual        = "no-virtual"
	dropNewest       = "drop-newest"
	wrongEnd         = "wrong-end"
	freeNull         = "free-null"
	advertiseData    = "advertise-data"
	zeroWeight       = "zero-weight"
	lastPositive     = "last-positive"
	eagerNull        = "eager-null"
	loseOnGiveUp     = "lose-on-give-up"
	oversize         = "oversize"
	extraAttempt     = "extra-attempt"
	noFilter         = "no-filter"
	noHold           = "no-hold"
	noSnoop          = "no-snoop"
	frozenETX        = "frozen-etx"
	sinkKeepsVirtual = "sink-keeps-virtual"
	sinkBeaconsOnly  = "sink-beacons-only"
)

var faults = []spec.Fault{
	{Name: noVirtual, Summary: "an overflow does not add to the virtual queue", CaughtBy: "queue-sum"},
	{Name: dropNewest, Summary: "an overflow discards the newest packet", CaughtBy: "overflow-oldest"},
	{Name: wrongEnd, Summary: "the queue is served from the wrong end", CaughtBy: "service-order"},
	{Name: freeNull, Summary: "a null takes nothing from the virtual queue", CaughtBy: "nulls-bounded"},
	{Name: advertiseData, Summary: "data frames advertise only the data queue", CaughtBy: "advertised-backlog"},
	{Name: zeroWeight, Summary: "a packet moves on a weight of zero", CaughtBy: "positive-weight"},
	{Name: lastPositive, Summary: "the last neighbour with a positive weight is taken", CaughtBy: "largest-weight"},
	{Name: eagerNull, Summary: "a null goes out while data waits", CaughtBy: "null-when-empty"},
	{Name: loseOnGiveUp, Summary: "a packet vanishes after its last attempt", CaughtBy: "accounted"},
	{Name: oversize, Summary: "the data queue takes one packet too many", CaughtBy: "queue-bound"},
	{Name: extraAttempt, Summary: "a packet gets one attempt too many", CaughtBy: "retry-limit"},
	{Name: noFilter, Summary: "a retry after a lost ack is taken for a new packet", CaughtBy: "network-sum"},
	{Name: noHold, Summary: "a node with no positive weight does not look again", CaughtBy: "no-starvation"},
	{Name: noSnoop, Summary: "overheard backlogs are ignored", CaughtBy: "overheard-backlog"},
	{Name: frozenETX, Summary: "the link estimates never change", CaughtBy: "link-estimate"},
	{Name: sinkKeepsVirtual, Summary: "a node that becomes a sink keeps its virtual queue", CaughtBy: "queue-sum"},
	{Name: sinkBeaconsOnly, Summary: "only sinks send beacons", CaughtBy: "no-starvation"},
}
