"""The package with SciPy, pandas and matplotlib, each if it is there."""

import re
import unittest
import warnings
from importlib.util import find_spec

import numpy as np
from common import STUDY, BindingCase, import_in_place
from support import ROOT, read

msstab = import_in_place()


@unittest.skipUnless(find_spec("scipy"), "no SciPy")
class Sparse(BindingCase):
    def test_each_format_is_the_dense_matrix(self):
        from scipy import sparse
        for d in (3, 20):
            a = sparse.random(d, d, 0.3, random_state=d) - sparse.eye(d)
            twice = sparse.coo_matrix(([1, 2j], ([0, 0], [1, 1])), (d, d))
            for form in [twice, sparse.csr_array(a), a.astype(np.float32), (9 * a).astype(int),
                         *map(a.asformat, ["csc", "dia", "lil", "dok", "bsr"])]:
                radii = [msstab.Study(drift=matrix).radius("em")["radius"][0]
                         for matrix in (form, form.toarray())]
                self.assertEqual(*radii)

    def test_the_heat_equation_past_the_dense_limit(self):
        from scipy import sparse
        n = 6000
        second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (n, n)) * (n + 1) ** 2
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*ill-conditioned")
            rate = msstab.Study(drift=second, noise=[sparse.eye(n)]).radius("exact")["rate"][0]
        self.assertAlmostEqual(rate, 1 - 8 * (n + 1) ** 2 * np.sin(np.pi / 2 / (n + 1)) ** 2, 6)


@unittest.skipUnless(find_spec("pandas"), "no pandas")
class Frames(BindingCase):
    def test_frames_go_in_and_come_out(self):
        import pandas
        table = msstab.Study(drift=pandas.DataFrame([[-1, 5], [0, -2]])).radius(["exact", "em"])
        self.assertAlmostEqual(table["rate"][0], -2)
        self.assertEqual(table.to_pandas().to_dict("list"), {k: list(table[k]) for k in table})


@unittest.skipUnless(find_spec("matplotlib"), "no matplotlib")
class Axes(BindingCase):
    def axes(self, count=1):
        from matplotlib.figure import Figure
        return Figure().subplots(1, count)

    def test_ticks_are_on_the_stable_side(self):
        """Euler's scheme is stable inside the unit circle about -1."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        region = {"x": {"parameter": "a", "range": [-2.5, 0.5]},
                  "y": {"parameter": "b", "range": [-1.5, 1.5], "label": "$5 or $_"}}
        study = msstab.Study(parameters={"a": -1, "b": 0}, drift="a + b*i", region=region)
        ax = study.boundary("em").plot(ax=self.axes())
        self.assertEqual((ax.get_xlim(), ax.get_ylim()), ((-2.5, 0.5), (-1.5, 1.5)))
        ax.get_legend().remove()
        canvas = FigureCanvasAgg(ax.figure)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())[::-1].astype(int)
        rows, columns = np.nonzero(pixels[..., 2] - pixels[..., 0] > 50)
        x, y = ax.transData.inverted().transform(np.c_[columns, rows] + 0.5).T
        distances = np.hypot(x + 1, y)
        self.assertLess(distances.max(), 1.025)
        self.assertLess(distances.min(), 0.96)

    def test_labels_keep_their_mathematics(self):
        axes = [{"parameter": name, "range": [0, 1], "label": {"math": label}}
                for name, label in [("a", r"\sigma^2"), ("step", r"\text{5%} h_1")]]
        study = msstab.Study(parameters={"a": 0}, drift="-a", region=dict(zip("xy", axes)))
        ax = study.grid("em", size=2).plot(ax=self.axes())
        self.assertEqual((ax.get_xlabel(), ax.get_ylabel()), (r"$\sigma ^{2}$", "5% h_{1}"))
        with self.assertRaisesRegex(msstab.InputError, "without ax"):
            study.grid("em", size=2, plot_rate=True).plot(ax=ax)

    def test_each_figure_draws_its_panels(self):
        study = msstab.parse(STUDY)
        counts = {"grid": 6, "boundary": 2, "steps": 1, "moments": 2, "expect": 2, "verify": 2,
                  "simulate": 2, "converge": 1}
        for command, options in dict(reversed(self.cases())).items():
            if "--plot " in self.msstab(command, "-h").stdout:
                with self.subTest(command), warnings.catch_warnings():
                    warnings.simplefilter("ignore", msstab.ResultWarning)
                    table = getattr(study, command)(**options)
                    ax = table.plot(ax=self.axes(), panel=counts[command] - 1)
                    self.assertTrue(ax.has_data())
                    with self.assertRaisesRegex(msstab.InputError, "no panel"):
                        table.plot(ax=self.axes(), panel=counts[command])

    def test_panels_without_axes_or_curves_are_told_of(self):
        with self.assertWarnsRegex(msstab.ResultWarning, "has 2 panels"):
            ax = msstab.parse(STUDY).boundary("em", step=1e3).plot(ax=self.axes())
        self.assertEqual((ax.get_title(), ax.get_yscale()), ("b = 0", "log"))
        self.assertIn("em is not stable throughout", ax.get_legend_handles_labels()[1])

    def test_the_manuals_example_runs(self):
        import matplotlib
        matplotlib.use("agg")
        names = {}
        exec("".join(re.findall(r"^```python\n(.*?)^```", read(ROOT / "docs/bindings.md"),
                                re.M | re.S)), names)
        self.assertEqual([ax.get_title() for ax in names["axes"]], ["ω²h = π", "ω²h = 10π"])
