"""What the tests of the bindings share: a case of each command, and the program's answers."""

import csv
import math
import os
import re
import sys

from support import BUILD, ROOT, Case

STUDY = """
title: 'A "title", $(with) `all` sorts'
parameters: {a: -1, s: 0.5, b: 1}
drift: [a b; 0 a]
noise: [s*I]
step: 0.25
schemes: [exact, em, platen-dsl]
region:
  x: {parameter: a, range: [-9, 0]}
  y: {parameter: s, range: [0.1, 3], scale: log}
  panels: {b: [0, 2]}
simulation: {time: 1, paths: 256, observe: {'1': x1, 'the "sum", λ': x1 + i*x2}}
convergence: {strong: {steps: [2^-2, 2^-3, 2^-4], schemes: [em]}, weak: {steps: [2^-2, 2^-3]}}
"""

# Each command with options, by their names in Python. Every one of them changes the result.
CASES = [
    ("radius", {"schemes": ["em", "theta-maruyama:theta=0.5"], "set": {"s": 1 / 3, "a": "-b*2"},
                "step": 0.1}),
    ("radius", {"set": {"a": 1e9, "s": 0}, "schemes": ["exact"]}),
    ("radius", {"schemes": ["em"], "prove": True}),
    ("matrix", {"schemes": ["em"], "set": {"a": -1 + 2j}}),
    ("grid", {"size": [4, 3], "threads": 1}),
    ("boundary", {"resolution": 8}),
    ("boundary", {"schemes": ["em"], "resolution": 4, "moments": [2, 4], "set": {"b": 0}}),
    ("steps", {"range": [0.01, 2], "rate_error": 0.1, "resolution": 8}),
    ("steps", {"schemes": ["em"], "range": [50, 60]}),
    ("steps", {"schemes": ["em"], "by_paths": True, "paths": 16, "time": 100, "range": [1, 4]}),
    ("moments", {"estimator": "plain", "every": 2, "seed": 2**64 - 1, "paths": 100}),
    ("moments", {"schemes": ["em"], "step": 100, "time": 10000, "every": 50}),
    ("expect", {"seed": 0, "time": 0.5}),
    ("verify", {"schemes": ["em"], "sample": 1, "resolution": 8, "paths": 256, "time": 20}),
    ("simulate", {"paths": 2, "every": 2}),
    ("converge", {"kind": "strong"}),
    ("run", {"out": "out", "figures": ["gp"], "resolution": 8, "kind": "strong"}),
    ("schemes", {}),
    ("analyse", {"schemes": ["em", "theta-maruyama:theta=1"], "latex": True}),
]
SINGULAR = {"schemes": "scheme", "scheme_files": "scheme_file", "moments": "moment"}


def import_in_place():
    os.environ["MSSTAB_LIBRARY"] = str(BUILD / "libmsstab.so")
    sys.path.insert(0, str(ROOT / "bindings/python"))
    import msstab
    return msstab


def flag_of(keyword):
    return "--" + SINGULAR.get(keyword, keyword).replace("_", "-")


def words_of(command, options):
    if command == "analyse":
        rest = {name: value for name, value in options.items() if name != "schemes"}
        return ["analyse", *options["schemes"], *words_of("schemes", rest)[1:]]
    words = [command] + ["study.yaml"] * (command != "schemes")
    for name, value in options.items():
        if isinstance(value, dict):
            value = [f"{key}={item}" for key, item in value.items()]
        elif name in ("size", "range", "figures"):
            value = {"size": "x", "range": ":", "figures": ","}[name].join(map(str, value))
        for item in value if isinstance(value, list) else [value]:
            words.append(flag_of(name) + ("" if item is True else f"={item}"))
    return words


class BindingCase(Case):
    def commands(self):
        return re.findall(r"^  (\w+) ", self.msstab("--help").stdout, re.M)

    def cases(self):
        """Those that the program can run. None of its commands may lack one."""
        commands = self.commands()
        self.assertLessEqual(set(commands) - {"init"}, {command for command, _ in CASES})
        helps = {command: self.msstab(command, "--help").stdout for command in commands}
        return [(command, options) for command, options in CASES if command in helps
                and all(flag_of(name) in helps[command] for name in options)]

    def assert_as_the_program(self, command, options, columns, warnings):
        """`columns` has a list of cells for each heading, or for each number of a matrix."""
        done = self.msstab(*words_of(command, options))
        rows = list(csv.reader(done.stdout.splitlines()))
        headings = list(range(len(rows))) if command == "matrix" else rows.pop(0)
        self.assertEqual(list(columns), headings)
        self.assertEqual(warnings, re.findall("^msstab: warning: (.*)", done.stderr, re.M))
        for k, (heading, cells) in enumerate(columns.items()):
            self.assertEqual(len(cells), len(rows))
            is_text = heading in ("scheme", "verdict", "limited_by", "name", "kind", "file",
                                  "title", "calculus", "noises", "options", "property", "value")
            for cell, row in zip(cells, rows) if heading != "seconds" else []:
                if is_text:
                    self.assertEqual(cell, row[k])
                elif row[k]:
                    self.assertEqual(cell, complex(re.sub("i$", "j", row[k])), heading)
                else:
                    self.assertTrue(math.isnan(cell.real), heading)
