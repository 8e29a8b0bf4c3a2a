// Package logs reads text logs. Each dialect is a map of patterns, with a
// decoder if its lines hold binary records.
package logs

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/mapping"
	"github.com/motecheck/motecheck/traces/maps"
)

// A Dialect is one kind of log.
type Dialect struct {
	*mapping.Map
	// decode turns the bytes of a "record" into the event, or reports that they
	// are none of its records.
	decode decoder
	// author returns the mote that must have written an event, if it shows.
	author func(e *spec.Event) (int, bool)
	// builtIn dialects come from programs that end every line.
	builtIn bool
}

type decoder func(e *spec.Event, record []byte) bool

const (
	// undecoded is the kind that a built-in map gives a line for its decoder.
	undecoded = "record"
	// ignored is the kind that a decoder gives a sound record of no interest.
	ignored = ""
)

// Load reads a user's map.
func Load(f *input.File) (*Dialect, error) {
	m, err := mapping.Parse(f)
	return &Dialect{Map: m}, err
}

const (
	serialMap = `format serial
prefix {time/1000} ID:{node}
prefix {time:clock} ID:{node}
prefix {time:clock} {node}
{payload:bytes} => record`
	listenMap = `format listen
{payload:bytes} => record node=0
serial@* => ignore
sf@* => ignore`
)

// builtIn lists the dialects that need no flag. The first wins a tie.
var builtIn = sync.OnceValue(func() (dialects []*Dialect) {
	add := func(name, text string, d Dialect) {
		f, err := input.New(name, strings.NewReader(text))
		if err == nil {
			d.Map, err = mapping.Parse(f, undecoded)
		}
		if err != nil {
			panic(fmt.Sprintf("built-in map: %v", err))
		}
		d.builtIn = true
		dialects = append(dialects, &d)
	}
	names, _ := fs.Glob(maps.Files, "*.map")
	for _, name := range names {
		text, _ := maps.Files.ReadFile(name)
		add(name, string(text), Dialect{})
	}
	const ctp, bcp = "protocol ctp\nprofile tinyos\n", "protocol bcp\nprofile tinyos\n"
	add("CTP serial records", ctp+serialMap, Dialect{decode: decodeCTP})
	add("CTP Listen dump", ctp+listenMap, Dialect{decode: decodeCTP, author: authorOfCTP})
	add("BCP serial records", bcp+serialMap, Dialect{decode: decodeBCP})
	add("BCP Listen dump", bcp+listenMap, Dialect{decode: decodeBCP, author: authorOfBCP})
	add("BVR log", bvrMap, Dialect{decode: decodeBVR})
	return dialects
})

// A parser reads the lines of one file in one dialect.
type parser struct {
	*Dialect
	*mapping.Matcher
	// node is the writer of a log whose lines do not name it, or -1.
	node int
}

func (d *Dialect) parser() *parser { return &parser{d, d.NewMatcher(), -1} }

func (p *parser) parse(line []byte) (matched bool, err error) {
	matched, err = p.Match(line)
	if err != nil || p.decode == nil || len(p.Events) == 0 || p.Events[0].Kind != undecoded {
		return matched, err
	}
	e := &p.Events[0]
	record := e.Payload
	if e.Payload = nil; p.author != nil {
		e.Node = p.node
	}
	// A record states its length, so one that is cut short does not decode.
	if matched, p.OpenEnded = p.decode(e, record), false; !matched || e.Kind == ignored {
		p.Events = p.Events[:0]
	}
	return matched, nil
}

// each parses the whole lines of the beginning of a file, and counts those that
// match, those that do not, and those of the first that are in error.
func (p *parser) each(head []byte, see func(e *spec.Event)) (hits, misses, faults int) {
	for line := range bytes.Lines(head) {
		if len(head) >= heads[0] && line[len(line)-1] != '\n' && len(line) < len(head) {
			break
		}
		if line = input.Trim(line); len(line) == 0 {
			continue
		}
		matched, err := p.parse(line)
		if !matched {
			if line[0] != '#' {
				misses++
			}
			continue
		}
		if hits++; err != nil {
			faults++
		}
		for i := 0; i < len(p.Events) && err == nil; i++ {
			see(&p.Events[i])
		}
	}
	return hits, misses, faults
}

// serialPacket unwraps what TinyOS 2 writes to its serial port.
func serialPacket(packet []byte) (am byte, payload []byte, ok bool) {
	const header = 8
	if len(packet) < header || packet[0] != 0 || int(packet[5]) != len(packet)-header {
		return 0, nil, false
	}
	return packet[7], packet[header:], true
}

func set(e *spec.Event, kind string, fields ...spec.Field) {
	e.Kind, e.Fields = kind, append(e.Fields, fields...)
}

func u8(name string, b []byte, at int) spec.Field { return spec.Int(name, int(b[at])) }

func big16(name string, b []byte, at int) spec.Field {
	return spec.Int(name, int(binary.BigEndian.Uint16(b[at:])))
}

func big32(name string, b []byte, at int) spec.Field {
	return spec.Field{Name: name, Number: float64(binary.BigEndian.Uint32(b[at:]))}
}

func little16(name string, b []byte, at int) spec.Field {
	return spec.Int(name, int(binary.LittleEndian.Uint16(b[at:])))
}

func truth(name string, yes bool) spec.Field {
	if yes {
		return spec.Int(name, 1)
	}
	return spec.Int(name, 0)
}
