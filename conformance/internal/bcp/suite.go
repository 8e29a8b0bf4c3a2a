package bcp

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

func packets(node, count int) live.Step { return live.Submit(node, 0, count) }

func role(node, sink int) live.Step { return live.Command(node, model.CommandSink, sink) }

var (
	// meet lets the first beacons through, and rest lets packets move as far as they can.
	meet = live.Wait(liveBeacon + 10*airtime)
	rest = live.Wait(liveBeacon)
	// choose outlasts the hold time, so a node that has a positive weight has begun to send.
	choose = live.Wait(60 * time.Millisecond)

	pair = live.Links(0, 1)
	line = live.Links(0, 1, 1, 2)
	fork = live.Links(0, 1, 0, 2, 1, 3, 2, 3)
	// In broom two sources share two relays, as a sink does not show which nulls it took.
	broom = live.Links(0, 1, 1, 2, 2, 3, 2, 4)
	short = spec.Settings{"queue": "3"}
	// dogged nodes keep a frame at the radio for as long as a case needs, whenever they chose.
	dogged = spec.Settings{"attempts": "100"}
	// Between two sinks and with V = 0, only the rates decide.
	between = live.Links(0, 2, 1, 2)
	rates   = spec.Settings{"sinks": "0,1", "v": "0"}
	slowed  = slices.Repeat([]live.Step{live.Mishap(live.DoLose, 2, 0, 5), packets(2, 4), choose}, 8)
)

func scenario(links []live.Link, set spec.Settings, steps ...live.Step) live.Scenario {
	return live.On(links, set, append([]live.Step{meet}, steps...)...)
}

var suite = []live.Case{
	{Name: "a sink makes itself known", Rules: live.Cites{sinkBeacon, frameFormat}, Scenario: scenario(pair, nil)},
	{Name: "a node with a backlog sends no beacons", Rules: live.Cites{nodeBeacon}, Scenario: scenario(pair, nil, packets(1, 1))},
	{Name: "without idle-beacons it does", Rules: live.Cites{nodeBeacon, advertised},
		Scenario: scenario(pair, spec.Settings{"idle-beacons": "false", "queue": "1"}, packets(1, 2))},
	{Name: "a difference of V is held, and one more moves", Rules: live.Cites{positiveWeight, holdTime, accounted},
		Scenario: scenario(pair, nil, packets(1, 2), rest, packets(1, 1))},
	{Name: "the newest packet leaves first", Rules: live.Cites{serviceOrder}, Scenario: scenario(line, nil, packets(2, 9))},
	{Name: "under FIFO the oldest leaves first", Rules: live.Cites{serviceOrder}, Scenario: scenario(line, spec.Settings{"service": "fifo"}, packets(2, 9))},
	{Name: "an overflow floats the queue", Rules: live.Cites{queueSum, queueBound, overflowOldest, advertised},
		Scenario: scenario(pair, spec.Settings{"queue": "3", "v": "4"}, packets(1, 9))},
	{Name: "without floating, a discard leaves the backlog", Rules: live.Cites{queueSum, advertised},
		Scenario: scenario(pair, spec.Settings{"queue": "3", "floating": "false"}, packets(1, 9))},
	{Name: "an underflow sends nulls, which are relayed and filtered", Rules: live.Cites{nullEmpty, accounted}, Scenario: scenario(line, short, packets(2, 14))},
	{Name: "a node that holds packets sends once its neighbour drains", Rules: live.Cites{overheard, holdTime},
		Scenario: scenario(line, nil, packets(1, 6), live.Wait(3*airtime), packets(2, 6))},
	{Name: "a shorter hold time is kept", Rules: live.Cites{holdTime},
		Scenario: scenario(pair, spec.Settings{"hold": "10ms", "attempts": "1"}, live.Mishap(live.DoLose, 1, 0, 1), packets(1, 4))},
	{Name: "the emptier of two neighbours is chosen", Rules: live.Cites{largestWeight, overheard},
		Scenario: scenario(fork, nil, packets(2, 3), rest, packets(3, 8))},
	{Name: "a lost frame is retried", Rules: live.Cites{retryLimit}, Scenario: scenario(pair, nil, live.Mishap(live.DoLose, 1, 0, 2), packets(1, 3))},
	{Name: "after the last attempt the weights are computed again", Rules: live.Cites{retryLimit, linkEstimate},
		Scenario: scenario(pair, spec.Settings{"attempts": "3"}, live.SetLink(0, 1, 0), packets(1, 3), rest, live.SetLink(0, 1, 1), packets(1, 4))},
	{Name: "under FIFO a packet that was given up is still the oldest", Rules: live.Cites{serviceOrder},
		Scenario: scenario(pair, spec.Settings{"service": "fifo", "attempts": "1"}, live.Mishap(live.DoLose, 1, 0, 1), packets(1, 6))},
	{Name: "a retry repeats the next hop's backlog, and a duplicate tells its sender's", Rules: live.Cites{overheard},
		Scenario: scenario(pair, dogged, role(0, 0), live.Mishap(live.DoLoseAck, 1, 0, 80), packets(1, 3), choose,
			packets(1, 2), live.Wait(5*airtime), packets(0, 10))},
	{Name: "a packet's time runs from its first attempt", Rules: live.Cites{linkEstimate, largestWeight},
		Scenario: scenario(between, rates, slowed...)},
	{Name: "a shorter memory is kept", Rules: live.Cites{linkEstimate, largestWeight},
		Scenario: scenario(between, rates.With(spec.Settings{"memory": "10"}), slowed...)},
	{Name: "a lossy link loses weight", Rules: live.Cites{linkEstimate, largestWeight},
		Scenario: scenario(fork, nil, live.Mishap(live.DoLose, 3, 1, 11), packets(3, 11), rest, packets(3, 6))},
	{Name: "a lost ack makes no second packet", Rules: live.Cites{duplicates},
		Scenario: scenario(line, nil, live.Mishap(live.DoLoseAck, 2, 1, 1), live.Mishap(live.DoLoseAck, 1, 0, 1), packets(2, 7))},
	{Name: "after a reboot, the same header with a new payload is no duplicate", Rules: live.Cites{accounted},
		Scenario: scenario(pair, nil, packets(1, 3), rest, live.Boot(1), meet, packets(1, 3))},
	{Name: "a null that differs from the last packet only in type is no duplicate", Rules: live.Cites{nullEmpty},
		Scenario: scenario(line, spec.Settings{"v": "0", "queue": "1", "attempts": "40"}, live.Mishap(live.DoLose, 2, 1, 40), packets(2, 1), choose, packets(2, 1))},
	{Name: "nulls that differ only in origin are no duplicates", Rules: live.Cites{advertised},
		Scenario: scenario(broom, spec.Settings{"queue": "4", "v": "0"}, packets(4, 12), packets(3, 12))},
	{Name: "a packet that comes round again is no duplicate", Rules: live.Cites{advertised},
		Scenario: scenario(pair, spec.Settings{"v": "0"}, role(0, 0), packets(1, 1), rest)},
	{Name: "a duplicate is known across a change of role", Rules: live.Cites{duplicates},
		Scenario: scenario(pair, dogged, live.Mishap(live.DoLoseAck, 1, 0, 40), packets(1, 3), choose, role(0, 0), role(0, 1))},
	{Name: "neighbours are known across a change of role", Rules: live.Cites{holdTime, sinkBeacon},
		Scenario: scenario(pair, spec.Settings{"beacon": "5s"}, role(1, 1), choose, role(1, 0), packets(1, 3))},
	{Name: "a new sink delivers its queue and forgets its virtual one", Rules: live.Cites{accounted, sinkBeacon},
		Scenario: scenario(line, spec.Settings{"queue": "3", "v": "6"}, packets(2, 6), rest, role(0, 0), role(2, 1))},
	{Name: "a new sink delivers the packet that was not acked", Rules: live.Cites{accounted},
		Scenario: scenario(pair, dogged, live.Mishap(live.DoLose, 1, 0, 40), packets(1, 4), choose, role(1, 1))},
	{Name: "a node that is no longer a sink when its frame fails tries again", Rules: live.Cites{retryLimit},
		Scenario: scenario(pair, dogged, live.Mishap(live.DoLose, 1, 0, 40), packets(1, 4), choose, role(1, 1), role(1, 0))},
	{Name: "a node that reboots starts empty", Rules: live.Cites{advertised}, Scenario: scenario(line, short, packets(2, 9), rest, live.Boot(1), packets(2, 4))},
	{Name: "backlogs and payloads outgrow a byte, and sequence numbers wrap", Rules: live.Cites{advertised, overheard, serviceOrder},
		Scenario: scenario(pair, spec.Settings{"idle-beacons": "false"}, role(0, 0), packets(0, 270), packets(1, 256), choose, packets(1, 24), rest, role(0, 1))},
}
