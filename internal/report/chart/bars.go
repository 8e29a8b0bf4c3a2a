package chart

import (
	"cmp"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"

	"github.com/motecheck/motecheck/spec"
)

// groupWidth is the share of a case's place that its bars fill.
const groupWidth = 0.8

func caseName(p spec.Point) string { return cmp.Or(p.Label, strconv.FormatFloat(p.X, 'g', -1, 64)) }

func (c *chart) nameCases() {
	if !c.described.Bars {
		return
	}
	var all []spec.Point
	for _, s := range c.series {
		all = append(all, s.Points...)
	}
	slices.SortStableFunc(all, func(a, b spec.Point) int { return cmp.Compare(a.X, b.X) })
	for _, p := range all {
		if !slices.Contains(c.cases, caseName(p)) {
			c.cases = append(c.cases, caseName(p))
		}
	}
}

func (c *chart) barWidth() float64 { return groupWidth / float64(len(c.series)) }

// place returns the middle of a series' bar for a point.
func (c *chart) place(series int, p spec.Point) float64 {
	return float64(slices.Index(c.cases, caseName(p))) - groupWidth/2 + (float64(series)+0.5)*c.barWidth()
}

// addBars draws polygons, whose width is in the data's units, as the marks' places are.
func (c *chart) addBars(index int, xys plotter.XYs, colour color.Color) error {
	for i, xy := range xys {
		left, right := xy.X-0.46*c.barWidth(), xy.X+0.46*c.barWidth()
		bar, err := plotter.NewPolygon(plotter.XYs{{X: left}, {X: left, Y: xy.Y}, {X: right, Y: xy.Y}, {X: right}})
		if err != nil {
			return err
		}
		bar.Color, bar.Width = colour, 0
		if c.Add(bar); i == 0 {
			c.legend.Add(c.series[index].Name, bar)
		}
	}
	return nil
}
