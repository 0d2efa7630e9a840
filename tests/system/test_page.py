"""The page that `run` writes. tests/browser has it in a browser."""

import base64
import csv
import json
import os
from html.parser import HTMLParser
from xml.etree import ElementTree

from support import Case, read, write

MARKUP = """</title></pre><script>alert("a")</script><img src=x onerror='b'> &lt; &#x3c ]]> <!--"""

STUDY = f"""# {MARKUP}
title: &text {json.dumps(MARKUP)}
parameters: {{a: -1, sigma: 1}}
drift: [a 1; 0 a]
noise: sigma*I
schemes: [exact, em]
region:
  x: {{parameter: a, range: [-3, 0], label: *text}}
  y: {{parameter: sigma, range: [0, 2]}}
simulation: {{time: 2, paths: 100, observe: {{*text : x1}}}}
"""

TAGS = set("html head meta link style title body h1 h2 h3 nav a p span i sub sup div table tr td "
           "th ul li figure img figcaption details summary strong pre footer".split())


class Page(HTMLParser):
    """Each element as its tag, attributes and text. All must be closed in order."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.open = [], []
        self.feed(read(path))
        assert not self.open

    def handle_starttag(self, tag, attrs):
        self.elements.append([tag, dict(attrs), ""])
        if tag not in ("meta", "link", "img"):
            self.open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, data):
        for element in self.open:
            element[2] += data

    def texts(self, tag):
        return [text for name, _, text in self.elements if name == tag]

    def values(self, attribute):
        return [each[attribute] for _, each, _ in self.elements if attribute in each]


class Pages(Case):
    def test_it_has_all_parts_needs_nothing_and_keeps_text_as_text(self):
        files = self.rows("run", write("s.yaml", STUDY), "--out=o", "--figures=svg", "--set=a=-1/2")
        self.assertEqual(files[-1]["file"], "o/index.html")
        page = Page("o/index.html")
        self.assertLessEqual({tag for tag, _, _ in page.elements}, TAGS)
        self.assertEqual(page.texts("h2"), ["Equation", "Findings", "Figures", "Tables", "Study"])
        self.assertEqual(page.texts("title") + page.texts("h1"), [MARKUP, MARKUP])
        self.assertEqual(page.texts("pre"), ["\n" + STUDY, "\n--set a=-1/2\n"])
        self.assertIn("dX = A0X dt + A1X dW1", page.texts("p"))
        self.assertIn("a = −1/2 = −0.5", page.texts("div"))
        self.assertIn(MARKUP, page.texts("td"))
        printed = self.msstab("radius", "s.yaml", "--set=a=-1/2", "--format=table").stdout
        self.assertLessEqual(set(printed.split("\n\n")[1].splitlines()), set(page.texts("li")))
        self.assertEqual({link[0] for link in page.values("href")[1:]}, {"#"})
        self.assertNotIn("url(", page.texts("style")[0])
        images = [base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
                  for source in page.values("src")]
        self.assertEqual([image.decode() for image in images],
                         [read(f"o/{name}.svg") for name in ("boundary", "moments", "expect")])
        self.assertEqual("".join(ElementTree.fromstring(images[0]).itertext()).count(MARKUP), 2)

    def test_a_long_table_keeps_the_ends_of_each_scheme_and_says_so(self):
        study = "drift: -1\nnoise: 1\nschemes: [exact, em]\nstep: 0.01\nsimulation: {time: 3}"
        self.msstab("run", write("s.yaml", study), "--out=o", "--figures=gp", "--paths=10")
        page, rows = Page("o/index.html"), list(csv.reader(read("o/moments.csv").splitlines()))
        for row in (0, 1, 301, 302, 602):
            self.assertIn("".join(rows[row]), page.texts("tr"))
        self.assertEqual(page.texts("td").count("⋮ 251 rows left out"), 2)
        self.assertIn("This shows 100 of 602 rows. All are in moments.csv.", page.texts("p"))
        self.assertEqual(len(page.values("src")), 1)

    def test_without_gnuplot_it_says_what_is_missing(self):
        for figures, status in ("gp", 0), ("svg", 1):
            done = self.msstab("run", write("s.yaml", STUDY), "--out", figures,
                               "--figures", figures, status=status, env={"PATH": "/nonexistent"})
            self.assertIn("gnuplot was not found", done.stderr)
            page = Page(f"{figures}/index.html")
            self.assertEqual(sum("figure is missing" in text for text in page.texts("p")), 3)
            self.assertIn("stable", page.texts("td"))

    def test_it_replaces_no_file_that_the_job_read(self):
        write("index.html", "-1")
        study = write("s.yaml", "matrices: {A: index.html}\ndrift: A")
        self.assertIn("index.html", self.msstab("run", study, "--out=.", status=2).stderr)
        self.assertEqual((read("index.html"), len(os.listdir())), ("-1", 2))
