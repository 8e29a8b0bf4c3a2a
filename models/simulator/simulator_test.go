package simulator

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/spec"
)

func TestTheAgendaIsAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a agenda
		var sorted []entry
		for _, at := range rapid.SliceOf(rapid.IntRange(-3, 9)).Draw(t, "times, or a removal if negative") {
			if at >= 0 {
				sorted = append(sorted, entry{at: time.Duration(at), id: a.add(entry{at: time.Duration(at)})})
				slices.SortStableFunc(sorted, func(x, y entry) int { return cmp.Compare(x.at, y.at) })
			} else if len(sorted) > 0 {
				require.Equal(t, sorted[0].id, a.next().id)
				sorted = sorted[1:]
			}
		}
		for _, e := range sorted {
			require.Equal(t, e.id, a.next().id)
		}
	})
}

// puppets do what each command says, and note all else that befalls them.
type puppets struct{ log []string }

func (*puppets) Reset(spec.Settings) error { return nil }

func (p *puppets) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	switch in.Kind {
	case spec.InputInit:
	case spec.InputCommand:
		outputs = append(outputs, spec.Output{Kind: spec.OutputKind(in.Name), Dst: 1, Timer: in.Args[0], After: time.Second})
	default:
		p.log = append(p.log, fmt.Sprintf("%v %d %s%s", in.Time, in.Node, in.Kind, map[bool]string{true: " acked"}[in.Acked]))
	}
	return outputs, nil
}

func TestWhatBefallsFramesAndTimers(t *testing.T) {
	order := func(s *Simulator, kind spec.OutputKind) { s.Command(0, string(kind), 7) }
	sendWith := func(m Mishap) func(*Simulator) {
		return func(s *Simulator) { s.Order(m, 0, 1, 1); order(s, spec.OutputSend) }
	}
	for name, c := range map[string]struct {
		do   func(*Simulator)
		want []string
	}{
		"lost":       {sendWith(Lose), []string{"2ms 0 done"}},
		"lost ack":   {sendWith(LoseAck), []string{"2ms 1 receive", "2ms 0 done"}},
		"delayed":    {sendWith(Delay), []string{"2ms 0 done acked", "52ms 1 receive"}},
		"duplicated": {sendWith(Duplicate), []string{"2ms 1 receive", "2ms 0 done acked", "52ms 1 receive"}},
		"a mishap is used up": {
			func(s *Simulator) { sendWith(Lose)(s); order(s, spec.OutputSend) },
			[]string{"2ms 0 done", "4ms 1 receive", "4ms 0 done acked"},
		},
		"link down":       {func(s *Simulator) { order(s, spec.OutputSend); s.SetLink(0, 1, 0) }, []string{"2ms 0 done"}},
		"timer set twice": {func(s *Simulator) { order(s, spec.OutputTimer); order(s, spec.OutputTimer) }, []string{"1s 0 timer"}},
		"timer cancelled": {func(s *Simulator) { order(s, spec.OutputTimer); order(s, spec.OutputCancel) }, nil},
		"reboot":          {func(s *Simulator) { order(s, spec.OutputTimer); order(s, spec.OutputSend); s.Boot(0) }, nil},
	} {
		pair, err := spec.NewTopology("pair", spec.Numbered(2), []spec.Link{{A: 0, B: 1}})
		require.NoError(t, err)
		nodes := new(puppets)
		s, err := New(pair, nodes, Options{})
		require.NoError(t, err)
		s.Boot(0)
		s.Boot(1)
		c.do(s)
		require.NoError(t, s.Run(time.Minute))
		assert.Equal(t, c.want, nodes.log, name)

		s.Command(0, string(spec.OutputTimer), lastTimer+1)
		require.ErrorContains(t, s.Run(time.Second), "timer 256")
	}
}
