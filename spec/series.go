package spec

// A Series is one curve of a reproduced figure.
type Series struct {
	Name string `json:"name"`
	// Plot names the chart that the series belongs to.
	Plot   string  `json:"plot,omitempty"`
	Points []Point `json:"points,omitempty"`
	*Iterations
}

// A Point is one measurement, with its 95% confidence interval.
type Point struct {
	X float64 `json:"x"`
	// Label names the point where the x axis is a list of cases.
	Label string  `json:"label,omitempty"`
	Y     float64 `json:"y"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// Paper is the paper's value, where its text gives one.
	Paper *float64 `json:"paper,omitempty"`
}

// Iterations is the distribution of link-reversal rounds over many graphs.
type Iterations struct {
	Nodes  int     `json:"nodes"`
	Graphs int64   `json:"graphs"`
	Mean   float64 `json:"mean"`
	Max    int     `json:"max"`
	// Histogram counts the graphs that took 0, 1, 2, ... iterations.
	Histogram []int64 `json:"histogram"`
}

// A Plot is a chart of the series that name it.
type Plot struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	X     string `json:"x"`
	Y     string `json:"y"`
	// Bars is for points that are a list of cases, and Steps for a distribution
	// of whole numbers. Otherwise points are joined by lines.
	Bars  bool `json:"bars,omitempty"`
	Steps bool `json:"steps,omitempty"`
	LogY  bool `json:"logY,omitempty"`
}
