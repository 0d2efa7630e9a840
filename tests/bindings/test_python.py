"""The package in place, with NumPy alone."""

import ctypes
import gc
import inspect
import os
import pickle
import re
import signal
import sys
import threading
import warnings
import weakref
from contextlib import redirect_stderr
from fractions import Fraction
from io import StringIO
from pathlib import Path
from unittest import mock

import numpy as np
from common import STUDY, BindingCase, flag_of, import_in_place
from support import ROOT, read, write

msstab = import_in_place()
c = msstab._library


def em_radius(drift, noises, step):
    mean = np.eye(len(drift)) + step * drift
    moments = np.kron(mean.conj(), mean) + step * sum(np.kron(b.conj(), b) for b in noises)
    return max(abs(np.linalg.eigvals(moments)))


class NoDrift(BindingCase):
    def test_each_commands_table_is_the_programs(self):
        study = msstab.load(write("study.yaml", STUDY))
        for command, options in self.cases():
            with self.subTest(command), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                table = getattr(msstab if command == "schemes" else study, command)(**options)
                self.assertEqual([(str(w.message), w.category, w.filename) for w in caught],
                                 [(w, msstab.ResultWarning, __file__) for w in table.warnings])
                self.assert_as_the_program(command, options, dict(table), table.warnings)

    def test_texts_and_figures_are_the_programs(self):
        self.assertEqual(msstab.schemes("sri1"), self.msstab("schemes", "sri1").stdout)
        self.assertEqual(msstab.init(), self.msstab("init").stdout)
        with self.assertRaises(msstab.InputError) as caught:
            msstab.init("heat")
        self.assertEqual("msstab: " + str(caught.exception) + "\n",
                         self.msstab("init", "heat", status=2).stderr)
        study = msstab.parse(STUDY)
        study.boundary(resolution=8).plot("figure.gp")
        ours = read("figure.gp")
        done = self.msstab("boundary", write("study.yaml", STUDY), "--resolution=8",
                           "--plot=figure.gp", "--format=table")
        self.assertEqual(ours, read("figure.gp"))
        study.boundary(resolution=8, plot="figure.gp").save("table", "table")
        self.assertEqual((ours, read("table")), (read("figure.gp"), done.stdout))

    def test_methods_and_keywords_are_the_commands_and_flags(self):
        def flags_of(*command):
            return set(re.findall(r"^  (--[\w-]+)", self.msstab(*command, "-h").stdout, re.M))

        def keywords_of(function):
            names = set(inspect.signature(function).parameters) - {"self", "options", "name"}
            return {flag_of(name) for name in [*names, "schemes", *msstab._options.COMMON]}

        flags = {command: flags_of(command) for command in self.commands()}
        # Table.save, the warnings' filters, help() and __version__ stand for these.
        elsewhere = {"--output", "--format", "--quiet", "--help", "--version"}
        # The header may name an option before the program has its flag.
        unflagged = {flag_of(name) for name, _ in c.Options._fields_}.difference(*flags.values())
        methods = {name for name in vars(msstab.Study) if not name.startswith("_")}
        self.assertLessEqual(unflagged & set(map(flag_of, msstab._options.FIELDS)), {
            "--moment", "--prove", "--latex", "--certificate", "--time-limit"})
        self.assertEqual({name for name in methods if hasattr(c.library, f"mss_{name}")},
                         set(flags) - {"schemes", "init"})
        for command in set(flags) - {"init"}:
            for owner in (msstab.Study, msstab):
                if hasattr(owner, command):
                    self.assertEqual(keywords_of(getattr(owner, command)) - unflagged,
                                     flags[command] - elsewhere, command)

    def test_each_keyword_reaches_the_options(self):
        for owner, name in [(msstab._study, name) for name in vars(msstab.Study)] + [
                (msstab._catalogue, "analyse")]:
            function = getattr(msstab.Study if owner is msstab._study else owner, name)
            if not name.startswith("_"):
                given = {key: key for key in inspect.signature(function).parameters
                         if key not in ("self", "options")}
                with mock.patch.object(owner, "run_job") as run_job:
                    function(*[msstab.Study(drift=-1)] * (owner is msstab._study), **given)
                self.assertEqual(run_job.call_args.args[::2], (name, given))
                self.assertLessEqual(set(given), set(msstab._options.FIELDS))

    def test_the_declarations_are_the_headers(self):
        header = re.sub(r"/\*.*?\*/", "", read(ROOT / "include/msstab/msstab.h"), flags=re.S)
        body = re.search(r"struct mss_options \{(.*?)\}", header, re.S)[1]
        self.assertEqual([name for name, _ in c.Options._fields_], re.findall(r"(\w+)[,;]", body))
        plain = {ctypes.c_double: "double", ctypes.c_int: "int", ctypes.c_size_t: "size_t",
                 ctypes.c_uint64: "uint64_t",
                 ctypes.c_char_p: "const char *", ctypes.c_void_p: "void *",
                 c.Progress: "mss_progress *"}
        claims = [f"sizeof(mss_options) == {ctypes.sizeof(c.Options)}",
                  f"sizeof(mss_error) == {ctypes.sizeof(c.Message)}"]
        for name, kind in c.Options._fields_:
            in_c = plain.get(kind) or plain[kind._type_] + " const *"
            claims += [f"offsetof(mss_options, {name}) == {getattr(c.Options, name).offset}",
                       f"_Generic(MSS_OPTIONS.{name}, {in_c}: 1, default: 0)"]
        claims += [f"MSS_{name} == {value}" for name, value in vars(c).items()
                   if name.isupper() and isinstance(value, int)]
        write("claims.c", "#include <msstab/msstab.h>\n"
              + "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims))
        self.call("gcc", "-std=c11", "-fsyntax-only", f"-I{ROOT}/include", "claims.c")
        for name, prototype in c.PROTOTYPES.items():
            arguments = re.search(rf"\b{name}\((.*?)\);", header, re.S)[1]
            self.assertEqual(len(prototype) - 1, len(arguments.split(",")) - (arguments == "void"))

    def test_the_system_packages_are_those_of_deps(self):
        packages = self.call("sh", ROOT / "tools/deps.sh", "--list", "build").stdout.split()
        self.assertEqual({need.package for need in msstab._system.NEEDS},
                         {name for name in packages if name.endswith("-dev")} - {"libc6-dev"})

    def test_the_manuals_examples_run(self):
        names = {}
        with warnings.catch_warnings():
            warnings.simplefilter("error", msstab.ResultWarning)
            for block in re.findall(r"^```python\n(.*?)^```", read(ROOT / "docs/bindings.md"),
                                    re.M | re.S):
                if "matplotlib" not in block:
                    exec(block, names)
        self.assertTrue(Path("region.pdf").read_bytes().startswith(b"%PDF"))


class Input(BindingCase):
    def test_arrays_of_every_form_give_the_radius_of_their_kronecker_matrix(self):
        random = np.random.default_rng(1)
        for d in (1, 3, 17):
            a, b = random.normal(size=(2, d, d))
            forms = [a, a + 1j * b, np.asfortranarray(a), a[::-1].T, a.astype(">f4"), a > 0,
                     (3 * a).astype(np.int8), a.astype(np.float16), a.astype(np.longdouble),
                     (a - 1j * b).astype(np.complex64), np.repeat(a, 2, axis=1)[:, ::2], a.tolist(),
                     list(a), a.astype(object), np.ma.array(a)]
            for form in forms if d < 17 else forms[:11:2] + forms[11:]:
                table = msstab.Study(drift=form, noise=np.array([b, b.T]), step=0.1).radius("em")
                matrix = np.array(form, complex)
                matrix = matrix if matrix.imag.any() else matrix.real
                self.assertAlmostEqual(table["radius"][0] / em_radius(matrix, [b, b.T], 0.1), 1, 9)

    def test_every_bit_arrives(self):
        random = np.random.default_rng(2)
        for d in (4, 17):
            a = random.normal(size=(d, d)) * 10.0 ** random.integers(-20, 20, (d, d))
            a = a + 1j * a.T
            np.fill_diagonal(a, 0)
            start = np.eye(d)[0]
            for keys in ({"drift": a}, {"matrices": {"my_A": a}, "drift": "my_A"}):
                table = msstab.Study(**keys, simulation={"initial": start}).simulate(
                    "em", time=1, paths=1)
                self.assertEqual([table[f"x{k + 1}"][1] for k in range(d)], list(start + a[:, 0]))

    def test_arrays_stand_wherever_a_matrix_may(self):
        one = np.eye(20)
        study = msstab.Study(mass=2 * one, drift={"linear": -2 * one, "rest": -4 * one},
                             noise=[{"linear": one}, one], correlation=np.array([[1, .5], [.5, 1]]),
                             step=Fraction(1, 8), steps={"rate_error": 0.1}, title=None)
        self.assertAlmostEqual(study.radius("exact")["rate"][0], -6 + 3 / 4, 12)

    def test_text_stays_text(self):
        name = 'a "b" \\n, {c}: #d\x7f\u2028\u00e9\U0001f600\n<b>'
        study = msstab.Study(drift=-1, simulation={"observe": {name: "x1"}})
        table = study.expect("exact", time=1)
        self.assertEqual(set(table["name"]), {name})
        self.assertIn("&lt;b&gt;", table._repr_html_())

    def test_keys_replace_those_of_a_file(self):
        write("mine.yaml", msstab.schemes("em").replace("name: em", "name: mine"))
        study = msstab.load(ROOT / "regions/oscillator.yaml", drift=-np.eye(2), noise=[], step=0.5,
                            scheme_files=[Path("mine.yaml")])
        self.assertEqual(list(study.radius("mine")["radius"]), [0.25])
        with self.assertRaisesRegex(msstab.InputError, "give those again"):
            msstab.load(ROOT / "regions/heat.yaml", noise=np.eye(20))

    def test_bad_studies_name_their_key(self):
        big = np.eye(20)
        for keys, message in [
                ({"noise": [np.eye(3)]}, "^noise: .* size 3, but drift gives the equation 2"),
                ({"mass": big * np.nan}, r"^mass: entry \(1, 1\) is not finite"),
                ({"step": np.inf}, "^step: inf is not finite"),
                ({"noise": np.ma.array(big, mask=big)}, "^noise: .*masked"),
                ({"noise": {"function": lambda t, x: x}}, "^noise: a Python function cannot"),
                ({"noise": {1, 2}}, "^noise: a set cannot"),
                ({"noise": [[1, 2], [3]]}, "^noise: .*ragged"),
                ({"matrices": {"B": np.ones((2, 3))}}, "^matrices: B holds a 2 x 3 matrix"),
                ({"matrices": {"B": [["a"]]}}, "^matrices: B: .* only numbers"),
                ({"nose": 1}, "did you mean 'noise'"),
                ({"region": {"x": 1}}, "^region: ")]:
            with self.assertRaisesRegex(ValueError, message):
                msstab.Study(drift=-np.eye(2), **keys).radius()

    def test_bad_options_are_refused(self):
        study = msstab.parse(STUDY)
        for options in [{"paths": 0}, {"paths": -1}, {"paths": 1.5}, {"seed": 2**64}, {"time": 0},
                        {"time": np.nan}, {"schemes": []}, {"schemes": "em\0x"}, {"schemes": [1]},
                        {"set": "a=1"}, {"range": [1]}, {"by_paths": "no"}, {"progress": "yes"},
                        {"plot": "figure.jpg"}, {"scheme": "em"}, {"size": 3}, {"step": [1, 2]}]:
            with self.assertRaisesRegex(msstab.InputError, next(iter(options))):
                study.steps(**options)
        with self.assertRaises(OSError):
            study.boundary(plot="missing/figure.svg")
        with self.assertRaisesRegex(msstab.InputError, "no figure"):
            study.radius().plot()
        with self.assertRaises(TypeError):
            pickle.dumps(study)


class Results(BindingCase):
    def test_arrays_and_notebooks(self):
        study = msstab.parse(STUDY)
        grid = study.grid(size=(5, 4))
        self.assertEqual(grid.to_numpy().shape, (3, 2, 4, 5))
        self.assertEqual(list(grid.to_numpy().flat), list(grid["radius"]))
        self.assertEqual(grid._repr_html_().count("<tr>"), 22)
        self.assertIn("120 rows", repr(grid))
        self.assertIn("</svg>", grid.plot()._repr_svg_())
        mean = np.array([[0.75, 0.25], [0, 0.75]])
        np.testing.assert_allclose(study.matrix("em"), np.kron(mean, mean) + np.eye(4) / 16)
        with self.assertRaisesRegex(KeyError, "did you mean 'radius'"):
            grid["raduis"]

    def test_a_table_outlives_its_study_and_goes_with_its_last_reference(self):
        self.addCleanup(gc.enable)
        gc.disable()
        table = msstab.Study(drift=-3, noise=1, step=0.5).radius("em")
        self.assertAlmostEqual(table["radius"][0], 0.75, 14)
        for thread in threading.enumerate():
            if thread.name == "msstab":
                thread.join()
        handle = weakref.ref(table._handle)
        del table
        self.assertIsNone(handle())


class LongJobs(BindingCase):
    def interrupt(self, job, **options):
        """Ctrl-C comes from another thread, which shows that it runs meanwhile."""
        told = threading.Event()
        sender = threading.Thread(
            target=lambda: told.wait() and os.kill(os.getpid(), signal.SIGINT))
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        sender.start()
        with mock.patch.object(msstab._job, "PATIENCE_SECONDS", None), \
                self.assertRaises(KeyboardInterrupt):
            job(progress=lambda fraction: told.set(), **options)
        sender.join()

    def test_ctrl_c_ends_a_job_of_years(self):
        study = msstab.parse(STUDY)
        self.interrupt(study.moments, paths=1e15, estimator="plain")
        self.assertEqual(len(study.radius()), 3)

    def test_the_bar_shows_and_is_erased(self):
        class Terminal(StringIO):
            def isatty(self):
                return True

            def flush(self):
                if "%" in self.getvalue() and not self.getvalue().endswith("\r"):
                    raise KeyboardInterrupt

        with redirect_stderr(Terminal()), mock.patch.object(msstab._job, "QUIET_SECONDS", 0):
            with self.assertRaises(KeyboardInterrupt):
                msstab.parse(STUDY).expect(paths=1e15)
            self.assertRegex(sys.stderr.getvalue(), r"^\rexpect \[#* +\] +\d+% \d+:\d\d\r +\r$")
