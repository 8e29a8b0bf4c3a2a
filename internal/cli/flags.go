package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/spec"
)

// flagError suggests a flag for one that was mistyped.
func flagError(cmd *cobra.Command, err error) error {
	missing, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	unknown := &spec.UnknownError{What: "flag", Name: "--" + missing.GetSpecifiedName()}
	if missing.GetSpecifiedShortnames() != "" {
		unknown.Name = "-" + missing.GetSpecifiedShortnames()
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { unknown.Known = append(unknown.Known, "--"+f.Name) })
	return unknown
}

// A parsed flag has a parser of its own, which says what is wrong with a value.
type parsed[T comparable] struct {
	value *T
	kind  string
	parse func(string) (T, error)
}

func (p parsed[T]) Type() string { return p.kind }

func (p parsed[T]) String() string {
	var zero T
	if *p.value == zero {
		return ""
	}
	return fmt.Sprint(*p.value)
}

func (p parsed[T]) Set(text string) (err error) {
	*p.value, err = p.parse(strings.TrimSpace(text))
	return err
}

func countFlag[T int | int64](flags *pflag.FlagSet, value *T, name, usage string) {
	flags.Var(parsed[T]{value, "N", func(text string) (T, error) {
		// A float takes 1e6 too.
		x, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
		if err != nil || x < 1 || x > 1<<53 || x != math.Trunc(x) {
			return 0, errors.New("it must be a whole number of 1 or more")
		}
		return T(x), nil
	}}, name, usage)
}

// memoryFlag reads sizes as powers of two, however the unit is spelled.
func memoryFlag(flags *pflag.FlagSet, value *int64) {
	flags.Var(parsed[int64]{value, "SIZE", func(text string) (int64, error) {
		text, scale := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I"), 1.0
		if at := strings.IndexAny(text, "KMGT"); at >= 0 && at == len(text)-1 {
			text, scale = text[:at], math.Pow(1024, float64(1+strings.Index("KMGT", text[at:])))
		}
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || !(x*scale >= 1<<20) || x*scale > 1<<60 {
			return 0, errors.New("it must be a size such as 500MB or 4GB")
		}
		return int64(x * scale), nil
	}}, "memory", "the most memory to hold, such as 2GB (default: three quarters of what is free)")
}

func timeFlag(flags *pflag.FlagSet, value *time.Duration, name, usage string) {
	flags.Var(parsed[time.Duration]{value, "TIME", func(text string) (time.Duration, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			text += "s"
		}
		d, err := time.ParseDuration(text)
		if err != nil || d <= 0 {
			return 0, errors.New("it must be a time such as 30s or 10m")
		}
		return d, nil
	}}, name, usage)
}

type timeout time.Duration

func (t *timeout) register(flags *pflag.FlagSet) {
	timeFlag(flags, (*time.Duration)(t), "timeout", "stop after this long, such as 30s")
}

func (t timeout) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if t == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, time.Duration(t), campaign.ErrTimeout)
}

// settings is the repeatable flag --set.
type settings struct{ to *spec.Settings }

func (settings) Type() string { return "KEY=VALUE" }

func (s settings) String() string { return s.to.String() }

func (s settings) Set(text string) error {
	key, value, ok := strings.Cut(text, "=")
	if key = strings.ToLower(strings.TrimSpace(key)); !ok || key == "" {
		return errors.New("it must have the form KEY=VALUE")
	}
	*s.to = s.to.With(spec.Settings{key: value})
	return nil
}

func setFlag(flags *pflag.FlagSet, to *spec.Settings) {
	flags.Var(settings{to}, "set", "a parameter, as motecheck list shows them; repeatable")
}

func seedFlag(flags *pflag.FlagSet, seed *uint64) {
	flags.Uint64Var(seed, "seed", 1, "the seed of all random choices")
}
