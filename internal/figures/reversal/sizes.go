package reversal

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/internal/figures"
)

// sizes checks the user's --nodes.
func sizes(request *figures.Request, most int, defaults ...int) ([]int, error) {
	if request.Nodes == nil {
		return defaults, nil
	}
	for i, n := range request.Nodes {
		if n < 2 || n > most {
			return nil, fmt.Errorf("%s takes --nodes from 2 to %d, not %d", request.Figure, most, n)
		}
		if slices.Contains(request.Nodes[:i], n) {
			return nil, fmt.Errorf("--nodes has %d twice", n)
		}
	}
	return request.Nodes, nil
}
