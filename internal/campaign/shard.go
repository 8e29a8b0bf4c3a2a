package campaign

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// A Shard is every Of-th unit, starting from the Index-th. The zero Shard is all.
type Shard struct {
	Index int `json:"index"`
	Of    int `json:"of"`
}

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	index, of, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errOf := strconv.Atoi(of)
	if errIndex != nil || errOf != nil || i < 1 || i > n {
		return Shard{}, fmt.Errorf("a shard is I/N with I from 1 to N, not %q", text)
	}
	return Shard{Index: i, Of: n}, nil
}

func (s Shard) has(unit int) bool { return s.Of == 0 || unit%s.Of == s.Index-1 }

func (s Shard) count(units int) int {
	if s.Of == 0 {
		return units
	}
	return (units + s.Of - s.Index) / s.Of
}

const partFormat = 1

// A Part is what one shard did, as it is stored for merging.
type Part struct {
	Format int `json:"format"`
	Shard
	Job     Job     `json:"job"`
	Units   int     `json:"units"`
	Tallies []Tally `json:"tallies"`
	Build   string  `json:"build,omitempty"`
	// TimeUp says that an endless campaign ran for all the time allowed.
	TimeUp bool `json:"timeUp,omitempty"`
}

// Part returns the stored form of a shard's finished tallies, and the shard's
// own result. That speaks for its share alone, so it passes unless a claim
// failed there, or a unit was not finished or left a claim open.
func (c *Campaign) Part(s Shard, tallies []Tally) (*Part, *spec.Result, error) {
	r, err := c.Result(tallies)
	if err != nil {
		return nil, nil, err
	}
	p := &Part{Format: partFormat, Shard: s, Job: c.Job, Units: c.Units, Tallies: []Tally{}, Build: c.Build}
	doubt := ""
	for _, tally := range slices.SortedFunc(slices.Values(tallies), byUnit) {
		if tally.Cut == "" {
			p.Tallies, doubt = append(p.Tallies, tally), cmp.Or(doubt, c.doubt(tally))
		}
		p.TimeUp = p.TimeUp || c.Endless && tally.Cut == ErrTimeout.Error()
	}
	switch finished := len(p.Tallies) == s.count(c.Units) || p.TimeUp && len(p.Tallies) > 0; {
	case r.Verdict != spec.Inconclusive || s.Of == 1 || !finished:
	case doubt != "":
		r.Reason = doubt
	default:
		r.Verdict, r.Reason = spec.Pass, ""
		r.Notes = []string{fmt.Sprintf("shard %d/%d found nothing wrong in its share; only motecheck merge judges the whole", s.Index, s.Of)}
	}
	return p, r, nil
}

// ReadPart reads the JSON result of a command that was given a shard.
func ReadPart(data []byte) (*Part, error) {
	var result struct {
		Shard *Part `json:"shard"`
	}
	err := json.Unmarshal(data, &result)
	switch p := result.Shard; {
	case p != nil && p.Format > partFormat:
		return nil, fmt.Errorf("it is a shard of format %d, but this version reads format %d", p.Format, partFormat)
	case err != nil:
		return nil, fmt.Errorf("it is not the JSON of a shard: %w", err)
	case p == nil || p.Index < 1 || p.Index > p.Of:
		return nil, errors.New("it holds no shard; make one with --shard I/N --json")
	}
	return result.Shard, nil
}

// Merge sums up parts of this campaign. A unit that several hold counts once.
func (c *Campaign) Merge(parts []*Part) (*spec.Result, error) {
	var tallies []Tally
	var notes []string
	units, shards := map[int]bool{}, map[Shard]bool{}
	for _, p := range parts {
		if p.Units != c.Units {
			return nil, fmt.Errorf("shard %d/%d is one of %d units of work, but the campaign has %d", p.Index, p.Of, p.Units, c.Units)
		}
		shards[p.Shard], notes = true, append(notes, c.borrowed("a shard", p.Build)...)
		for _, tally := range p.Tallies {
			if !units[tally.Unit] {
				units[tally.Unit], tallies = true, append(tallies, tally)
			}
		}
	}
	if !slices.ContainsFunc(parts, func(p *Part) bool { return !p.TimeUp }) {
		tallies = append(tallies, Tally{Cut: ErrTimeout.Error()})
	}
	r, err := c.Result(tallies)
	if err != nil {
		return nil, err
	}
	if r.Notes = append(r.Notes, slices.Compact(notes)...); r.Verdict == spec.Fail {
		return r, nil
	}
	const most = 20
	var missing []string
	for s := (Shard{Index: 1, Of: parts[0].Of}); s.Index <= s.Of && len(missing) < most; s.Index++ {
		if !shards[s] {
			missing = append(missing, fmt.Sprintf("%d/%d", s.Index, s.Of))
		}
	}
	if missing != nil {
		r.Verdict, r.Reason = spec.Inconclusive, "these shards are missing: "+strings.Join(missing, ", ")
	}
	return r, nil
}
