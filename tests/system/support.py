"""What the tests of the built program share."""

import csv
import os
import pty
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MSSTAB_BUILD", ROOT / "build"))
PROGRAM = str(BUILD / "msstab")
NONNORMAL = str(ROOT / "regions/nonnormal.yaml")
OSCILLATOR = str(ROOT / "regions/oscillator.yaml")


class Case(unittest.TestCase):
    """Each test has an empty folder as its working directory."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def call(self, *command, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        options.setdefault("timeout", 300)
        done = subprocess.run(command, stderr=subprocess.PIPE, encoding="utf-8", **options)
        self.assertEqual(done.returncode, status, f"{command}\n{done.stderr}")
        return done

    def msstab(self, *arguments, **options):
        return self.call(PROGRAM, *arguments, **options)

    def rows(self, *arguments):
        return list(csv.DictReader(self.msstab(*arguments).stdout.splitlines()))


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def read(name):
    return Path(name).read_text(encoding="utf-8")


def on_terminal(*arguments):
    """Starts msstab on a terminal. Returns the process and the terminal's other end."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen([PROGRAM, *arguments], stdout=theirs, stderr=theirs)
    os.close(theirs)
    return process, ours


def read_terminal(terminal, until=None):
    seen = b""
    try:
        while not (until and until.encode() in seen) and (more := os.read(terminal, 4096)):
            seen += more
    except OSError:
        pass  # the other end was closed
    return seen.decode()
