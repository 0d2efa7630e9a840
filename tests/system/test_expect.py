"""`expect` and `steps --by-paths` from the command line."""

import csv
import json
import math
import os

from support import Case, read, write

PHASE = """calculus: stratonovich
drift: i
noise: i
step: 0.25
schemes: [exact, em]
simulation: {time: 1, paths: 500, observe: {"z, `touch made` \\"as is\\"": x1}}
"""


class Expect(Case):
    def test_names_stay_text_and_values_may_be_complex(self):
        study = write("s.yaml", PHASE)
        row = self.rows("expect", study, "--every=4", "--plot=f.svg")[1]
        self.assertEqual(list(row), ["scheme", "t", "name", "predicted", "estimate", "stderr"])
        self.assertEqual(row["name"], 'z, `touch made` "as is"')
        self.assertAlmostEqual(complex(row["predicted"].replace("i", "j")),
                               math.e**(1j - 0.5), delta=1e-14)
        self.assertIn("Im z, `touch made`", read("f.svg"))
        self.assertFalse(os.path.exists("made"))
        objects = json.loads(self.msstab("expect", study, "--format=json").stdout)
        self.assertEqual((objects[0]["name"], objects[0]["stderr"]), (row["name"], None))

    def test_run_includes_both(self):
        study = write("s.yaml", PHASE)
        self.msstab("run", study, "--out=out", "--figures=svg", "--by-paths")
        self.assertEqual(read("out/expect.csv"), self.msstab("expect", study).stdout)
        self.assertEqual(list(csv.DictReader(read("out/steps.csv").splitlines())),
                         self.rows("steps", study, "--by-paths"))
        self.assertIn("2 s.e.", read("out/expect.svg"))
        self.assertIn("a path blows up", read("out/steps.svg"))
