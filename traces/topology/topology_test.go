package topology_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/topology"
)

func read(text string) (*spec.Topology, []string, error) {
	return topology.Read("-", topology.Options{Stdin: strings.NewReader(text)})
}

// describe lists the nodes in order, then the links.
func describe(t *spec.Topology) string {
	var names, links []string
	for i := range t.Len() {
		names = append(names, t.Name(i))
	}
	for _, l := range t.Links() {
		links = append(links, fmt.Sprintf("%s-%s:%s", t.Name(l.A), t.Name(l.B), l.Capacity.RatString()))
	}
	return strings.Join(names, ",") + " " + strings.Join(links, " ")
}

const weighted = "1,2,10 1-2:5/2 2-10:3"

var spellings = map[string]string{
	"plain":               "2 10 3\n1 2 2.5\n",
	"fraction":            "1 2 05/02\n2 10 3e0",
	"comments":            "# net\n% more\n1 2 2.5 # slow\n\n// x\n2 10 3\n",
	"tabs and spaces":     "1 2\t2.5\n2 10\t3\n",
	"arrows":              "1 -- 2 2.5\n2 -> 10 3\n",
	"networkx":            "1 2 {'weight': 2.5}\n2 10 {'color': 'red', 'capacity': 3}\n",
	"csv":                 "1,2,2.5\n2,10,3\n",
	"csv spaced":          "1, 2, 2.5\n2, 10, 3\n",
	"header":              "Source,Target,Type,Weight\n1,2,Undirected,2.5\n2,10,Undirected,3\n",
	"header reordered":    ",Capacity (Mb/s),to,from\n0,2.5,2,1\n1,3,10,2\n",
	"short header":        "a b capacity\n1 2 2.5\n2 10 3\n",
	"foreign header":      "Von;Nach;Kapazit\xe4t\r\n1;2;2,5\r\n2;10;3\r\n;;\r\n",
	"decimal comma":       "1 2 2,5\n2 10 3,0\n",
	"quoted":              "\"1\",\"2\",\"2,5\"\n\"2\",\"10\",\"3\"\n",
	"excel":               "\ufeffsep=;\nMy network;;\nFROM;TO;CAP\n1;2;2,5\n2;10;3\n",
	"title":               "Links of the lab network\n\n1 2 2.5\n2 10 3\n",
	"title like a header": "Edge list v2\n1 2 2.5\n2 10 3\n",
	"long title":          "Edge list of the lab\n1 2 2.5\n2 10 3\n",
	"fenced":              "```csv\n1,2,2.5\n2,10,3\u00a0#new\n```\n",
	"short title":         "Lab network\n1,2,2.5\n2,10,3\n",
	"counts":              "10 2\n1 2 2.5\n2 10 3\n",
	"data frame":          "1.0|2.0|2.5\n02|10|3\n",
	"NumPy":               "1.000000000000000000e+00 2.000000000000000000e+00 2.500000000000000000e+00\n2.000000000000000000e+00 1.000000000000000000e+01 3.000000000000000000e+00\n",
	"old Mac":             "1 2 2.5\r2 10 3\r",
	"keywords":            "nodes 3\ndest 1\nedge 1 2 2.5\nedge 2 10 3\n",
	"pandas":              ",u,v,weight\n0,1,2,2.5\n1,2,10,3\n",
	"pandas tabs":         "\tleft\tright\tweight\n0\t1\t2\t2.5\n1\t2\t10\t3\n",
	"pandas unnamed":      ",0,1,2\n0,1,2,2.5\n1,2,10,3\n",
	"pandas twice":        ",Unnamed: 0,left,right,weight\n0,0,1,2,2.5\n1,1,2,10,3\n",
	"id":                  "id,u,v,capacity\n7,1,2,2.5\n9,2,10,3\n",
	"id in words":         "link,a,b,capacity,remark\ne1,1,2,2.5\ne2,2,10,3,new\n",
	"id foreign":          "Nr;Von;Nach;Breite\n1;1;2;2,5\n2;2;10;3\n",
	"id is an end":        "id,parent,capacity\n1,2,2.5\n2,10,3\n",
	"number sign":         "#,u,v,weight\n1,1,2,2.5\n2,2,10,3\n",
	"R":                   "\"u\" \"v\" \"weight\"\n\"1\" 1 2 2.5\n\"2\" 2 10 3\n",
	"capacity first":      "capacity,left,right\n2.5,1,2\n3,2,10\n",
	"marks in cells":      "from,to,# sent,colour,prr,weight\n1,2,9,#ff0000,50 %,2.5\n2,10,9,#00ff00,70 %,3 #new\n",
	"tuples":              "(1, 2, {'weight': 2.5}),\n(2, 10, 3)\n",
	"joined arrows":       "1->2 2.5\n10<-2 3\n",
	"GML": `Creator "x"
GRAPH [ edge [ source 1 target 2 Weight 9 capacity 2.5 ] node [ id 10 graphics [ id 3 ] ] node [ id 2 label "a ] b" ]
# note
node [ id 1 ] edge [ source 2 target 10 value 3 ] ]`,
	"GraphML": `A title
<?xml version="1.0" encoding="UTF-16"?><graphml><key id="w" for="edge" attr.name="weight"><default>3</default></key>
<graph edgedefault="undirected"><node id="10"/><node id="1"/><node id="2"/>
<edge source="1" target="2"><data key="w"> 2.5 </data></edge><edge source="10" target="2"/></graph></graphml>`,
	"DOT":       "/* a */ strict graph G {\n edge [weight=3]; \"1\" -- 2 [capacity=\"2.5\"]\n subgraph { 2 -- {10} } }",
	"DOT label": "digraph { 1 -> 2 [label=2.5]; 2 -> 10 [label=3]; }",
}

func TestOneNetworkInEverySpelling(t *testing.T) {
	for name, text := range spellings {
		got, _, err := read(text)
		if assert.NoError(t, err, name) {
			assert.Equal(t, weighted, describe(got), name)
		}
	}
}

func TestPunctuationAndCommentsAreNoPartOfAName(t *testing.T) {
	for _, form := range []string{
		"A -- B;", "A -- B ; // up", "A--B", "A B;", "A,B;", "A, B,", `"A" -- "B";`, "(A, B)", "[A, B],", "{A, B}", "(A B) # up", "('A', 'B')", `("A", "B"),`,
		"A,B #up", "A,B,#up", "A,B # up, slow", "A;B % up", "A,B // up", "A\tB\t# up", "A\tB #up", "A B #up", `"A","B" #up`,
	} {
		for _, n := range [][]string{{"0", "1", "2"}, {"p", "q", "r"}} {
			link := func(a, b string) string { return strings.NewReplacer("A", a, "B", b).Replace(form) + "\n" }
			got, notes, err := read(link(n[0], n[1]) + link(n[1], n[2]))
			if assert.NoError(t, err, form) {
				assert.Equal(t, fmt.Sprintf("%s,%s,%s %[1]s-%[2]s:1 %[2]s-%[3]s:1", n[0], n[1], n[2]), describe(got), form)
				assert.Empty(t, notes, form)
			}
		}
	}
}

func TestChoicesAreStated(t *testing.T) {
	for _, c := range []struct{ text, want, note string }{
		{"a b\nb c\n", "a,b,c a-b:1 b-c:1", ""},
		{"source relay\nrelay dest\n", "source,relay,dest source-relay:1 relay-dest:1", ""},
		{"source dest\nsource x\nx dest\n", "source,dest,x source-dest:1 source-x:1 dest-x:1", ""},
		{"s t\n1 2\ns 1\n2 t\n", "s,t,1,2 s-t:1 s-1:1 t-2:1 1-2:1", ""},
		{"New York\tSan Jose\t2\nSan Jose\tReno\t1\n", "New York,San Jose,Reno New York-San Jose:2 San Jose-Reno:1", ""},
		{"from,to\nmote #1,mote 2\n", "mote #1,mote 2 mote #1-mote 2:1", ""},
		{"\"#1\",\"%2\"\n\"# a, b\",\n\"%2\",c\n", "#1,%2,c #1-%2:1 %2-c:1", ""},
		{"\"(0, 0)\",\"a->b\"\n", "(0, 0),a->b (0, 0)-a->b:1", ""},
		{"0\t1\t# uplink\n1\t2\n", "0,1,2 0-1:1 1-2:1", ""},
		{"0 1#uplink\n1 2\n", "0,1,2 0-1:1 1-2:1", ""},
		{`"a""]"," b; "`, `a"],b; a"]-b;:1`, ""},
		{",u,v\n0,5,6\n1,6,7\n", "5,6,7 5-6:1 6-7:1", ""},
		{"id,u,v,capacity\n0,5,6,\n1,6,7,2\n", "5,6,7 5-6:1 6-7:2", ""},
		{"0 -> 1\n0 <- 1\n1 <-> 2\n", "0,1,2 0-1:1 1-2:1", ""},
		{"0 -> 1\n1 -> 2\n2 -> 1\n", "0,1,2 0-1:1 1-2:1", "1 one-way link taken to run both ways (first at line 1)"},
		{"id,left,right\n0,5,6\n", "5,6 5-6:1", `"left" and "right" for a link's ends`},
		{"id,left,right\n0,a,b\n1,c,d\n", "a,b,c,d a-b:1 c-d:1", "line 1 is taken for a header"},
		{"from,to,cap (old),cap (new)\n0,1,2,3\n", "0,1 0-1:3", `the last, "cap (new)", is taken`},
		{"3 2\n2 1\n1 0\n", "0,1,2,3 0-1:1 1-2:1 2-3:1", "line 1 is taken for a link, but could be the counts"},
		{"4 3\n1 2\n1 3\n1 4\n", "1,2,3,4 1-2:1 1-3:1 1-4:1 3-4:1", "line 1 is taken for a link, but could be the counts"},
		{"nodes 2\ndest 1\nedge 0 1\n", "0,1 0-1:1", `1 "nodes" (line 1), 1 "dest", which does not choose the sink or root (line 2)`},
		{"graph { a -- b [label=7] }", "a,b a-b:7", "1 numeric label taken for the capacity"},
		{"0:1:0.0\n1:0:1.0E-4\n1:2:0.0\n2:1:0.01\n", "0,1,2 0-1:1", "1 pair with a bit error rate of at most 0.002"},
		{"Bw\n", "0,1,2 0-1:1 0-2:1 1-2:1", ""},
		{">>graph6<<Bg", "0,1,2 0-1:1 1-2:1", ""},
		{"0;1;1,234\n1;2;0,5\n", "0,1,2 0-1:617/500 1-2:1/2", ""},
		{"u v\n0 1\n1 2\n", "0,1,2 0-1:1 1-2:1", "line 1 is taken for a header"},
		{"from,to,distance\n0,1,70\n", "0,1 0-1:1", "every capacity is 1"},
		{"0 1\n1 1\n", "0,1 0-1:1", "1 self-link dropped (first at line 2)"},
		{"0 1\n1 0\n0 1\n", "0,1 0-1:1", "2 repeated links counted once (first at line 2)"},
		{"0 1 3\n1 0 2\n", "0,1 0-1:2", "the smaller is kept"},
		{"0 1 3\n1 2 0\n", "0,1,2 0-1:3", "1 link of capacity 0 dropped"},
		{"0 1\n2 3\n4\n", "0,1,2,3,4 0-1:1 2-3:1", "disconnected parts"},
		{"digraph { a -> b -> a -> c }", "a,b,c a-b:1 a-c:1", "1 one-way link taken to run both ways"},
		{"a b\nB c\n", "a,b,B,c a-b:1 B-c:1", "differ only in letter case"},
		{"GAIN 0 1 -60\ngain 1 0 -90\ngain 1 2 -60\ngain 2 1 -90,5\nnoise 3 -105 4\n", "0,1,2,3 0-1:1", "1 one-way link dropped"},
		{"1 2 -60.0\n2 1 -60.0\n", "1,2 1-2:1", "a gain file with 2 nodes, 2 directed links"},
		{"0 1 1E-2 0.0 0.0\n1 0 0.5 0.0 0.0\n1 2 1.5 0.0 0.0\n2 1 0.6 0 0\n", "0,1,2 0-1:1", "1 pair with a loss of at most 0.5"},
	} {
		got, notes, err := read(c.text)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, describe(got), c.text)
		if c.note == "" {
			assert.Empty(t, notes, c.text)
		}
		assert.Contains(t, strings.Join(notes, "\n"), c.note, c.text)
	}
}

func TestThreshold(t *testing.T) {
	threshold := -70.0
	gains := "gain 0 1 -60\ngain 1 0 -70\ngain 1 2 -80\ngain 2 1 -80\n"
	got, _, err := topology.Read("-", topology.Options{Threshold: &threshold, Stdin: strings.NewReader(gains)})
	require.NoError(t, err)
	assert.Equal(t, "0,1,2 0-1:1", describe(got))
	_, _, err = topology.Read("-", topology.Options{Threshold: &threshold, Stdin: strings.NewReader("0 1 0.1 0 0\n")})
	assert.ErrorContains(t, err, "must be from 0 to 1")
}

var refusals = map[string]string{
	"":                                       "the file is empty",
	"# nothing\n":                            "only comments",
	"\x00\x01\x02\x03":                       "is not text",
	"hello\n":                                "line 1: there is no link",
	"0 1 2\n1 2 fast\n":                      `line 2: the capacity of the link from "1" to "2": "fast" is not a number`,
	"0 1 fast\n1 2 3\n":                      `line 1: the capacity`,
	"a b fast\nb c 3\n":                      `line 1: the capacity`,
	"0 1 2\n1 2 -3\n":                        "line 2: the capacity of the link from \"1\" to \"2\": \"-3\" is negative",
	"0 1 1e999999999\n":                      "not a number",
	"0 1 1/0\n":                              "not a number",
	"0;1;1,234\n":                            "decimal or a thousands mark",
	"0;1;1.234\n1;2;0,5\n":                   "line 1: the capacity",
	"0,1,2,5\n":                              "line 1: there are 4 fields",
	"0,1\n1 2\n2,3\n3,4\n":                   "line 2: expected two nodes",
	"0 1 1\n1 0 1\n1 1 0\n":                  "adjacency matrix",
	"0,1\n\"1,2\n2,3\n":                      "line 2: a quote is not closed",
	"gain 0 1 -60\ngain 1 0\n":               "line 2: expected \"gain",
	",0,1,2\n0,0,1,1\n1,1,0,1\n2,1,1,0\n":    "adjacency matrix",
	"id,x,y\n0,5,6\n1,7,8\n":                 `line 1: the header "id,x,y" does not show which columns`,
	"Kante,Von,Nach,cap\n1,5,6,2\n2,6,7,2\n": "line 1: the header",
	"u v\n0 5 6\n1 6 7\n":                    "line 2: there are 3 fields",
	"0: 1 2\n1: 0 2\n":                       `line 1: "0:" does not look like one node`,
	"(0, 1) 5\n(1, 2) 5\n":                   "line 1: \"(0\" does not look",
	"0,1 5\n1,2 5\n":                         `line 1: "1 5" does not look`,
	"a,#2\n#2,b\n":                           `line 1: "#2" does not look`,
	"0,1,2\n1,2,#N/A\n":                      `line 2: the capacity`,
	"0,1\n#REF!,2\n2,3\n":                    `line 2: "#REF!" does not look`,
	"from,to,cap\n-,-,-\n0,1,2\n":            `line 2: "-" does not look`,
	"Bw\nBg\n":                               "line 2: a second graph",
	">>sparse6<<:Fa@x^":                      "not valid graph6",
	`{"nodes":[]}`:                           "this is JSON",
	"graph [\nnode [ id 1 ]":                 "line 2: the file ends inside a list",
	"graph [ node [id 1] node [id 1] ]":      "declared twice",
	"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]": `line 2: an edge names node "2"`,
	"<graphml>\n<graph>\n</graphml>":                      "line 3: bad XML",
	"<?xml version=\"1.0\"?><gexf/>":                      "not GraphML",
	"\n\ngraph {\n a -- ; }":                              "line 4: bad DOT",
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range refusals {
		_, _, err := read(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLimits(t *testing.T) {
	var many strings.Builder
	for i := range 50_001 {
		fmt.Fprintf(&many, "%d %d\n", 2*i, 2*i+1)
	}
	for text, want := range map[string]string{
		many.String():                                    "line 50001: there are more nodes than the limit",
		"0 1\n1 " + strings.Repeat("x", 300):             "line 2: the name",
		"0 1\n1 2\n2 3\n1 " + strings.Repeat("x", 1<<20): "line 4: the line is longer",
		"graph [" + strings.Repeat(" a [", 100):          "nested deeper",
		"graph " + strings.Repeat("{", 100):              "nested deeper",
		"<graphml>" + strings.Repeat("<a>", 100):         "nested deeper",
	} {
		_, _, err := read(text)
		require.ErrorContains(t, err, want)
	}
	_, _, err := topology.Read("-", topology.Options{Stdin: endless{}})
	assert.ErrorContains(t, err, "larger than the limit of 64 MiB")
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = "0 1\n"[i%4]
	}
	return len(p), nil
}

func TestPublicTopologies(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "public", "topologies")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the public topologies are absent")
	}
	for file, want := range map[string]struct{ nodes, links, directed int }{
		"Abilene.gml": {11, 14, 0}, "Geant2012.graphml": {40, 61, 0}, "germany50.gml": {50, 88, 0},
		"special-topo.txt": {6, 0, 30}, "15-15-tight-mica2-grid.txt.gz": {225, 0, 50400},
		"graph-n200-d12-r5-sd123-edges.pkt_lossless": {200, 1126, 2252},
		"graph-n200-d12-r5-sd123-edges.pkt_loss":     {200, 0, 9456},
	} {
		got, notes, err := topology.Read(filepath.Join(dir, file), topology.Options{})
		require.NoError(t, err)
		t.Log(notes)
		assert.Equal(t, want.nodes, got.Len(), file)
		assert.Equal(t, fmt.Sprint(want.nodes-1), got.Name(want.nodes-1), file)
		if want.links > 0 {
			assert.Len(t, got.Links(), want.links, file)
		}
		if want.directed > 0 {
			assert.Contains(t, notes[0], fmt.Sprint(want.directed, " directed links"), file)
		}
	}
}
