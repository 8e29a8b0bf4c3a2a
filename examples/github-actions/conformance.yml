# Copy this to .github/workflows/, and change the three lines that are marked.
name: conformance
on: [push, pull_request]
permissions:
  contents: read

jobs:
  conform:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: OWNER/motecheck # Your copy of motecheck.
          path: .motecheck
      - uses: actions/setup-go@v5
        with:
          go-version-file: .motecheck/go.mod
          cache-dependency-path: .motecheck/go.sum
      - run: go -C .motecheck install ./cmd/motecheck
      - run: cc -O2 -o node src/*.c # Your build.
      # Failures that you commit to motecheck-failures/ are played first.
      - run: motecheck conform bcp --seed "$GITHUB_RUN_NUMBER" --timeout 5m --junit conformance.xml --html conformance.html -- ./node # Your protocol.
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: conformance
          path: |
            conformance.xml
            conformance.html
            motecheck-failures/
