"""Figures, and what gnuplot may and may not do."""

import json
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

from support import NONNORMAL, Case, read, write

CIRCLE = """
parameters: {a: 0, w: 0}
drift: a + w*i
schemes: [implicit-platen]
region: {x: {parameter: a, range: [-1, 3], label: %s}, y: {parameter: w, range: [-2, 2]}}
title: %s
"""

SMALL = """
parameters: {a: -1e-5, s: 1e-5}
drift: a
noise: 100*s
region:
  x: {parameter: a, range: [-3e-5, 1e-5]}
  y: {parameter: s, range: [1e-5, 8e-5], scale: log}
title: %s
"""


def winding(polygon, x, y):
    turns = 0
    for (x0, y0), (x1, y1) in zip(polygon, polygon[1:]):
        if (y0 <= y) != (y1 <= y) and x0 + (y - y0) * (x1 - x0) / (y1 - y0) > x:
            turns += 1 if y1 > y0 else -1
    return turns


class Figures(Case):
    def test_run_writes_tables_scripts_and_each_medium(self):
        self.msstab("run", NONNORMAL, "--out=a/b", "--figures=svg,png,pdf,tex", "--paths=1000")
        os.chdir("a/b")
        for ending, start in {"csv": b"scheme,", "png": b"\x89PNG", "pdf": b"%PDF"}.items():
            self.assertTrue(Path(f"boundary.{ending}").read_bytes().startswith(start))
        self.assertIn("σ²h", read("boundary.svg"))
        self.assertIn(r"$\sigma$$^2$h", read("boundary.tex"))
        self.assertIn("{boundary-graphics}", read("boundary.tex"))
        self.assertTrue({"boundary-graphics.pdf", "moments.svg", "moments-2.csv"}
                        <= set(os.listdir()))
        self.assertEqual(read("verify.csv").count("confirmed"), 8)
        drawn = read("boundary.svg")
        os.remove("boundary.svg")
        self.assertEqual(self.call("gnuplot", "boundary.gp").stderr, "")
        self.assertEqual(read("boundary.svg"), drawn)

    def test_the_outside_of_a_circle_is_shaded(self):
        self.msstab("boundary", write("s.yaml", CIRCLE % ("a", "b")), "--plot", "circle.gp")
        block = re.search(r'stable side"\n.*\n((?:.+\n)+)', read("circle.gp")).group(1)
        polygon = [tuple(map(float, line.split())) for line in block.splitlines()]
        self.assertEqual([winding(polygon, x, y) for x, y in [(1.1, 0.1), (-0.5, 0.1), (2.5, 1.5)]],
                         [0, 1, 1])

    def test_users_text_stays_text(self):
        for text in ["`touch ran`", '"; system "touch ran"; "', "''; system 'touch ran' #",
                     "@x {/*2 a}_b^c &{d} ~e \\101 %s $1 <&>", "1\nsystem 'touch ran'",
                     "&#x3c; &#xZ ]]> \\U+221E $a_1^2$ {@~}"]:
            study = write("s.yaml", CIRCLE % (json.dumps(text), json.dumps(text)))
            for name in ("|touch ran.svg", "`touch ran`.tex", "|touch ran;.gp"):
                self.msstab("boundary", study, "--plot", name)
            self.call("gnuplot", "./|touch ran;.gp")
            self.assertFalse(os.path.exists("ran"))
            shown = "".join(ElementTree.parse("|touch ran.svg").getroot().itertext())
            self.assertEqual(shown.count(text.replace("\n", " ")), 2)

    def test_mathematics_is_raised_and_the_rest_stays_text(self):
        label = r"""{math: '`touch ran` "@a_b <&> $\lambda^{`touch ran`@"}$'}"""
        study = write("s.yaml", CIRCLE % (r"{math: '\sigma_1^2'}", label))
        for name in ("m.svg", "m.tex"):
            self.msstab("boundary", study, "--plot", name, "--resolution=4")
        self.assertFalse(os.path.exists("ran"))
        root = ElementTree.parse("m.svg").getroot()
        self.assertIn('`touch ran` "@a_b <&> λ`touch ran`@"', "".join(root.itertext()))
        self.assertLessEqual({"1", "2"}, {part.text for part in root.iter() if part.get("dy")})
        self.assertIn(r"$\sigma _{1}^{2}$", read("m.tex"))

    def test_legends_explain_bands_orders_and_rates(self):
        study = write("s.yaml", CIRCLE % ("a", "b") + "noise: 0.5\n"
                      "convergence: {strong: {steps: [1/8, 1/16], paths: 200}}")
        for expected, *command in [
                ("faithful rates, ± 10%", "steps", "--rate-error=0.1", "--set=a=-1"),
                ("Implicit Platen: order", "converge"),
                ("rate, ln(radius)/h", "grid", "--size=5x5", "--plot-rate")]:
            self.msstab(*command, study, "--plot=f.svg")
            self.assertIn(expected, read("f.svg"))
        self.assertIn("--plot FILE", self.msstab("grid", study, "--plot-rate", status=2).stderr)

    def test_error_bars_end_within_the_range(self):
        """gnuplot 6 drops the point of one that does not."""
        study = write("s.yaml", "drift: -1\nnoise: 1\nschemes: [platen2]\n"
                      "convergence: {weak: {steps: [1/4, 1/8, 1/16, 1/32], paths: 200}}")
        rows = self.rows("converge", study, "--plot=bars.gp")
        low, high = map(float, re.search(r"set yrange \[(.*):(.*)]", read("bars.gp")).groups())
        lines = re.search(r"\$data_1_1 << END\n(.*?)END", read("bars.gp"), re.S).group(1)
        self.assertEqual(len(lines.splitlines()), 4)
        self.assertTrue(any(float(row["error"]) < 2 * float(row["stderr"]) for row in rows))
        for line in lines.splitlines():
            _, error, lower, upper = map(float, line.split())
            self.assertTrue(low < lower < error < upper < high, line)

    def test_each_figure_has_its_own_second_file(self):
        study = write("s.yaml", CIRCLE % ("a", "b"))
        stems = ["λ", "σ", "a b", "a-b", "a+20b", "n" * 240 + "1", "n" * 240 + "2"]
        for name in [f"{stem}.tex" for stem in stems] + ["λ.TEX", "λ.gp", "σ.gp"]:
            self.msstab("boundary", study, "--plot", name, "--resolution=4")
        self.assertEqual(len(list(Path().glob("*-graphics.pdf"))), len(stems) + 1)
        self.assertIn("{λ-graphics}", read("λ.tex"))
        self.assertIn('set output "σ.svg"', read("σ.gp"))

    def draw_for_latex(self, title):
        os.mkdir("figures")
        self.msstab("boundary", write("s.yaml", SMALL % json.dumps(title, ensure_ascii=False)),
                    "--plot", "figures/λ v1.2.tex", "--resolution=4")
        return read("figures/λ v1.2.tex")

    def test_latex_gets_powers_of_ten_and_commands(self):
        source = self.draw_for_latex("ϵϕ≈∂⁴漢")
        self.assertNotRegex(source, r"\de[-+]\d")
        for part in (r"$-2\cdot10^{-5}$", r"$5\cdot10^{-5}$", r"\CurrentFilePath/",
                     r"$\epsilon$$\phi$$\approx$$\partial$$^4$\msstabchar{漢}{6F22}"):
            self.assertIn(part, source)

    def test_pdflatex_takes_any_label_from_a_subfolder(self):
        if not shutil.which("pdflatex"):
            self.skipTest("no pdflatex")
        self.draw_for_latex("ϵ ϕ ≈ ∂ x⁴ s⁻¹ aᵢ é Ж 漢 \u03a2 😀 & 50% #1 \\end{x}")
        title = r"""{math: '\frac{\sqrt h}{\hat x''_1} \ln\mathbb E σ²^2 \text{5% é-#} \le 1'}"""
        self.msstab("boundary", write("s.yaml", SMALL % title), "--plot=math.tex", "--resolution=4")
        write("paper.tex", r"\documentclass{article}\usepackage{graphicx,color}\begin{document}"
              r"\input{figures/λ v1.2.tex}\input{math}\end{document}")
        self.call("pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex")
        self.assertIn(b"U+6F22", Path("paper.log").read_bytes())

    def test_without_gnuplot_the_numbers_are_still_written(self):
        study = write("s.yaml", CIRCLE % ("a", "b"))
        done = self.msstab("run", study, "--out=out", status=1, env={"PATH": "/nonexistent"})
        self.assertIn("install", done.stderr)
        self.assertEqual(sorted(os.listdir("out")),
                         ["boundary.csv", "boundary.gp", "index.html", "radius.csv"])

    def test_a_failing_gnuplot_leaves_the_old_figure(self):
        for body in ("echo '<svg></svg>'; echo broken >&2; exit 1", "echo '<svg>'"):
            os.chmod(write("gnuplot", f"#!/bin/sh\n{body}\n"), 0o755)
            done = self.msstab("boundary", NONNORMAL, "--plot", write("old.svg", "old"), status=1,
                               env={"PATH": os.getcwd()})
            self.assertIn("gnuplot failed", done.stderr)
            self.assertEqual(read("old.svg"), "old")
