package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/topology"
)

// network is the user's choice of topology.
type network struct {
	text      string
	threshold *float64
}

func (n *network) register(flags *pflag.FlagSet) {
	flags.StringVar(&n.text, "topology", "", "a `FILE`, or line:N, ring:N, star:N, grid:RxC, complete:N, gnp:N,P, disk:N,SIDE,RANGE, all:N, rooted:N")
	flags.Func("threshold", "which pairs of a TOSSIM file are links: the least gain in `dB` (default -90), the largest loss (default 0.5) or the largest bit error rate (default 0.002)", func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if n.threshold = &x; err != nil || math.IsNaN(x) {
			return errors.New("it must be a number")
		}
		return nil
	})
}

// resolve puts the topology in a request, and returns the reader's notes.
func (n *network) resolve(r *verify.Request, stdin io.Reader) (notes []string, err error) {
	if n.text == "" {
		return nil, nil
	}
	_, statErr := os.Stat(n.text)
	if statErr != nil && n.text != "-" {
		_, err := spec.Generate(n.text)
		_, unknown := errors.AsType[*spec.UnknownError](err)
		if unknown && (strings.ContainsAny(n.text, `/\`) || !strings.Contains(n.text, ":") && strings.Contains(n.text, ".")) {
			return nil, fmt.Errorf("cannot read the topology %s: %w", n.text, errors.Unwrap(statErr))
		}
		r.Topology = n.text
		return nil, err
	}
	r.Graph, notes, err = topology.Read(n.text, topology.Options{Threshold: n.threshold, Stdin: stdin})
	return notes, err
}
