// Command motecheck checks sensor-network routing protocols and their implementations.
package main

import (
	"os"

	"github.com/motecheck/motecheck/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
