"""No output destroys anything, and none is refused after the work."""

import os
import signal
import subprocess
import time
from pathlib import Path

from support import NONNORMAL, PROGRAM, Case, read, write

ENDLESS = "--paths=1e14"  # a refusal that came after the work would never come
STUDY = """
parameters: {a: 1, s: 1}
matrices: {A: A.csv}
scheme-files: [own.yaml]
drift: a*A
noise: s
"""


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


class Inputs(Case):
    def setUp(self):
        super().setUp()
        self.inputs = [write("s.yaml", STUDY), write("A.csv", "-1"),
                       write("own.yaml", self.msstab("schemes", "em").stdout),
                       write("extra.yaml", self.msstab("schemes", "heun").stdout)]

    def refused(self, command, *arguments, **options):
        before = snapshot()
        self.msstab(command, "s.yaml", "--scheme-file=extra.yaml", ENDLESS, *arguments, status=2,
                    **options)
        self.assertEqual(snapshot(), before)

    def test_no_flag_replaces_an_input_by_any_name(self):
        for name in self.inputs:
            self.refused("moments", "--output", f"./{name}")
            for link in os.symlink, os.link:
                for flag in "--output", "--plot", "--checkpoint":
                    link(name, "link.svg")
                    self.refused("moments", flag, "link.svg")
                    os.remove("link.svg")
            with open(name, "a", encoding="utf-8") as stream:
                self.refused("moments", stdout=stream)
        os.symlink("A.csv", "figure-graphics.pdf")
        self.refused("moments", "--plot=figure.tex")

    def test_no_output_replaces_another(self):
        os.symlink("new.svg", "link.svg")
        for first, second in (("--output", "--plot"), ("--output", "--checkpoint"),
                              ("--plot", "--checkpoint")):
            for name in "./new.svg", "link.svg":
                self.refused("moments", first, "new.svg", second, name)
        self.refused("moments", "--plot=f.tex", "--output=f-graphics.pdf")
        self.refused("moments", "--plot=f.tex", "--checkpoint=f-graphics.pdf")
        self.msstab("moments", "s.yaml", "--paths=9", "--output=/dev/null",
                    "--checkpoint=/dev/null")

    def test_run_checks_all_its_files_first(self):
        write("s.yaml", STUDY + "simulation: {time: 1}")
        self.refused("run", "--out=out", "--output=out/moments.csv")
        for name in "radius.csv", "moments.gp", "moments.png", "moments-graphics.pdf":
            for target in "../A.csv", "moments.csv":
                os.symlink(target, f"out/{name}")
                self.refused("run", "--out=out", "--figures=png,tex")
                os.remove(f"out/{name}")
        os.mkdir("out/moments.svg")
        self.msstab("run", "s.yaml", "--out=out", ENDLESS, status=1)

    def test_a_template_replaces_no_other_text(self):
        before = snapshot()
        for command in (["init"], ["schemes", "platen"], ["schemes", "--scheme-file=own.yaml"]):
            self.msstab(*command, "--output=own.yaml", status=2)
        self.assertEqual(snapshot(), before)
        for name in "new.yaml", "new.yaml", write("empty.yaml", ""):
            self.msstab("init", "--output", name)
            self.assertEqual(read(name), self.msstab("init").stdout)


class Targets(Case):
    def setUp(self):
        super().setUp()
        self.result = self.msstab("radius", NONNORMAL).stdout

    def test_an_open_file_is_written_where_it_stands(self):
        os.symlink("/dev/stdout", "link")
        for mode in "a", "w":
            with open(write("log", ""), mode, encoding="utf-8", buffering=1) as log:
                names = ["/dev/stdout", f"/dev/fd/{log.fileno()}", "/proc/self/fd/1", "link"]
                for name in names:
                    log.write("before\n")
                    self.msstab("radius", NONNORMAL, "--output", name, stdout=log,
                                pass_fds=[log.fileno()])
            self.assertEqual(read("log"), f"before\n{self.result}" * len(names))

    def test_a_descriptor_that_cannot_be_written_is_refused(self):
        with open(write("data", "kept"), encoding="utf-8") as data:
            for name in "/dev/stdin", "/dev/fd/99":
                self.msstab("moments", NONNORMAL, ENDLESS, "--output", name, stdin=data, status=1)
        self.assertEqual(read("data"), "kept")

    def test_a_pipe_stays_one_and_is_no_checkpoint(self):
        os.mkfifo("pipe")
        self.msstab("moments", NONNORMAL, "--checkpoint=pipe", status=2)
        with subprocess.Popen([PROGRAM, "radius", NONNORMAL, "--output=pipe"]):
            self.assertEqual(read("pipe"), self.result)
        self.assertTrue(Path("pipe").is_fifo())

    def test_links_are_written_through(self):
        os.mkdir("folder")
        os.symlink("folder/second", "first")
        os.symlink("result.csv", "folder/second")
        for _ in ("dangling", "not dangling"):
            self.msstab("radius", NONNORMAL, "--output=first")
            self.assertEqual(read("folder/result.csv"), self.result)
            self.assertTrue(os.path.islink("first") and os.path.islink("folder/second"))
            write("folder/result.csv", "old")
        for name, target in ("loop", "loop"), ("astray", "missing/file"):
            os.symlink(target, name)
            self.msstab("moments", NONNORMAL, ENDLESS, "--output", name, status=1)
            self.assertEqual(os.readlink(name), target)

    def test_an_unwritable_folder_is_noticed_first(self):
        """The files are writable, but not their folder. Root gives up its right to ignore that."""
        mortal = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
        os.mkdir("locked")
        write("locked/old.svg", "")
        os.chmod("locked", 0o555)
        for flag in "--output", "--plot", "--checkpoint":
            done = self.call(*mortal, PROGRAM, "moments", NONNORMAL, ENDLESS, flag,
                             "locked/old.svg", status=1)
            self.assertIn("no file can be made in", done.stderr)

    def test_a_file_is_synced_before_its_rename_and_its_folder_after(self):
        write("spy.c", r"""
            #include <fcntl.h>
            #include <sys/stat.h>
            #include <unistd.h>
            int renameat(int, const char *, int, const char *);
            int fsync(int file) {
                struct stat facts;
                fstat(file, &facts);
                return write(2, S_ISDIR(facts.st_mode) ? "D" : facts.st_size ? "F" : "?", 1) - 1;
            }
            int rename(const char *from, const char *to) {
                return write(2, "R", 1) - 1 + renameat(AT_FDCWD, from, AT_FDCWD, to);
            }""")
        self.call("gcc", "-shared", "-fPIC", "spy.c", "-o", "spy.so")
        done = self.msstab("moments", NONNORMAL, "--paths=100", "--quiet", "--checkpoint=saved",
                           "--output=out.csv", env={"LD_PRELOAD": "./spy.so"})
        self.assertRegex(done.stderr, "^(FRD){2,}$")


class Interrupts(Case):
    def start(self, *arguments, until, **options):
        process = self.enterContext(subprocess.Popen([PROGRAM, *arguments], **options))
        self.addCleanup(process.kill)
        while not any(until()) and process.poll() is None:
            time.sleep(0.001)
        return process

    def test_a_long_write_is_given_up(self):
        def writing():
            try:
                return [path.stat().st_size for path in Path().glob(".msstab-*")]
            except FileNotFoundError:  # the trial file, before the work
                return []

        process = self.start("grid", NONNORMAL, "--size=1000", "--scheme=em", "--output",
                             write("old.json", "old"), until=writing)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual((os.listdir(), os.path.getsize("old.json")), (["old.json"], 3))

    def test_gnuplot_is_not_waited_for(self):
        os.chmod(write("gnuplot", f"#!/bin/sh\n: >'{os.getcwd()}/began'\nexec sleep 100\n"), 0o755)
        process = self.start("steps", NONNORMAL, "--plot=a.svg", "--output=/dev/null",
                             until=lambda: Path().glob("began"),
                             env={"PATH": f"{os.getcwd()}:{os.defpath}", "TMPDIR": os.getcwd()})
        process.terminate()
        self.assertEqual(process.wait(timeout=50), -signal.SIGTERM)
        self.assertEqual(sorted(os.listdir()), ["began", "gnuplot"])
