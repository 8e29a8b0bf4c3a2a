package graphs

// A radio is a kind of file that says how well each node hears each other.
type radio struct {
	name, value, test string
	threshold         float64
	// sign is 1 if larger values are better, and -1 if smaller ones are.
	sign float64
}

var (
	gains  = radio{name: "a gain file", value: "gain", test: "a gain of at least", threshold: -90, sign: 1}
	losses = radio{name: "a loss file", value: "loss", test: "a loss of at most", threshold: 0.5, sign: -1}
	// At the default rate, a frame of 36 bytes comes through whole about half the time.
	bitErrors = radio{name: "a loss file", value: "bit error rate", test: "a bit error rate of at most", threshold: 0.002, sign: -1}
)

func (b *builder) tune(r radio) error {
	if b.radio = &r; b.threshold != nil {
		r.threshold = *b.threshold
	}
	if r.sign < 0 && !(r.threshold >= 0 && r.threshold <= 1) {
		return b.errorf("this is a loss file, so the threshold must be from 0 to 1, not %v", r.threshold)
	}
	return nil
}

// hear adds one direction of a pair. As in TOSSIM, a later line replaces an
// earlier one.
func (b *builder) hear(from, to, text string) error {
	pair, distinct, err := b.ends(from, to)
	if err != nil {
		return err
	}
	value, err := b.numbers.float(text)
	loss := b.radio.sign < 0
	switch {
	case err != nil:
		return b.errorf("the %s: %w", b.radio.value, err)
	case loss && value < 0:
		return b.errorf("the %s %v is negative", b.radio.value, value)
	case !distinct:
		return nil
	}
	if _, ok := b.arcs[pair]; ok {
		b.repeats.add(b.line)
	}
	// A loss of 1 or more marks a pair that only interferes.
	if value*b.radio.sign >= b.radio.threshold*b.radio.sign && (!loss || value < 1) {
		b.arcs[pair] = arc{directed: true, line: b.line}
	} else {
		delete(b.arcs, pair)
	}
	return nil
}
