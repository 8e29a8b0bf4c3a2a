// Package maps holds the map files of the logs that are recognised with no flag.
// They are also examples to start a map of one's own from.
package maps

import "embed"

// Files holds the maps, each named *.map.
//
//go:embed *.map
var Files embed.FS
