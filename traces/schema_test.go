package traces_test

import (
	"bytes"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/testkit"
)

func validator(t *testing.T) func(line []byte) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile(testkit.Path(t, "docs", "reference", "trace.schema.json"))
	require.NoError(t, err)
	return func(line []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(line))
		require.NoError(t, err)
		return schema.Validate(value)
	}
}

func fitsSchema(t *testing.T, trace []byte) {
	t.Helper()
	validate := validator(t)
	for line := range bytes.Lines(trace) {
		require.NoError(t, validate(line), "%s", line)
	}
}

func TestTheSchemaAndTheReaderAgree(t *testing.T) {
	validate := validator(t)
	for line, good := range map[string]bool{
		`{"t":1,"node":0,"ev":"boot","unknown":{"a":[1]}}`: true,
		`{"ev":"end","t":9}`: true,
		`{"node":1,"ev":"tx","dst":2,"am":113,"payload":"0a 0B"}`: true,
		`{"node":1,"ev":"done","frame":3,"acked":false}`:          true,
		`{"ev":"boot"}`:                                            false,
		`{"node":1.5,"ev":"boot"}`:                                 false,
		`{"node":1,"ev":"boot","t":"noon"}`:                        false,
		`{"node":1,"ev":"rx"}`:                                     false,
		`{"node":1,"ev":"done","frame":3}`:                         false,
		`{"node":1,"ev":"tx","dst":2,"am":113,"payload":"0a0"}`:    false,
		`{"node":1,"ev":"tx","dst":2,"am":70000,"payload":"0a0b"}`: false,
	} {
		_, _, err := piped([]byte(`{"trace":1}` + "\n" + line + "\n"))
		assert.Equal(t, good, err == nil, "the reader on %s", line)
		assert.Equal(t, good, validate([]byte(line)) == nil, "the schema on %s", line)
	}
}
