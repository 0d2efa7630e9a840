"""How often, over many seeds, the intervals of default runs hold the right value, or warn.

Usage: coverage.py MSSTAB [SEEDS [WORD]], where WORD picks the cases whose names contain it.
"""

import csv
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

Row = dict[str, str]

# Standard errors in a 99% interval: of a normal mean, and of one over 32 populations.
NORMAL, STUDENT = 2.576, 2.744
# More silent misses than a true 99% interval gives with this chance fail the run.
FALSE_ALARM = 1e-3


class Case(NamedTuple):
    name: str
    study: str  # its text, or a file
    arguments: str
    holds: Callable[[Row], bool]  # of the last row


def holds_radius(row: Row) -> bool:
    return float(row["low"]) <= float(row["radius"]) <= float(row["high"])


def holds_prediction(row: Row) -> bool:
    return abs(float(row["estimate"]) - float(row["predicted"])) <= STUDENT * float(row["stderr"])


def weak_error(noise: float) -> Case:
    """Euler's error in E X^2 at t = 1, for dX = -X dt + noise X dW and h = 1/8."""
    right = abs(((7 / 8)**2 + noise**2 / 8)**8 - math.exp(noise**2 - 2))
    return Case(f"weak error, noise {noise}",
                f"drift: -1\nnoise: {noise}\nconvergence: {{weak: {{steps: [1/8]}}}}",
                "converge --scheme=em",
                lambda row: abs(float(row["error"]) - right) <= NORMAL * float(row["stderr"]))


def expectation(name: str, equation: str, observed: str, right: complex) -> Case:
    """The mean of `observed`, or else the last state's variance, after eight steps to t = 1."""
    observe = f", observe: {{it: '{observed}'}}" if observed else ""
    return Case(f"expect, {name}",
                f"{equation}\nstep: 1/8\nsimulation: {{time: 1, every: 8, paths: 1e4{observe}}}",
                "expect",
                lambda row: abs(complex(row["estimate"].replace("i", "j")) - right)
                <= NORMAL * float(row["stderr"]))


def geometric(noise: float) -> str:
    """X = exp(noise W - noise^2 t/2), which this scheme follows exactly."""
    return f"drift: 0\nnoise: {noise}\nschemes: [em-fsl]"


def call(noise: float, strike: float) -> Case:
    """Black and Scholes's price."""
    upper, lower = (math.erfc((math.log(strike) / noise + side * noise / 2) / math.sqrt(2)) / 2
                    for side in (-1, 1))
    return expectation(f"call at {strike}", geometric(noise), f"max(x1 - {strike}, 0)",
                       upper - strike * lower)


BROWNIAN = "drift: 0\nnoise: {function: [1]}\nschemes: [em]"
PHASE = "calculus: stratonovich\ndrift: 0\nnoise: i\nschemes: [em-fsl]"
POINTS = [("nonnormal", "lambda=-1"), ("oscillator", "lambda=-0.1"),
          ("nonnormal", "lambda=-0.5 b=5 sigma2=0.01")]
SLOW_START = "drift: [-1 2; 0 -2]\nnoise: [0.5 1; -1 0.3]"
# The velocity is a million times the position.
SPRING = ("drift: [0 1; -1e12 -2e5]\nnoise: [0 0; 5e8 0]\nstep: 3e-7\n"
          "simulation: {initial: [1, 0], every: 100}")

CASES = [
    *[Case(f"verify {study}, {settings}, {scheme}", f"regions/{study}.yaml",
           f"verify --scheme={scheme} --set={settings.replace(' ', ' --set=')}", holds_radius)
      for study, settings in POINTS for scheme in ("em-dsl", "platen-dsl", "implicit-platen")],
    *[Case(f"verify, small step {step}", SLOW_START, f"verify --scheme=em --step={step}",
           holds_radius) for step in ("1e-2", "1e-3", "1e-4", "1e-5")],
    Case("verify, bad units", SPRING, "verify --scheme=em-dsl", holds_radius),
    Case("moments, bad units", SPRING, "moments --scheme=em-dsl --paths=1e5", holds_prediction),
    *[weak_error(noise) for noise in (0.5, 1, 1.5)],
    expectation("Brownian cosine", BROWNIAN, "cos(x1)", math.cos(1) * math.exp(-0.5)),
    expectation("Brownian variance", BROWNIAN, "", 1),
    expectation("phase mean", PHASE, "x1", math.exp(-0.5)),
    expectation("phase variance", PHASE, "", 1 - math.exp(-1)),
    *[call(0.2, strike) for strike in (1, 1.5, 2)],
    *[expectation(f"lognormal mean, noise {noise}", geometric(noise), "x1", 1)
      for noise in (0.5, 1, 2, 3)],
    *[expectation(f"lognormal variance, noise {noise}", geometric(noise), "", math.expm1(noise**2))
      for noise in (0.25, 0.5, 1)],
]


def measure(program: str, case: Case, seeds: int) -> Counter[str]:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        study = Path(case.study if case.study.endswith(".yaml") else f"{folder}/study.yaml")
        if not study.exists():
            study.write_text(case.study, encoding="utf-8")
        for seed in range(1, seeds + 1):
            done = subprocess.run([program, *case.arguments.split(), str(study), f"--seed={seed}"],
                                  capture_output=True, text=True, check=False)
            row = list(csv.DictReader(done.stdout.splitlines()))[-1]
            held, warned = case.holds(row), "warning" in done.stderr
            counts["held"] += held
            counts["warned"] += warned
            counts["silent"] += not held and not warned
            counts["contradicted"] += row.get("verdict") == "contradicted"
    return counts


def chance_of_as_many(misses: int, seeds: int) -> float:
    return 1 - sum(math.comb(seeds, k) * 0.01**k * 0.99**(seeds - k) for k in range(misses))


def main() -> int:
    seeds = int(sys.argv[2]) if len(sys.argv) > 2 else 200
    word = sys.argv[3] if len(sys.argv) > 3 else ""
    print(f"| of {seeds} seeds | held | warned | missed in silence | contradicted |\n"
          "|---|---|---|---|---|")
    failed = False
    for case in (case for case in CASES if word in case.name):
        counts = measure(sys.argv[1], case, seeds)
        cells = (str(counts[key]) for key in ("held", "warned", "silent", "contradicted"))
        print(f"| {case.name} | {' | '.join(cells)} |", flush=True)
        failed |= (counts["contradicted"] > 0
                   or chance_of_as_many(counts["silent"], seeds) < FALSE_ALARM)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
