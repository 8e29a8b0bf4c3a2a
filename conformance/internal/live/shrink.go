package live

import (
	"context"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// shrinkBudget bounds the inputs spent on shrinking one failure.
const shrinkBudget = 400_000

// A shrinker makes a failing scenario smaller while it breaks the same rule.
type shrinker struct {
	stage *Stage
	rule  string
	// best is the smallest scenario so far, and result what it gave.
	best   *Scenario
	result *spec.Result
	spent  int64
	// broken is how the implementation broke down, which ends the shrinking.
	broken *spec.Finding
}

func (st *Stage) shrink(ctx context.Context, s *Scenario, r *spec.Result) *shrinker {
	k := &shrinker{stage: st, rule: r.Findings[0].Rule, best: s, result: r}
	for smaller := true; smaller; {
		smaller = slices.Contains([]bool{k.steps(ctx), k.nodes(ctx), k.links(ctx), k.numbers(ctx)}, true)
	}
	return k
}

// try keeps an edit if the rule is still broken.
func (k *shrinker) try(ctx context.Context, edit func(*Scenario)) bool {
	if k.spent > shrinkBudget || k.broken != nil || ctx.Err() != nil {
		return false
	}
	s := k.best.Clone()
	edit(s)
	if s.validate() != nil {
		return false
	}
	r, err := k.stage.Play(ctx, s)
	if err != nil {
		return false
	}
	k.spent, k.broken = k.spent+r.Transitions+10, r.Finding(BrokenRule)
	if k.broken != nil || !k.stage.breaks(r, k.rule) {
		return false
	}
	k.best, k.result = s, r
	return true
}

func (st *Stage) breaks(r *spec.Result, rule string) bool {
	f := r.Finding(rule)
	return f != nil && (st.Strict || f.Severity == spec.Violation)
}

func (k *shrinker) steps(ctx context.Context) (smaller bool) {
	for size := len(k.best.Steps); size > 0; size /= 2 {
		for end := len(k.best.Steps); end >= size; end -= size {
			smaller = k.try(ctx, func(s *Scenario) { s.Steps = slices.Delete(s.Steps, end-size, end) }) || smaller
		}
	}
	for i := len(k.best.Steps) - 1; i > 0; i-- {
		if k.best.Steps[i].Do == DoWait && k.best.Steps[i-1].Do == DoWait {
			smaller = k.try(ctx, func(s *Scenario) {
				s.Steps[i-1].N += s.Steps[i].N
				s.Steps = slices.Delete(s.Steps, i, i+1)
			}) || smaller
		}
	}
	return smaller
}

// nodes leaves nodes off rather than renumbering the rest, since settings and
// ties go by number.
func (k *shrinker) nodes(ctx context.Context) (smaller bool) {
	for node := k.best.Nodes - 1; node >= 0 && k.best.Nodes-len(k.best.Off) > 1; node-- {
		if k.best.unused(node) {
			continue
		}
		smaller = k.try(ctx, func(s *Scenario) {
			s.Links = slices.DeleteFunc(s.Links, func(l Link) bool { return l.A == node || l.B == node })
			s.Steps = slices.DeleteFunc(s.Steps, func(step Step) bool { return step.involves(node) })
			if !slices.Contains(s.Off, node) {
				s.Off = append(s.Off, node)
			}
		}) || smaller
	}
	return smaller
}

func (s Step) involves(node int) bool {
	return s.Do != DoWait && s.Node == node || s.onLink() && s.Peer == node
}

// unused reports whether a node takes no part in the scenario.
func (s *Scenario) unused(node int) bool {
	return slices.Contains(s.Off, node) && !slices.ContainsFunc(s.Steps, func(step Step) bool { return step.involves(node) }) &&
		!slices.ContainsFunc(s.Links, func(l Link) bool { return l.A == node || l.B == node })
}

func (k *shrinker) links(ctx context.Context) (smaller bool) {
	for i := len(k.best.Links) - 1; i >= 0; i-- {
		smaller = k.try(ctx, func(s *Scenario) { s.Links = slices.Delete(s.Links, i, i+1) }) || smaller
	}
	return smaller
}

func (k *shrinker) numbers(ctx context.Context) (smaller bool) {
	for i, step := range k.best.Steps {
		least := map[Kind]int64{DoWait: 2000, DoLink: 1 << 62}[step.Do]
		for k.best.Steps[i].N > max(1, least) && k.try(ctx, func(s *Scenario) { s.Steps[i].N /= 2 }) {
			smaller = true
		}
	}
	return smaller
}
