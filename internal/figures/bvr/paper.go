package bvr

import (
	"fmt"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

const (
	plotSuccess = "table3-success"
	plotMean    = "table3-neighbours"
	plotMost    = "table3-most-neighbours"
	plotFetched = "table3-two-hop-nodes"
	plotStretch = "stretch"
	plotWalls   = "table4-obstacles"
	plotBeacons = "figure1-beacons"
	plotScope   = "figure2-scope"
	plotDensity = "figure3-density"
	plotTwoHop  = "figure4-two-hop"
	plotScaling = "figure5-scaling"

	ours         = "BVR"
	oursWide     = "BVR + 2 hops"
	oursPrinted  = "BVR as printed"
	baseline     = "true positions"
	baselineWide = "true positions + 2 hops"

	successAxis = "routes without a flood (%)"
	beaconAxis  = "beacons (r)"
)

var plots = []spec.Plot{
	{Name: plotSuccess, Title: "Table 3: success with r = 50, k = 10", X: "density", Y: successAxis, Bars: true},
	{Name: plotMean, Title: "Table 3: neighbours held", X: "density", Y: "mean neighbours", Bars: true},
	{Name: plotMost, Title: "Table 3: most neighbours held", X: "density", Y: "most neighbours", Bars: true},
	{Name: plotFetched, Title: "Table 3: nodes that fetch two-hop neighbours", X: "density", Y: "nodes (%)", Bars: true},
	{Name: plotStretch, Title: "Section 3.2: path length over that with true positions", X: "density", Y: "stretch", Bars: true},
	{Name: plotWalls, Title: "Table 4: obstacles", X: "walls", Y: successAxis},
	{Name: plotBeacons, Title: "Figure 1: beacons and routing beacons", X: beaconAxis, Y: successAxis},
	{Name: plotScope, Title: "Figure 2: scope of the flood", X: beaconAxis, Y: "mean scope (hops)"},
	{Name: plotDensity, Title: "Figure 3: density", X: beaconAxis, Y: successAxis},
	{Name: plotTwoHop, Title: "Figure 4: two-hop neighbours on demand", X: beaconAxis, Y: successAxis},
	{Name: plotScaling, Title: "Figure 5: beacons for 95% success", X: "nodes", Y: beaconAxis},
}

var notes = []string{
	"BVR sends straight to a destination that is a neighbour, as the authors' code does. Algorithm 1 as printed does not, and falls far short of the paper's figures.",
	"Routes and beacons lie in the largest connected part, and ties are broken at random; the paper says nothing of either.",
	"The paper gives no field for the low density (here 253 x 253), and no r or placing of walls for Table 4 (here 50, and uniform).",
	"Figure 5 is the mean over runs of the first r, from 10 up in steps of a fifth, that reaches 95%; the search stops at 100 + nodes/40.",
	"Of Figures 1 to 5, only the values that the paper's text states are shown.",
}

var densities = [...]string{"high density", "low density"}

// table3Rows has the paper's success, mean and most neighbours, and nodes with
// two-hop neighbours, at each density.
var table3Rows = []struct {
	name   string
	method method
	paper  [][4]float64
}{
	{ours, usual, [][4]float64{{96.1, 15.7, 30.7}, {89.2, 9.8, 22.1}}},
	{oursWide, method{r: usual.r, k: usual.k, twoHop: true}, [][4]float64{{99.7, 17, 67.5, 5}, {97, 12.7, 50, 15}}},
	{baseline, method{}, [][4]float64{{96.3, 15.7, 31.7}, {61, 9.8, 22.8}}},
	{baselineWide, method{twoHop: true}, [][4]float64{{99.5, 15.8, 48, 0.7}, {82.7, 10.7, 36.3, 6}}},
	{oursPrinted, method{r: usual.r, k: usual.k, printed: true}, nil},
}

func cell(plot, series string, density int, y float64) figures.Observation {
	return figures.Observation{Plot: plot, Series: series, X: float64(density), Label: densities[density], Y: y}
}

func at(plot, series string, x int, y float64) figures.Observation {
	return figures.Observation{Plot: plot, Series: series, X: float64(x), Y: y}
}

func atDensityOf(series string, density int) string { return series + ", " + densities[density] }

func withWalls(series string, length float64) string {
	return fmt.Sprintf("%s, walls of %g", series, length)
}

func paper() []figures.Observation {
	values := []figures.Observation{
		cell(plotStretch, ours, 0, 1.05),
		at(plotScope, ours, 10, 7), at(plotScope, ours, 40, 4), at(plotScope, ours, 80, 3),
		at(plotDensity, atDensityOf(ours, 1), 30, 80), at(plotDensity, atDensityOf(ours, 1), 40, 90),
		at(plotTwoHop, atDensityOf(oursWide, 0), 20, 99), at(plotTwoHop, atDensityOf(oursWide, 1), 20, 96),
	}
	for nodes := 50; nodes <= 12_800; nodes *= 2 {
		values = append(values, at(plotScaling, oursWide, nodes, 10))
	}
	for _, row := range table3Rows {
		for density, columns := range row.paper {
			for i, plot := range []string{plotSuccess, plotMean, plotMost, plotFetched} {
				values = append(values, cell(plot, row.name, density, columns[i]))
			}
		}
	}
	for i, walls := range []int{0, 10, 20, 50} {
		values = append(values,
			at(plotWalls, withWalls(ours, 10), walls, []float64{96, 96, 95, 95}[i]),
			at(plotWalls, withWalls(baseline, 10), walls, []float64{98, 91, 87, 79}[i]),
			at(plotWalls, withWalls(ours, 20), walls, []float64{96, 95, 94, 91}[i]),
			at(plotWalls, withWalls(baseline, 20), walls, []float64{98, 84, 70, 43}[i]))
	}
	return values
}
