"""Each way to install gives a package that draws the paper's figure, away from the checkout."""

import os
import shutil
import sys
from pathlib import Path

from support import OSCILLATOR, ROOT, Case, write

DRAW = """
import msstab, sys
assert msstab.__file__.startswith(sys.prefix), msstab.__file__
assert msstab._library.library._name.startswith(sys.prefix)
msstab.parse(msstab.init("oscillator")).boundary().plot("ours.png")
"""


class Pip(Case):
    def setUp(self):
        super().setUp()
        self.environment = {name: value for name, value in os.environ.items()
                            if name not in ("PYTHONPATH", "MSSTAB_LIBRARY")}
        shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(
            ".git", "build", "dist", "figures", "*.egg-info"))

    def pip_install(self, what, **options):
        """The system's NumPy and setuptools serve, so that no network is needed."""
        self.call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        return self.run_python("-m", "pip", "install", "--no-index", "--no-build-isolation",
                               "--no-cache-dir", what, **options)

    def run_python(self, *arguments, python="venv/bin/python", **options):
        return self.call(python, *arguments, env=self.environment, timeout=1800, **options)

    def build(self, kind):
        self.run_python("-m", "build", "--no-isolation", kind, "--outdir", ".", "source",
                        python=sys.executable)
        return next(Path().glob("msstab-*")).resolve()

    def assert_draws(self):
        shutil.rmtree("source")
        self.run_python("-c", DRAW)
        self.msstab("boundary", OSCILLATOR, "--plot", "theirs.png")
        self.assertEqual(Path("ours.png").read_bytes(), Path("theirs.png").read_bytes())

    def test_a_wheel(self):
        wheel = self.build("--wheel")
        self.assertRegex(wheel.name, "py3-none-linux")
        self.pip_install(wheel)
        self.assert_draws()
        # As on a machine without ARPACK.
        library = next(Path("venv").glob("lib/*/site-packages/msstab/libmsstab.so"))
        library.write_bytes(library.read_bytes().replace(b"libarpack.so.", b"libarpack.no."))
        self.assertRegex(self.run_python("-c", "import msstab", status=1).stderr,
                         "ImportError: .*needs ARPACK.* libarpack2-dev")

    def test_the_source_archive(self):
        self.pip_install(self.build("--sdist"))
        self.assert_draws()

    def test_a_git_url(self):
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
            self.call("git", "-c", "user.name=Test", "-c", "user.email=test@localhost", *words,
                      cwd="source")
        self.pip_install("git+" + Path("source").resolve().as_uri())
        self.assert_draws()

    def test_missing_headers_are_named_with_their_packages(self):
        os.mkdir("lacking")
        for header in ("yaml.h", "matio.h"):
            write(f"lacking/{header}", "#error missing\n")
        self.environment["CPPFLAGS"] = f"-I{os.getcwd()}/lacking"
        self.assertRegex(self.pip_install("./source", status=1).stderr,
                         "needs LibYAML, matio; .* apt install libyaml-dev libmatio-dev")
