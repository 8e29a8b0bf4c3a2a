package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

// network is the user's choice of topology.
type network struct {
	text string
}

func (n *network) register(flags *pflag.FlagSet) {
	flags.StringVar(&n.text, "topology", "", "a `FILE`, or line:N, ring:N, star:N, grid:RxC, complete:N, gnp:N,P, disk:N,SIDE,RANGE, all:N, rooted:N")
}

// resolve puts the topology in a request, and returns the reader's notes.
func (n *network) resolve(r *verify.Request) (notes []string, err error) {
	if n.text == "" {
		return nil, nil
	}
	_, statErr := os.Stat(n.text)
	if statErr != nil {
		_, err := spec.Generate(n.text)
		_, unknown := errors.AsType[*spec.UnknownError](err)
		if unknown && (strings.ContainsAny(n.text, `/\`) || !strings.Contains(n.text, ":") && strings.Contains(n.text, ".")) {
			return nil, fmt.Errorf("cannot read the topology %s: %w", n.text, errors.Unwrap(statErr))
		}
		r.Topology = n.text
		return nil, err
	}
	return nil, errors.ErrUnsupported
}
