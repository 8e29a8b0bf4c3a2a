package campaign

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

const checkpointFormat = 1

// A Checkpoint is a file of JSON lines: a header that names the campaign, then
// a line for each finished unit. A kill can tear only the last line.
type Checkpoint struct {
	// Done are the tallies that the file held.
	Done []Tally
	// Notes are for the result.
	Notes []string

	file  *os.File
	build string
}

type checkpointHeader struct {
	Format int `json:"checkpoint"`
	Job    Job `json:"job"`
	Units  int `json:"units"`
	// Build is that of the program that began the file.
	Build string `json:"build,omitempty"`
}

// OpenCheckpoint opens or starts a campaign's checkpoint. It leaves any other file as it is.
func (c *Campaign) OpenCheckpoint(path string) (*Checkpoint, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	k := &Checkpoint{file: file}
	if err := k.resume(checkpointHeader{Format: checkpointFormat, Job: c.Job, Units: c.Units, Build: c.Build}); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	if len(k.Done) > 0 {
		k.Notes = c.borrowed(path, k.build)
	}
	return k, nil
}

func (k *Checkpoint) resume(want checkpointHeader) error {
	header, err := json.Marshal(want)
	if err != nil {
		return err
	}
	lines, whole := bufio.NewReader(k.file), int64(0)
	for number := 1; ; number++ {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) && (number > 1 || bytes.HasPrefix(header, line)) {
			break
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if number == 1 {
			err = k.readHeader(line, want)
		} else {
			err = k.read(line, want.Units)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		whole += int64(len(line))
	}
	if err := k.file.Truncate(whole); err != nil {
		return err
	}
	if _, err := k.file.Seek(whole, io.SeekStart); err != nil || whole > 0 {
		return err
	}
	_, err = k.file.Write(append(header, '\n'))
	return err
}

func (k *Checkpoint) readHeader(line []byte, want checkpointHeader) error {
	var got checkpointHeader
	switch err := json.Unmarshal(line, &got); {
	case err != nil || got.Format == 0:
		return errors.New("it is not a checkpoint")
	case got.Format > checkpointFormat:
		return fmt.Errorf("it is a checkpoint of format %d, but this version reads format %d", got.Format, checkpointFormat)
	case !got.Job.Equal(want.Job) || got.Units != want.Units:
		return fmt.Errorf("it is the checkpoint of another campaign: %s", got.Job)
	}
	k.build = got.Build
	return nil
}

func (k *Checkpoint) read(line []byte, units int) error {
	var tally Tally
	if err := json.Unmarshal(line, &tally); err != nil {
		return err
	}
	if tally.Unit < 0 || tally.Unit >= units || tally.Data == nil {
		return errors.New("it is not the tally of one of the campaign's units")
	}
	k.Done = append(k.Done, tally)
	return nil
}

// Keep appends a tally.
func (k *Checkpoint) Keep(tally Tally) error {
	line, err := json.Marshal(tally)
	if err == nil {
		_, err = k.file.Write(append(line, '\n'))
	}
	return err
}

// Close closes the file.
func (k *Checkpoint) Close() error { return errors.Join(k.file.Sync(), k.file.Close()) }
