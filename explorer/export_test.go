package explorer

// Tiny makes a search use chunks of two states, and pack them from the start.
func Tiny(o Options) Options {
	o.tiny = true
	return o
}
