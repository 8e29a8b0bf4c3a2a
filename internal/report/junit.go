package report

import (
	"cmp"
	"encoding/xml"
	"io"

	"github.com/motecheck/motecheck/spec"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Failure *junitText `xml:"failure"`
	Error   *junitText `xml:"error"`
	Skipped *junitText `xml:"skipped"`
	Out     string     `xml:"system-out,omitempty"`
}

type junitText struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit writes a test case for each claim or rule, and one for the verdict, so
// that an inconclusive result never shows as green.
func JUnit(w io.Writer, command string, r *spec.Result) error {
	suite := junitSuite{junitCounts: junitCounts{Name: "motecheck " + command}}
	for i := range r.Properties {
		suite.add(propertyCase(command, r, &r.Properties[i]))
	}
	verdict := junitCase{Name: "verdict", Class: command, Out: totals(r)}
	if r.Verdict == spec.Inconclusive {
		verdict.Error = &junitText{Message: Plain("inconclusive: " + r.Reason)}
	} else if r.Verdict == spec.Fail && suite.Failures == 0 {
		var page Page
		page.Result(r)
		verdict.Failure = &junitText{Message: "fail", Text: page.out.String()}
	}
	suite.add(verdict)

	if _, err := io.WriteString(w, xml.Header); err != nil {
		return err
	}
	encoder := xml.NewEncoder(w)
	encoder.Indent("", "  ")
	if err := encoder.Encode(junitSuites{junitCounts: suite.junitCounts, Suite: suite}); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

func propertyCase(command string, r *spec.Result, p *spec.PropertyResult) junitCase {
	c := junitCase{Name: Plain(p.Name), Class: Plain(command + "." + cmp.Or(p.Model, r.Model, "motecheck"))}
	var page Page
	for _, g := range groupFindings(r) {
		if against(g.Finding, p) {
			page.finding(&g)
		}
	}
	switch word, _ := outcome(r, p); {
	case p.Status == spec.Violated && word != "refuted":
		c.Failure = &junitText{Message: Plain(p.Statement), Text: page.out.String()}
		if f := firstFinding(r, p); f != nil {
			c.Failure.Message = Plain(f.Message)
		}
	case p.Status == spec.Unchecked:
		c.Skipped = &junitText{Message: Plain(p.Note)}
	default:
		c.Out = word + " " + coverage(r, p) + "\n" + page.out.String()
	}
	return c
}

func (s *junitSuite) add(c junitCase) {
	s.Cases = append(s.Cases, c)
	s.Tests++
	switch {
	case c.Failure != nil:
		s.Failures++
	case c.Error != nil:
		s.Errors++
	case c.Skipped != nil:
		s.Skipped++
	}
}
