package reversal

import (
	"math/big"
	"slices"
)

// mostSums bounds the work on δ, which is a subset-sum problem.
const mostSums = 1 << 15

// A Bound is the most iterations that Theorem 4 allows.
type Bound struct {
	Iterations *big.Int
	// Delta is the least positive difference between two sums of capacities. If
	// that is too costly to find, it is Corollary 2's lower bound and not Exact.
	Delta *big.Rat
	Exact bool
}

// BoundOf returns ⌈nodes · maxFlow / δ⌉ for links of some capacities.
func BoundOf(nodes int, capacities []*big.Rat, maxFlow *big.Rat) Bound {
	unit := denominator(capacities)
	gap, exact := leastGap(scaled(capacities, unit))
	delta := new(big.Rat).SetFrac(gap, unit)
	return Bound{Iterations: iterationsAt(nodes, maxFlow, delta), Delta: delta, Exact: exact}
}

func iterationsAt(nodes int, maxFlow, delta *big.Rat) *big.Int {
	x := big.NewRat(int64(nodes), 1)
	x.Mul(x, maxFlow).Quo(x, delta)
	// Division rounds down, so that of the negative rounds up.
	ceiling := new(big.Int).Neg(x.Num())
	return ceiling.Div(ceiling, x.Denom()).Neg(ceiling)
}

// leastGap returns the least positive difference between two subset sums, or 1
// and false if there are too many sums to list.
func leastGap(numbers []*big.Int) (*big.Int, bool) {
	if len(numbers) == 0 {
		return big.NewInt(1), true
	}
	numbers = slices.SortedFunc(slices.Values(numbers), (*big.Int).Cmp)
	divisor, least, gap := new(big.Int), new(big.Int).Set(numbers[0]), new(big.Int)
	for _, x := range numbers {
		divisor.GCD(nil, nil, divisor, x)
	}
	sums, work := []*big.Int{new(big.Int)}, 0
	for _, x := range numbers {
		// No difference is smaller than the common divisor.
		if least.Cmp(divisor) == 0 {
			break
		}
		if work += len(sums); work > mostSums {
			return big.NewInt(1), false
		}
		for _, sum := range sums {
			sums = append(sums, new(big.Int).Add(sum, x))
		}
		slices.SortFunc(sums, (*big.Int).Cmp)
		sums = slices.CompactFunc(sums, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
		for i := range sums[1:] {
			if gap.Sub(sums[i+1], sums[i]).Cmp(least) < 0 {
				least.Set(gap)
			}
		}
	}
	return least, true
}
