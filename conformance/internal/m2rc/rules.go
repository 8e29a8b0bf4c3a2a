// Package m2rc judges runs of M2RC and GRAB, which share their cost field.
//
// In a complete trace each node is followed through the model's own rules. A node
// that cannot be followed, as in a capture, is held to what its frames prove.
package m2rc

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

func rule(name, section, statement string) *monitor.Rule {
	return &monitor.Rule{
		Name: name, Section: section, Statement: statement,
		Needs: "a complete native trace (boot, submit, send, rx with weight, deliver) in which the case arises",
	}
}

var (
	wellFormed = &monitor.Rule{Name: "frame", Section: "3", Statement: "a frame has the fields of its type", Needs: "the frames sent"}
	budget     = &monitor.Rule{Name: "budget", Section: "2", Statement: "each transmission is charged to its report, whose budget is never exceeded", Needs: "the data frames sent"}
	leastCost  = &monitor.Rule{Name: "cost", Section: "3", Statement: "a node's cost is the least that it was offered in the newest round", Needs: "a complete native trace, or two advertisements of one node in one round"}

	advertise = rule("advertise", "3", "a new cost is advertised, by a broadcast at full power")
	forward   = rule("forward", "3", "a new report from the application or a costlier node is sent on, with the node's cost")
	downhill  = rule("downhill", "3", "a node that is not cheaper than the sender does not forward, assisting apart")
	cache     = rule("cache", "3", "a cached report is not forwarded or delivered again")
	deliver   = rule("deliver", "3", "the sink delivers the reports that reach it, and no others")
	branching = rule("branching", "2, 3", "a report goes out with just the power for the neighbours that the scheme aims at")
	credit    = rule("credit", "2, 3", "a report without credit goes out with the power for the least-cost neighbour")

	refresh = rule("refresh", "2", "the sink starts a new round just after a window of low throughput")

	assist      = rule("assist", "3", "a new report heard from a cheaper node is forwarded")
	explicitAck = rule("explicit-ack", "3", "a costlier sender that will not hear the forward gets an explicit ack")
	implicitAck = rule("implicit-ack", "3", "a sender that will hear the forward gets no other ack")
	flaggedAck  = rule("flagged-ack", "3", "an ack is flagged just if the report came from that node before")
	ackEndsWait = rule("ack-ends-wait", "3", "a cheaper node's ack or forward ends the retries")
	ackSource   = rule("ack-source", "3", "the ack or forward of a node that is no cheaper does not count")
	retry       = rule("retry", "3", "a report without an ack is resent after the timeout")
	widen       = rule("widen", "3", "a timeout doubles the branching factor, up to the list's length")
	narrow      = rule("narrow", "3", "the branching factor falls when more reports than the threshold were acked")
	undo        = rule("undo", "3", "a flagged ack halves the branching factor")
	giveUp      = rule("give-up", "1, 3", "a report that was sent to the whole list is not resent")

	shared = []*monitor.Rule{wellFormed, leastCost, advertise, forward, downhill, cache, deliver, budget, branching, credit}
)

// Monitor judges M2RC.
var Monitor = &monitor.Protocol{
	Name:  "m2rc",
	Rules: slices.Concat(shared, []*monitor.Rule{assist, explicitAck, implicitAck, flaggedAck, ackEndsWait, ackSource, retry, widen, narrow, undo, giveUp}),
	New:   func() monitor.Builder { return newBuilder(mesh.NewM2RC()) },
}

// GRABMonitor judges GRAB and the baselines.
var GRABMonitor = &monitor.Protocol{
	Name:  "grab",
	Rules: slices.Concat(shared, []*monitor.Rule{refresh}),
	New:   func() monitor.Builder { return newBuilder(mesh.NewGRAB()) },
}

// restraints are the decisions that call for no frame, so that silence keeps them.
// The first that applies is the one that an unexpected report breaks.
var restraints = []struct {
	decision mesh.Decision
	rule     *monitor.Rule
}{
	{mesh.OverBudget, budget}, {mesh.GaveUp, giveUp}, {mesh.TookAck, ackEndsWait}, {mesh.NotCheaper, downhill},
	{mesh.Duplicate, cache}, {mesh.AckedImplicitly, implicitAck}, {mesh.KeptField, refresh},
}

type builder struct {
	rules                  *mesh.Rules
	slack, advertiseWithin time.Duration
}

func newBuilder(r *mesh.Rules) *builder {
	return &builder{rules: r, slack: 50 * time.Millisecond, advertiseWithin: time.Second}
}

func (b *builder) Params() []spec.Param {
	return append(b.rules.Params(),
		spec.DurationParam("slack", &b.slack, "how late a forward, an ack, a delivery or a timer may be"),
		spec.DurationParam("advertise-within", &b.advertiseWithin, "how much later than the backoff an advertisement may be"))
}

func (b *builder) Start(j *monitor.Judge, _ []*spec.Source) (monitor.Monitor, error) {
	return &run{
		Judge: j, rules: b.rules, slack: b.slack.Seconds(), advertiseWithin: b.advertiseWithin.Seconds(),
		motes: map[int]*mote{},
	}, nil
}
