package cli

import (
	"crypto/rand"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

// version is set by the release script.
var version string

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return strings.Trim(info.Main.Version, "()")
	}
	return version
}

// exactVersion is the same only for programs that give the same results. A build
// that is of no one commit matches only copies of its very file.
var exactVersion = sync.OnceValue(func() string {
	v := buildVersion()
	if v != "" && v != "devel" && !strings.HasSuffix(v, "+dirty") {
		return v
	}
	path, _ := os.Executable()
	program, err := os.ReadFile(path)
	if err != nil {
		program = []byte(rand.Text())
	}
	return v + contentMark(program)
})
