"""Certificates, the proofs in the manual, and machines without Z3."""

import os
import re

from support import NONNORMAL, ROOT, Case, read, write


class Exact(Case):
    def test_z3_confirms_the_certificate(self):
        self.msstab("analyse", "theta-maruyama:theta=1/2", "em", "setd1", "--certificate", "c.smt2")
        self.assertEqual(self.call("z3", "c.smt2").stdout.split(),
                         ["unsat", "unsat", "sat", "unsat", "unsat"])

    def test_the_certificate_replaces_no_input_or_output(self):
        text = self.msstab("schemes", "em").stdout.replace("name: em", "name: own")
        write("own.yaml", text)
        self.msstab("analyse", "--scheme-file", "own.yaml", "--certificate", "own.yaml", status=2)
        self.msstab("analyse", "em", "--output", "c", "--certificate", "c", status=2)
        self.assertEqual((read("own.yaml"), os.listdir()), (text, ["own.yaml"]))

    def test_without_z3_only_a_yes_is_missing(self):
        done = self.msstab("analyse", "split-step", "em", "--certificate", "c.smt2",
                           env={**os.environ, "PATH": os.getcwd()})
        self.assertIn("split-step,a-stable,undecided", done.stdout)
        self.assertIn("em,a-stable,no", done.stdout)
        self.assertIn("z3, which was not found", done.stderr)
        self.assertEqual(self.call("z3", "c.smt2").stdout.split(), ["unsat", "unsat", "sat"])

    def test_the_preprints_page_has_proved_enclosures(self):
        claims = re.findall(r"^\| `([\w-]+)`.*\| −(\d) \| ([\d.]+) \| ([\d.]+) \|$",
                            read(ROOT / "docs/preprint.md"), re.M)
        self.assertEqual(len(claims), 3)
        for scheme, size, low, high in claims:
            row, = self.rows("radius", NONNORMAL, "--prove", "--scheme", scheme,
                             "--set", f"lambda=-{size}")
            self.assertTrue(float(low) <= float(row["low"]) < float(row["high"]) <= float(high))
