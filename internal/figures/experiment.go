package figures

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/spec"
)

// An Observation is one measurement for one point of a series.
type Observation struct {
	Plot   string  `json:"plot"`
	Series string  `json:"series"`
	X      float64 `json:"x"`
	Label  string  `json:"label,omitempty"`
	Y      float64 `json:"y"`
}

// An Outcome is what one trial gave.
type Outcome struct {
	Observations []Observation         `json:"observations,omitempty"`
	Checks       []spec.PropertyResult `json:"checks,omitempty"`
	Findings     []spec.Finding        `json:"findings,omitempty"`
}

// Observe adds a measurement, unless it is not a number, as a mean of nothing is.
func (o *Outcome) Observe(x Observation) {
	if !math.IsNaN(x.Y) && !math.IsInf(x.Y, 0) {
		o.Observations = append(o.Observations, x)
	}
}

// Judged adds the checks and violations of a monitor or search that ran with the trial.
func (o *Outcome) Judged(r *spec.Result) {
	for _, p := range r.Properties {
		p.Model, p.Note = cmp.Or(p.Model, r.Model), ""
		o.addCheck(p)
	}
	for _, f := range r.Findings {
		if f.Model = cmp.Or(f.Model, r.Model); f.Severity == spec.Violation {
			o.addFinding(f)
		}
	}
}

// Check counts tests of a property that the trial made itself. A failure that is
// not empty says what broke it.
func (o *Outcome) Check(model, name, section, statement string, checks int64, failure string) {
	p := spec.PropertyResult{Model: model, Name: name, Section: section, Statement: statement, Checks: checks, Status: spec.Held}
	if failure != "" {
		p.Status = spec.Violated
		o.addFinding(spec.Finding{Model: model, Rule: name, Section: section, Severity: spec.Violation, Message: failure})
	}
	o.addCheck(p)
}

func (o *Outcome) addCheck(p spec.PropertyResult) {
	switch i := slices.IndexFunc(o.Checks, func(q spec.PropertyResult) bool { return p.Name == q.Name && p.Model == q.Model }); {
	case p.Checks == 0 && p.Status != spec.Violated:
	case i < 0:
		o.Checks = append(o.Checks, p)
	default:
		if o.Checks[i].Checks += p.Checks; p.Status == spec.Violated {
			o.Checks[i].Status = spec.Violated
		}
	}
}

func (o *Outcome) addFinding(f spec.Finding) {
	if !slices.ContainsFunc(o.Findings, func(g spec.Finding) bool { return f.Rule == g.Rule && f.Model == g.Model }) {
		o.Findings = append(o.Findings, f)
	}
}

// An Experiment is independent trials. Observations that differ only in Y are
// repeats of one point.
type Experiment struct {
	Request Request
	Trials  int
	// Trial returns the error of ctx if that ends first.
	Trial func(ctx context.Context, trial int, out *Outcome) error
	Plots []spec.Plot
	// Paper has the paper's values, for the points where its text gives one.
	Paper []Observation
	// Notes say where the experiment differs from the paper's, and why.
	Notes []string
	// Finish, if set, adds metrics or notes to the result. Points may be missing.
	Finish func(r *spec.Result)
}

// Campaign returns the experiment's campaign.
func (e *Experiment) Campaign() (*campaign.Campaign, error) {
	const most = 1 << 20
	if e.Trials > most {
		return nil, fmt.Errorf("%s would need %d trials, and at most %d are allowed", e.Request.Figure, e.Trials, most)
	}
	return campaign.New(Kind, e.Request, e)
}

// Units implements campaign.Work.
func (e *Experiment) Units() int { return e.Trials }

// Run implements campaign.Work. A trial that was cut short gives nothing.
func (e *Experiment) Run(ctx context.Context, unit, _ int) (out Outcome, err error) {
	if err = ctx.Err(); err == nil {
		err = e.Trial(ctx, unit, &out)
	}
	if err != nil {
		return Outcome{}, err
	}
	return out, nil
}

// Result implements campaign.Work.
func (e *Experiment) Result(outcomes []*Outcome) (*spec.Result, error) {
	var all Outcome
	for _, o := range outcomes {
		if o != nil {
			all.Observations = append(all.Observations, o.Observations...)
			all.Judged(&spec.Result{Properties: o.Checks, Findings: o.Findings})
		}
	}
	r := all.Result(&e.Request)
	r.Series, r.Plots, r.Notes = e.series(all.Observations), e.Plots, slices.Clone(e.Notes)
	if e.Finish != nil {
		e.Finish(r)
	}
	return r, nil
}

// Result returns a result with the outcome's checks and their verdict.
func (o *Outcome) Result(request *Request) *spec.Result {
	r := spec.NewResult()
	r.Model, r.Seed = request.Figure, &request.Seed
	r.Properties, r.Findings = append(r.Properties, o.Checks...), append(r.Findings, o.Findings...)
	switch {
	case len(o.Findings) > 0:
		r.Verdict = spec.Fail
	case len(o.Checks) == 0:
		r.Reason = "no property was checked"
	default:
		r.Verdict = spec.Pass
	}
	return r
}

func (e *Experiment) series(observations []Observation) (all []spec.Series) {
	var order []Observation
	repeats, paper := map[Observation][]float64{}, map[Observation]*float64{}
	for _, o := range observations {
		y := o.Y
		if o.Y = 0; repeats[o] == nil {
			order = append(order, o)
		}
		repeats[o] = append(repeats[o], y)
	}
	for _, o := range e.Paper {
		y := o.Y
		o.Y = 0
		paper[o] = &y
	}
	for _, o := range order {
		i := slices.IndexFunc(all, func(s spec.Series) bool { return s.Name == o.Series && s.Plot == o.Plot })
		if i < 0 {
			i, all = len(all), append(all, spec.Series{Name: o.Series, Plot: o.Plot})
		}
		p := spec.Point{X: o.X, Label: o.Label, Paper: paper[o]}
		p.Y, p.Low, p.High = meanInterval(repeats[o])
		all[i].Points = append(all[i].Points, p)
	}
	for _, s := range all {
		slices.SortStableFunc(s.Points, func(a, b spec.Point) int { return cmp.Compare(a.X, b.X) })
	}
	return all
}

// meanInterval gives Student's 95% interval, which is a point for one sample.
func meanInterval(samples []float64) (mean, low, high float64) {
	if slices.Min(samples) == slices.Max(samples) {
		return samples[0], samples[0], samples[0]
	}
	mean, deviation := stat.MeanStdDev(samples, nil)
	n := float64(len(samples))
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
	return mean, mean - half, mean + half
}

// Mean returns the value of a point in a result, and whether it is there.
func Mean(r *spec.Result, at Observation) (float64, bool) {
	for _, s := range r.Series {
		for _, p := range s.Points {
			if s.Plot == at.Plot && s.Name == at.Series && p.X == at.X && p.Label == at.Label {
				return p.Y, true
			}
		}
	}
	return 0, false
}
