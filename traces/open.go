package traces

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/capture"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/logs"
	"github.com/motecheck/motecheck/traces/internal/native"
)

// headSize is how much of a file shows whether it is a capture or a native trace.
const headSize = 32 << 10

// An aside is the error for a file that does no harm beside real recordings.
type aside struct{ error }

func (r *Reader) open(paths []string, o Options) error {
	dialects, err := loadMaps(o.Maps)
	if err != nil {
		return err
	}
	if paths, err = expand(paths); err != nil {
		return err
	}
	var asides []error
	for _, path := range paths {
		s, err := r.openOne(path, o, dialects)
		if _, harmless := errors.AsType[aside](err); harmless {
			asides, r.notes = append(asides, err), append(r.notes, err.Error()+"; it is left out")
			continue
		} else if err != nil {
			return err
		}
		r.streams = append(r.streams, s)
	}
	if len(r.streams) == 0 {
		return errors.Join(asides...)
	}
	for i, d := range dialects {
		r.notes = append(r.notes, d.Notes...)
		uses := func(s stream) bool { log, ok := s.(*logs.Reader); return ok && log.Dialect == d }
		if !slices.ContainsFunc(r.streams, uses) {
			r.notes = append(r.notes, fmt.Sprintf("the map %s is used for none of the files", o.Maps[i]))
		}
	}
	return r.oneProtocol()
}

func loadMaps(paths []string) (dialects []*logs.Dialect, err error) {
	for _, path := range paths {
		f, err := input.Open(path, nil)
		if err != nil {
			return nil, err
		}
		d, err := logs.Load(f)
		if f.Close(); err != nil {
			return nil, err
		}
		dialects = append(dialects, d)
	}
	return dialects, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// expand drops repeated paths, and lists a folder that is named alone.
func expand(paths []string) (files []string, err error) {
	if len(paths) == 1 && isFolder(paths[0]) {
		entries, err := os.ReadDir(paths[0])
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), ".") {
				files = append(files, filepath.Join(paths[0], entry.Name()))
			}
		}
		if len(files) == 0 {
			return nil, fmt.Errorf("%s: the folder is empty", paths[0])
		}
		return files, nil
	}
	seen := map[string]bool{}
	for _, path := range paths {
		if clean := filepath.Clean(path); !seen[clean] {
			seen[clean], files = true, append(files, path)
		}
	}
	if len(files) == 0 {
		return nil, errors.New("no recording is named")
	}
	return files, nil
}

func (r *Reader) openOne(path string, o Options, dialects []*logs.Dialect) (stream, error) {
	f, err := input.Open(path, o.Stdin)
	if err != nil {
		if errors.Is(err, input.ErrEmpty) || isFolder(path) {
			err = aside{err}
		}
		return nil, err
	}
	r.files = append(r.files, f)
	return recognise(f, dialects)
}

func recognise(f *input.File, dialects []*logs.Dialect) (stream, error) {
	if capture.Recognise(f.Head(headSize)) {
		return capture.Open(f)
	}
	if !f.Text() {
		return nil, fmt.Errorf("%s: is neither text nor a pcap or pcapng capture; it begins %s", f.Name, input.Quote(f.Head(8)))
	}
	// A user's map comes first, but a loose one must not capture a native trace.
	if !native.HasHeader(f.Head(headSize)) {
		if log, err := logs.OpenMapped(f, dialects); log != nil || err != nil {
			return log, err
		}
	}
	if native.Recognise(f.Head(headSize)) {
		return native.Open(f)
	}
	if log, err := logs.Open(f); log != nil || err != nil {
		return log, err
	}
	if what := f.Companion(); what != "" {
		return nil, aside{fmt.Errorf("%s: is no recording, but %s", f.Name, what)}
	}
	lines := f.Lines()
	first, err := lines.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if err != nil {
		return nil, aside{fmt.Errorf("%s: the file is blank", f.Name)}
	}
	advice := "a map (--map) can describe any text log"
	if len(dialects) > 0 {
		advice = "the map matches none of its first lines"
	}
	return nil, lines.Errorf("%s is in no known format of recording; %s", input.Quote(first), advice)
}

// oneProtocol refuses files that cannot be of one run.
func (r *Reader) oneProtocol() error {
	sources := slices.DeleteFunc(r.Sources(), func(s *spec.Source) bool { return s.Protocol == "" })
	for _, s := range sources {
		if s.Protocol != sources[0].Protocol {
			return fmt.Errorf("%s holds %s but %s holds %s; give the files of one run", sources[0].Name, sources[0].Protocol, s.Name, s.Protocol)
		}
	}
	return nil
}
