"""The manual's commands and examples work, and it leaves nothing out."""

import os
import re
import shutil
import sys

from support import BUILD, ROOT, Case, read, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Manual(Case):
    def test_commands_run(self):
        """Blocks marked `console` run, with `yaml` blocks that start '# NAME' as files."""
        shutil.copytree(ROOT / "regions", "regions")
        os.symlink(BUILD, "build")
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        commands = 0
        for page in PAGES:
            for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", read(page), re.M | re.S):
                if kind == "yaml" and (name := re.match(r"# (\S+\.yaml)\n", block)):
                    write(name.group(1), block)
                for entry in re.split(r"^\$ ", block, flags=re.M)[1:] if kind == "console" else []:
                    command, _, shown = entry.partition("\n")
                    done = self.call("sh", "-c", command + (" --format table" if shown else ""),
                                     env=environment)
                    self.assert_shown(shown, done.stdout, command)
                    commands += 1
        self.assertGreater(commands, 15)

    def assert_shown(self, shown, printed, command):
        """The manual rounds numbers, and may stop early."""
        self.assertLessEqual(len(shown.split()), len(printed.split()), command)
        for short, full in zip(shown.split(), printed.split()):
            if short != full:
                self.assertAlmostEqual(float(short), float(full), msg=command,
                                       delta=1e-3 * abs(float(full)))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`]*`", "", read(page), flags=re.S)
            for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")

    def test_each_command_and_flag_is_documented(self):
        commands = re.findall(r"^  (\w+) ", self.msstab("--help").stdout, re.M)
        flags = {flag for command in commands
                 for flag in re.findall(r"^  (--[\w-]+)", self.msstab(command, "-h").stdout, re.M)}
        self.assertGreater(len(flags), 20)
        for name in ("docs/commands.md", "docs/msstab.1"):
            text = read(ROOT / name).replace("\\-", "-")
            self.assertEqual([word for word in [*commands, *flags] if word not in text], [], name)

    def test_each_scheme_and_function_is_documented(self):
        schemes = [f"`{row['scheme']}`" for row in self.rows("schemes")]
        self.assertEqual([s for s in schemes if s not in read(ROOT / "docs/schemes.md")], [])
        names = re.findall(r"MSS_API [^(;]*?(mss_\w+)[(;]", read(ROOT / "include/msstab/msstab.h"))
        self.assertEqual([name for name in names if name not in read(ROOT / "docs/api.md")], [])

    def test_init_gives_working_studies(self):
        names = self.msstab("init", "?", status=2).stderr.split("choose from ")[1].split()
        for name in names:
            write("study.yaml", self.msstab("init", name.strip(",")).stdout)
            self.assertGreater(len(self.rows("radius", "study.yaml")), 0)

    def test_completion_offers_commands_flags_and_schemes(self):
        for words, expected in {"bo": "boundary", "steps s.yaml --rat": "--rate-error",
                                "radius s.yaml --scheme platen15-d": "platen15-dsl"}.items():
            script = (f". {ROOT}/tools/completion.bash; COMP_WORDS=({BUILD}/msstab {words}); "
                      "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _msstab; echo ${COMPREPLY[@]}")
            self.assertEqual(self.call("bash", "-c", script).stdout.strip(), expected)

    def test_a_locale_with_decimal_commas_changes_nothing(self):
        if not os.path.exists("/usr/share/i18n/locales/de_DE"):
            self.skipTest("no locale sources")
        self.call("localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./comma")
        script = f"""
import ctypes, locale
locale.setlocale(locale.LC_ALL, "comma")
assert locale.localeconv()["decimal_point"] == ","
mss = ctypes.CDLL("{BUILD}/libmsstab.so")
study, table = ctypes.c_void_p(), ctypes.c_void_p()
assert mss.mss_study_load(b"{ROOT}/regions/oscillator.yaml", ctypes.byref(study), None) == 0
assert mss.mss_boundary(study, None, ctypes.byref(table), None) == 0
assert mss.mss_table_plot(table, b"german.gp", None) == 0
assert mss.mss_table_save(table, 0, b"german.csv", None) == 0
"""
        self.call(sys.executable, "-c", script, env={**os.environ, "LOCPATH": os.getcwd()})
        german = read("german.gp")
        done = self.msstab("boundary", ROOT / "regions/oscillator.yaml", "--plot=german.gp")
        self.assertEqual((read("german.csv"), german), (done.stdout, read("german.gp")))
