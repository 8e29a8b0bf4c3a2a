package monitor

import (
	"slices"
	"strconv"

	"github.com/motecheck/motecheck/spec"
)

// scenes draws each event of a finding's evidence on one network: the
// monitor's own picture, with the nodes and links that the evidence adds.
func (f *Finding) scenes() []*spec.Scene {
	var base spec.Scene
	if f.Scene != nil {
		base = spec.Scene{Nodes: slices.Clone(f.Scene.Nodes), Links: slices.Clone(f.Scene.Links), Trail: f.Scene.Trail}
	}
	messages := make([][]spec.SceneMessage, len(f.Because))
	for i, e := range f.Because {
		place(&base, e.Node)
		if e.Message != nil && e.Message.To != spec.Broadcast {
			m := *e.Message
			m.From, m.To = place(&base, m.From), place(&base, m.To)
			join(&base, m.From, m.To)
			messages[i] = []spec.SceneMessage{m}
		}
	}
	scenes := make([]*spec.Scene, len(f.Because))
	for i := range scenes {
		scene := base
		scene.Messages = messages[i]
		scenes[i] = &scene
	}
	return scenes
}

// place returns the index of the node with an address, adding it if it is new.
func place(scene *spec.Scene, address int) int {
	name := strconv.Itoa(address)
	i := slices.IndexFunc(scene.Nodes, func(n spec.SceneNode) bool { return n.Name == name })
	if i < 0 {
		i, scene.Nodes = len(scene.Nodes), append(scene.Nodes, spec.SceneNode{Name: name})
	}
	return i
}

func join(scene *spec.Scene, a, b int) {
	if !slices.ContainsFunc(scene.Links, func(l spec.SceneLink) bool {
		return l.From == a && l.To == b || l.From == b && l.To == a
	}) {
		scene.Links = append(scene.Links, spec.SceneLink{From: a, To: b})
	}
}
