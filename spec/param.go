package spec

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Settings are values for parameters, by name, as the user types them.
type Settings map[string]string

// With returns a copy of s with each layer laid over it in turn.
func (s Settings) With(layers ...Settings) Settings {
	size := len(s)
	for _, layer := range layers {
		size += len(layer)
	}
	merged := make(Settings, size)
	maps.Copy(merged, s)
	for _, layer := range layers {
		maps.Copy(merged, layer)
	}
	return merged
}

// String lists the settings as key=value, sorted by key.
func (s Settings) String() string {
	pairs := make([]string, 0, len(s))
	for _, key := range slices.Sorted(maps.Keys(s)) {
		pairs = append(pairs, key+"="+s[key])
	}
	return strings.Join(pairs, " ")
}

// A Param is a setting that is bound to a variable, like a command-line flag.
type Param struct {
	Name string
	Help string
	// Accepts describes the valid values.
	Accepts string
	// Get returns the value in a form that Set accepts.
	Get func() string
	Set func(text string) error
}

func bind[T any](name, help, accepts string, v *T, parse func(string) (T, bool)) Param {
	return Param{
		Name: name, Help: help, Accepts: accepts,
		Get: func() string { return fmt.Sprint(*v) },
		Set: func(text string) error {
			value, ok := parse(strings.TrimSpace(text))
			if !ok {
				return fmt.Errorf("parameter %s is %q, but must be %s", name, text, accepts)
			}
			*v = value
			return nil
		},
	}
}

// IntParam binds a whole number from least to most.
func IntParam(name string, v *int, least, most int, help string) Param {
	return bind(name, help, "a whole number from "+strconv.Itoa(least)+" to "+strconv.Itoa(most), v, func(text string) (int, bool) {
		n, err := strconv.Atoi(text)
		return n, err == nil && least <= n && n <= most
	})
}

// DurationParam binds a positive duration.
func DurationParam(name string, v *time.Duration, help string) Param {
	return bind(name, help, "a positive duration such as 64ms", v, func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(text)
		return d, err == nil && d > 0
	})
}

// BoolParam binds true or false.
func BoolParam(name string, v *bool, help string) Param {
	return bind(name, help, "true or false", v, func(text string) (bool, bool) {
		switch strings.ToLower(text) {
		case "true", "on", "yes", "1":
			return true, true
		case "false", "off", "no", "0":
			return false, true
		}
		return false, false
	})
}

// TextParam binds text that is validated later, such as the name of a node.
func TextParam(name string, v *string, accepts, help string) Param {
	return bind(name, help, accepts, v, func(text string) (string, bool) { return text, true })
}

// EnumParam binds one of a few names.
func EnumParam[T ~string](name string, v *T, help string, values ...T) Param {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return bind(name, help, "one of "+strings.Join(names, ", "), v, func(text string) (T, bool) {
		value := T(strings.ToLower(text))
		return value, slices.Contains(values, value)
	})
}

// NoFault is the value of the parameter "fault" that leaves the rules intact.
const NoFault = "none"

// FaultParam binds the parameter "fault" to NoFault or the name of a fault.
func FaultParam[T ~string](v *T, faults []Fault) Param {
	values := []T{NoFault}
	for _, f := range faults {
		values = append(values, T(f.Name))
	}
	if *v == "" {
		*v = NoFault
	}
	return EnumParam("fault", v, "a planted fault, to see it caught", values...)
}

// Apply sets parameters. An unknown key is an error that lists the known ones.
func Apply(params []Param, settings Settings) error {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		p, err := Find("parameter", key, params, func(p Param) string { return p.Name })
		if err != nil {
			return err
		}
		if err := p.Set(settings[key]); err != nil {
			return err
		}
	}
	return nil
}
