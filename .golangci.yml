version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - misspell
    - nolintlint
    - revive
    - testifylint
    - thelper
    - unconvert
    - unparam
  settings:
    errcheck:
      exclude-functions:
        # Reports are written to buffers, whose flush reports any error.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      forbid:
        - pattern: ^(fmt\.Print.*|print|println|log\.(Print|Fatal|Panic).*|os\.(Stdout|Stderr|Exit))$
          msg: libraries return errors and never print
    depguard:
      rules:
        spec:
          files: ["${base-path}/spec/**", "!$test"]
          deny:
            - { pkg: github.com/motecheck/motecheck, desc: spec imports no other package of ours }
        models:
          list-mode: lax
          files: ["${base-path}/models/**", "!$test"]
          allow: [github.com/motecheck/motecheck/spec, github.com/motecheck/motecheck/models]
          deny:
            - { pkg: github.com/motecheck/motecheck, desc: models import only spec }
        explorer:
          list-mode: lax
          files: ["${base-path}/explorer/**", "!$test"]
          allow: [github.com/motecheck/motecheck/spec, github.com/motecheck/motecheck/explorer]
          deny:
            - { pkg: github.com/motecheck/motecheck, desc: explorer imports only spec }
        traces:
          list-mode: lax
          files: ["${base-path}/traces/**", "!$test"]
          allow: [github.com/motecheck/motecheck/spec, github.com/motecheck/motecheck/traces]
          deny:
            - { pkg: github.com/motecheck/motecheck, desc: traces imports only spec }
        conformance:
          files: ["${base-path}/conformance/**", "!$test", "!**/replaytest/*"]
          deny:
            - { pkg: github.com/motecheck/motecheck/internal, desc: internal sits on top }
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: ^(cmd|examples|bench)/|_test\.go$
        linters: [forbidigo]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
