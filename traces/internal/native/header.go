package native

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// version is the format that is read and written.
const version = "1"

type header struct {
	Trace    json.RawMessage            `json:"trace"`
	Protocol string                     `json:"protocol,omitempty"`
	Profile  string                     `json:"profile,omitempty"`
	Set      map[string]json.RawMessage `json:"set,omitempty"`
	Complete bool                       `json:"complete,omitempty"`
	Sniffed  bool                       `json:"sniffed,omitempty"`
}

// readHeader fills in a source from a line, and reports whether it is a header.
func readHeader(line []byte, source *spec.Source) (bool, error) {
	var kind struct{ Trace, Ev json.RawMessage }
	if json.Unmarshal(line, &kind) != nil || kind.Trace == nil || kind.Ev != nil {
		return false, nil
	}
	if v := strings.TrimSuffix(string(bytes.Trim(kind.Trace, `"`)), ".0"); v != version {
		return true, fmt.Errorf("the trace has format %s, but this motecheck reads only format %s; a later format needs a later motecheck",
			input.Quote(v), version)
	}
	var h header
	if err := json.Unmarshal(line, &h); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return true, fmt.Errorf("the header's %q cannot be a JSON %s", wrong.Field, wrong.Value)
		}
		return true, err
	}
	source.Protocol, source.Profile = strings.ToLower(h.Protocol), strings.ToLower(h.Profile)
	source.Complete, source.Sniffed = h.Complete, h.Sniffed
	if len(h.Set) > 0 {
		source.Set = spec.Settings{}
	}
	for key, raw := range h.Set {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = string(raw)
		}
		source.Set[strings.ToLower(key)] = text
	}
	return true, nil
}

// differing names a key in which a later header contradicts the first, or is "".
// The later one may spell out what was inferred.
func differing(later, first, inferred *spec.Source) string {
	switch {
	case later.Protocol != first.Protocol && later.Protocol != inferred.Protocol:
		return "protocol"
	case later.Profile != first.Profile && later.Profile != inferred.Profile:
		return "profile"
	case !maps.Equal(later.Set, first.Set):
		return "set"
	case later.Complete != first.Complete:
		return "complete"
	case later.Sniffed != first.Sniffed:
		return "sniffed"
	}
	return ""
}

// AppendHeader appends the line that describes a source.
func AppendHeader(b []byte, source *spec.Source) ([]byte, error) {
	h := header{
		Trace: json.RawMessage(version), Protocol: source.Protocol, Profile: source.Profile,
		Set: map[string]json.RawMessage{}, Complete: source.Complete, Sniffed: source.Sniffed,
	}
	for key, value := range source.Set {
		h.Set[key] = appendText(nil, value)
	}
	line, err := json.Marshal(h)
	return append(append(b, line...), '\n'), err
}
