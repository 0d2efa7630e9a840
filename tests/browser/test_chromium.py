"""The page of `run`, as headless Chromium builds and draws it."""

import html
import json
import os
import re
from pathlib import Path

from support import OSCILLATOR, Case, read, write
from test_page import MARKUP, STUDY, TAGS

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         *(["--no-sandbox"] if os.geteuid() == 0 else [])]

# The page has no script, so one round it looks in. Nothing else of the run is within its reach.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><output></output>
<script>
function look(frame) {
  const page = frame.contentDocument, all = [...page.querySelectorAll("*")];
  document.querySelector("output").textContent = JSON.stringify({
    title: page.title, heading: page.querySelector("h1").textContent, text: page.body.innerText,
    study: page.querySelector("pre").textContent, tags: all.map(e => e.localName),
    attributes: all.flatMap(e => e.getAttributeNames()),
    images: [...page.images].map(image => image.naturalWidth),
    loaded: frame.contentWindow.performance.getEntriesByType("resource").map(e => e.name),
    broken: [...page.links].filter(a => !page.querySelector(a.getAttribute("href"))).length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth});
}
</script><iframe width="%d" onload="look(this)" srcdoc="%s"></iframe>"""


class Chromium(Case):
    def look_at(self, study, width):
        self.msstab("run", study, "--out=out", "--figures=gp", "--paths=100")
        probe = Path(write("probe.html", PROBE % (width, html.escape(read("out/index.html")))))
        os.mkdir("profile")
        done = self.call(os.environ.get("CHROMIUM", "chromium"), *FLAGS, "--user-data-dir=profile",
                         "--enable-logging=stderr", "--dump-dom", probe.resolve().as_uri())
        self.assertNotIn("CONSOLE", done.stderr)
        seen = json.loads(html.unescape(re.search("<output>(.*?)</output>", done.stdout).group(1)))
        self.assertEqual((seen["loaded"], seen["broken"], seen["overflow"]), ([], 0, 0))
        self.assertLessEqual(set(seen["tags"]), TAGS | {"tbody"})
        self.assertEqual([name for name in seen["attributes"] if name.startswith("on")], [])
        self.assertGreater(min(seen["images"]), 400)
        return seen

    def test_the_oscillator_shows_whole_on_a_narrow_screen(self):
        seen = self.look_at(OSCILLATOR, 400)
        self.assertEqual(len(seen["images"]), 2)
        for part in ("An Itô equation", "over-damps", "implicit-platen", "confirmed"):
            self.assertIn(part, seen["text"])

    def test_users_text_stays_text(self):
        seen = self.look_at(write("s.yaml", STUDY), 1000)
        self.assertEqual([seen["title"], seen["heading"], seen["study"]], [MARKUP, MARKUP, STUDY])
        self.assertEqual(len(seen["images"]), 3)
