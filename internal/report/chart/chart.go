// Package chart draws the plots of a result.
package chart

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/motecheck/motecheck/spec"
)

const width, height = 560, 330

// palette is Okabe and Ito's, which the colour-blind can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {90, 90, 90, 255}, {170, 160, 20, 255},
}

// Plots returns those of a result's plots that have something to show.
func Plots(r *spec.Result) []spec.Plot {
	return slices.DeleteFunc(slices.Clone(r.Plots), func(p spec.Plot) bool { return len(shown(p, r.Series)) == 0 })
}

// shown leaves out other plots' series, and what a logarithmic axis has no place for.
func shown(p spec.Plot, all []spec.Series) (series []spec.Series) {
	for _, s := range all {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(point spec.Point) bool { return logarithmic(p) && point.Y <= 0 })
		if s.Plot == p.Name && len(s.Points) > 0 {
			series = append(series, s)
		}
	}
	return series
}

func logarithmic(p spec.Plot) bool { return p.LogY && !p.Bars }

// Draw writes one plot as "svg" or "png".
func Draw(w io.Writer, format string, described spec.Plot, all []spec.Series) error {
	c := &chart{Plot: plot.New(), described: described, series: shown(described, all), legend: plot.NewLegend()}
	if err := c.build(); err != nil {
		return err
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	// The legend has a margin of its own, so that it hides no point.
	margin := c.legend.Rectangle(whole).Size().X + 20
	c.Draw(draw.Crop(whole, 8, -margin, 8, -8))
	c.legend.Draw(draw.Crop(whole, width-margin+12, 0, 0, -36))
	_, err := canvas.WriteTo(w)
	return err
}

type chart struct {
	*plot.Plot
	described spec.Plot
	series    []spec.Series
	legend    plot.Legend
	// cases names the places of a bar chart.
	cases []string
	paper plotter.XYs
}

func (c *chart) build() error {
	c.Title.Text, c.X.Label.Text, c.Y.Label.Text = c.described.Title, c.described.X, c.described.Y
	c.Title.Padding, c.legend.Top, c.legend.Left, c.legend.Padding = 8, true, true, 3
	for _, f := range []*font.Font{
		&c.Title.TextStyle.Font, &c.X.Label.TextStyle.Font, &c.Y.Label.TextStyle.Font,
		&c.X.Tick.Label.Font, &c.Y.Tick.Label.Font, &c.legend.TextStyle.Font,
	} {
		f.Variant, f.Size = "Sans", 10
	}
	c.Title.TextStyle.Font.Size = 12
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, nil
	c.Add(grid)
	c.nameCases()
	for i := range c.series {
		if err := c.addSeries(i); err != nil {
			return err
		}
	}
	if c.paper != nil {
		marks, err := plotter.NewScatter(c.paper)
		if err != nil {
			return err
		}
		marks.Shape, marks.Radius = draw.CrossGlyph{}, 4.5
		c.Add(marks)
		c.legend.Add("paper", marks)
	}
	c.scale()
	return nil
}

func (c *chart) scale() {
	switch {
	case logarithmic(c.described):
		c.Y.Scale, c.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		c.Y.Min, c.Y.Max = math.Pow(10, math.Floor(math.Log10(c.Y.Min))), c.Y.Max*1.2
	case c.Y.Min > 0 && c.Y.Min < c.Y.Max/2:
		c.Y.Min = 0
	}
	if c.cases != nil {
		c.NominalX(c.cases...)
		c.X.Min, c.X.Max = -0.5, float64(len(c.cases))-0.5
		if longest := slices.MaxFunc(c.cases, func(a, b string) int { return len(a) - len(b) }); len(longest)*len(c.cases) > 72 {
			c.X.Tick.Label.Rotation, c.X.Tick.Label.XAlign, c.X.Tick.Label.YAlign = math.Pi/7, draw.XRight, draw.YTop
		}
	} else if span := c.X.Max - c.X.Min; c.described.Steps && span <= 20 {
		var ticks plot.ConstantTicks
		for x := math.Ceil(c.X.Min); x <= c.X.Max; x++ {
			ticks = append(ticks, plot.Tick{Value: x, Label: caseName(spec.Point{X: x})})
		}
		c.X.Tick.Marker = ticks
	}
}

// points are a series in the form that gonum's plotters take.
type points struct {
	plotter.XYs
	plotter.YErrors
}

func (c *chart) addSeries(index int) error {
	s, colour := &c.series[index], palette[index%len(palette)]
	var data points
	for _, p := range s.Points {
		x := p.X
		if c.cases != nil {
			x = c.place(index, p)
		}
		if logarithmic(c.described) {
			p.Low = max(p.Low, p.Y/10)
		}
		data.XYs = append(data.XYs, plotter.XY{X: x, Y: p.Y})
		data.YErrors = append(data.YErrors, struct{ Low, High float64 }{p.Y - p.Low, p.High - p.Y})
		if p.Paper != nil && (*p.Paper > 0 || !logarithmic(c.described)) {
			c.paper = append(c.paper, plotter.XY{X: x, Y: *p.Paper})
		}
	}
	add := c.addLine
	if c.cases != nil {
		add = c.addBars
	}
	if err := add(index, data.XYs, colour); err != nil {
		return err
	}
	if !slices.ContainsFunc(s.Points, func(p spec.Point) bool { return p.High > p.Low }) || c.described.Steps {
		return nil
	}
	intervals, err := plotter.NewYErrorBars(data)
	if err != nil {
		return err
	}
	if intervals.Width, intervals.CapWidth = 0.6, 4; c.cases == nil {
		intervals.Color = colour
	}
	c.Add(intervals)
	return nil
}

func (c *chart) addLine(index int, xys plotter.XYs, colour color.Color) error {
	line, marks, err := plotter.NewLinePoints(xys)
	if err != nil {
		return err
	}
	line.Color, line.Width, line.Dashes = colour, 1.4, plotutil.Dashes(index/len(palette))
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}}
	if marks.Color, marks.Shape = colour, shapes[index%len(shapes)]; len(xys) > 25 {
		marks.Radius = 0
	}
	if c.described.Steps {
		line.StepStyle = plotter.PostStep
	}
	c.Add(line, marks)
	c.legend.Add(c.series[index].Name, line, marks)
	return nil
}
