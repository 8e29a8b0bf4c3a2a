package report_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

func page(t *testing.T, r *spec.Result) []byte {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, report.HTML(&out, "check", r))
	return out.Bytes()
}

func TestAPageStepsThroughACounterexampleInABrowser(t *testing.T) {
	browsers := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(browsers, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		t.Skip("no Chromium")
	}
	saved, err := verify.ReadFailure(testkit.Unpacked(t, testkit.Path(t, "fixtures", "counterexamples", "bcp-loop-free.json")))
	require.NoError(t, err)
	r, err := verify.Replay(saved, nil)
	require.NoError(t, err)
	const hostile = `<img id="injected" src="x">`
	r.Findings[0].Steps[0].Action, r.Findings[0].Start.Scene.Nodes[0].Note, r.Notes = hostile, "</text>"+hostile, []string{hostile}
	r.Plots, r.Series = []spec.Plot{{Name: "p", Title: hostile}}, []spec.Series{{Name: hostile, Plot: "p", Points: []spec.Point{{X: 1, Y: 2}}}}

	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.NoSandbox, chromedp.ExecPath(browsers[found]), chromedp.WindowSize(1280, 900))
	ctx, cancel := chromedp.NewExecAllocator(t.Context(), options...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	ask := func(script string) string {
		answer, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
		require.NoError(t, err, script)
		return answer
	}
	visible := func(selector string) string {
		return ask(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.closest(".stage").checkVisibility()).map(e => e.textContent || "x")`, selector))
	}
	press := func(key string) { require.NoError(t, chromedp.Do(ctx, chromedp.KeyEvent(key))) }
	require.NoError(t, chromedp.Do(ctx, chromedp.Navigate("file://"+testkit.File(t, "page.html", page(t, r))), chromedp.WaitReady("input:focus")))

	assert.Equal(t, "at first", visible("nav span"))
	assert.Equal(t, "4,5,3", visible(".queue"))
	press(kb.ArrowRight)
	press(kb.ArrowRight)
	assert.Equal(t, "step 2", visible("nav span"))
	assert.Contains(t, visible(".on-message"), "packet")
	require.NoError(t, chromedp.Do(ctx, chromedp.Click(`input:checked ~ .stage nav label:last-child`)))
	assert.Equal(t, "step 3", visible("nav span"))
	press(kb.ArrowLeft)
	assert.Equal(t, "step 2", visible("nav span"))
	assert.Empty(t, visible(".loop"))
	require.NoError(t, chromedp.Do(ctx, chromedp.Click(`.step:last-of-type > label`)))
	assert.Equal(t, "x,x", visible(".loop"))

	assert.Equal(t, "null", ask(`document.getElementById("injected")`))
	assert.Equal(t, "true", ask(`document.querySelector(".plots img").naturalWidth > 0`))
	assert.Equal(t, "true", ask(`document.querySelector(".chart .message").getBoundingClientRect().width > 0`))
	assert.Equal(t, "0", ask(`performance.getEntriesByType("resource").length`))
}

func TestAPageStaysSmallWhateverTheResult(t *testing.T) {
	long, scene, r := strings.Repeat("<&>", 5000), &spec.Scene{}, spec.NewResult()
	for i := range 300 {
		scene.Nodes = append(scene.Nodes, spec.SceneNode{Name: fmt.Sprint(i), Note: long, Data: i})
		scene.Links = append(scene.Links, spec.SceneLink{From: i, To: i / 2, Directed: true})
	}
	steps := slices.Repeat([]spec.Step{{Action: long, Scene: scene}}, 2000)
	steps[len(steps)-1].Action = "the last step"
	for i := range 4 {
		r.Findings = append(r.Findings, spec.Finding{Rule: fmt.Sprint(i), Severity: spec.Violation, Message: long, Steps: steps})
	}
	r.Notes = slices.Repeat([]string{long}, 5000)
	got := page(t, r)
	assert.Less(t, len(got), 5_000_000)
	assert.Equal(t, 4, bytes.Count(got, []byte("the last step")))
	assert.Contains(t, string(got), "earlier steps are left out")
}
