package live

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// Explain gives a finding its scenario's steps. The monitor's become its evidence.
func (st *Stage) Explain(f spec.Finding, s *Scenario) spec.Finding {
	f.Evidence, f.Steps, f.File = f.Steps, nil, ""
	for i := range f.Evidence {
		f.Evidence[i].File = ""
	}
	var nodes, links []string
	for node := range s.Nodes {
		if !slices.Contains(s.Off, node) {
			nodes = append(nodes, fmt.Sprint(node))
		}
	}
	for _, l := range s.Links {
		if links = append(links, fmt.Sprintf("%d-%d", l.A, l.B)); l.Weight != 1 {
			links[len(links)-1] += fmt.Sprintf(":%d", l.Weight)
		}
	}
	f.Start = &spec.Snapshot{Scene: s.scene(0), Vars: []spec.Var{
		{Name: "scenario", Value: s.Name}, {Name: "nodes", Value: strings.Join(nodes, " ")}, {Name: "links", Value: cmp.Or(strings.Join(links, " "), "none")},
	}}
	if len(s.Set) > 0 {
		f.Start.Vars = append(f.Start.Vars, spec.Var{Name: "set", Value: s.Set.String()})
	}
	for i, step := range s.Steps {
		f.Steps = append(f.Steps, spec.Step{Action: step.String(), Scene: s.scene(i + 1)})
	}
	f.Steps = append(f.Steps, spec.Step{Action: fmt.Sprintf("up to %v passes", st.Target.Settle), Scene: s.scene(len(s.Steps))})
	return f
}

// scene draws the network after some steps.
func (s *Scenario) scene(steps int) *spec.Scene {
	scene := &spec.Scene{}
	for node := range s.Nodes {
		scene.Nodes = append(scene.Nodes, spec.SceneNode{Name: fmt.Sprint(node), Off: slices.Contains(s.Off, node)})
	}
	for _, l := range s.Links {
		scene.Links = append(scene.Links, spec.SceneLink{From: l.A, To: l.B, Down: l.Weight == 0})
	}
	for _, step := range s.Steps[:steps] {
		if step.Do == DoBoot || step.Do == DoKill {
			scene.Nodes[step.Node].Off = step.Do == DoKill
		}
		for i, l := range s.Links {
			if step.Do == DoLink && min(l.A, l.B) == min(step.Node, step.Peer) && max(l.A, l.B) == max(step.Node, step.Peer) {
				scene.Links[i].Down = step.N == 0
			}
		}
	}
	return scene
}
