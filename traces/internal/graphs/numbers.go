package graphs

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

var (
	// The exponent is short, since an exact 1e999999999 would fill the memory.
	decimal  = regexp.MustCompile(`^[-+]?(\d{1,40}([.,]\d{0,60})?|[.,]\d{1,60})([eE][-+]?0?\d{1,2})?$`)
	fraction = regexp.MustCompile(`^[-+]?\d{1,40}/0*[1-9]\d{0,40}$`)
	// grouped could be a whole number whose thousands are set apart.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
)

func plainMinus(text string) string { return strings.Replace(text, "\u2212", "-", 1) }

func isNumber(text string) bool {
	return isWhole(text) || decimal.MatchString(plainMinus(text)) || fraction.MatchString(text)
}

// numbers reads the numbers of one file, which has one decimal mark.
type numbers struct {
	// comma is true once a number shows that the mark is a comma.
	comma bool
}

// learn takes note of a number's decimal mark.
func (n *numbers) learn(text string) {
	n.comma = n.comma || strings.Contains(text, ",") && isNumber(text) && !grouped.MatchString(plainMinus(text))
}

func (n *numbers) plain(text string) (string, error) {
	if text = plainMinus(text); !isNumber(text) || len(text) > 120 {
		return "", fmt.Errorf("%s is not a number", input.Quote(text))
	}
	n.learn(text)
	if strings.Contains(text, ",") != n.comma && grouped.MatchString(text) {
		return "", fmt.Errorf("%s could have a decimal or a thousands mark; write it as %s or %s", input.Quote(text),
			strings.ReplaceAll(text, ",", ".")+"0", strings.NewReplacer(",", "", ".", "").Replace(text))
	}
	return strings.Replace(text, ",", ".", 1), nil
}

func (n *numbers) exact(text string) (*big.Rat, error) {
	text, err := n.plain(text)
	if err != nil {
		return nil, err
	}
	// Each part alone, as Rat would read the 010 of a fraction as octal.
	above, below, divided := strings.Cut(text, "/")
	value, _ := new(big.Rat).SetString(above)
	if divided {
		divisor, _ := new(big.Rat).SetString(below)
		value.Quo(value, divisor)
	}
	return value, nil
}

func (n *numbers) float(text string) (float64, error) {
	// The common case, without the patterns; it also admits a loss of 1E-300.
	if value, err := strconv.ParseFloat(text, 64); err == nil && !n.comma && !strings.ContainsAny(text, "nNxX_") {
		return value, nil
	}
	exact, err := n.exact(text)
	if err != nil {
		return 0, err
	}
	value, _ := exact.Float64()
	return value, nil
}
