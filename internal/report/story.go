package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/internal/report/drawing"
	"github.com/motecheck/motecheck/spec"
)

// A story is a finding as the HTML page steps through it.
type story struct {
	ID                  int
	Class, Label, Title string
	Message             []string
	Facts               [][2]string
	Ending              string
	// Skipped counts the early steps that are left out.
	Skipped int
	Slides  []slide
	Layout  *drawing.Layout
}

// A slide is one step, with the network after it.
type slide struct {
	Number, Action, Where string
	Details               []string
	InLoop                bool
	scene                 *spec.Scene
	Picture               drawing.Picture
}

func newStory(id int, g *repeated, most int) story {
	s := story{ID: id, Class: "unsure", Label: string(g.Severity), Title: title(g.Finding), Facts: g.facts(), Ending: ending(g.Finding)}
	if expected(g.Finding) {
		s.Class, s.Label = "good", "refuted, as stated"
	} else if g.Severity == spec.Violation {
		s.Class = "bad"
	}
	s.Message = head(strings.Split(strings.TrimSpace(g.Message), "\n"), 40, new(bool))
	if g.Repeat != "" {
		s.Facts = append(s.Facts, [2]string{"repeat with", g.Repeat})
	}
	s.Slides = slides(g.Finding)
	s.Skipped = max(0, len(s.Slides)-most)
	s.Slides = s.Slides[s.Skipped:]
	var scenes []*spec.Scene
	for i := range s.Slides {
		if scene := s.Slides[i].scene; scene != nil {
			scenes = append(scenes, scene)
		}
	}
	if scenes == nil {
		return s
	}
	s.Layout = drawing.New(scenes)
	for i := range s.Slides {
		if scene := s.Slides[i].scene; scene != nil {
			s.Slides[i].Picture = s.Layout.Draw(scene)
		}
	}
	return s
}

func slides(f *spec.Finding) (all []slide) {
	const mostDetails = 24
	if f.Start != nil {
		first := slide{Action: "at first", scene: f.Start.Scene}
		for _, v := range head(f.Start.Vars, mostDetails, new(bool)) {
			first.Details = append(first.Details, v.Name+" = "+v.Value)
		}
		all = append(all, first)
	}
	for i, step := range slices.Concat(f.Steps, f.Evidence) {
		next := slide{Number: fmt.Sprint(i + 1), Action: step.Action, Where: origin(f, &step), scene: step.Scene, InLoop: f.Loop != nil && i >= *f.Loop}
		if i >= len(f.Steps) {
			next.Number, next.Where = fmt.Sprintf("e%d", i+1-len(f.Steps)), "in that run"
		}
		if step.Time != nil {
			next.Where = strings.TrimPrefix(next.Where+", "+seconds(*step.Time), ", ")
		}
		for _, c := range head(step.Changes, mostDetails, new(bool)) {
			next.Details = append(next.Details, c.Name+": "+c.From+" → "+c.To)
		}
		all = append(all, next)
	}
	return all
}
