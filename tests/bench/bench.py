"""Times whole runs of msstab beside the peers, or beside another build, and prints the ratios.

The answers must agree.
"""

import argparse
import csv
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.io

import cycles
import jumps
import peers
import sparse
import xmds
from peers import Array

REGIONS = Path(__file__).resolve().parents[2] / "regions"
GRID = ["grid", str(REGIONS / "nonnormal.yaml"), "--scheme=platen-dsl", "--set=b=1", "--format=npy"]
MOMENTS = ["moments", str(REGIONS / "oscillator-moments.yaml"), "--scheme=platen-dsl",
           "--estimator=plain", "--time=10"]
# Short jobs are repeated until they have had this long, as their times scatter most.
LEAST_SECONDS, LEAST_ROUNDS = 3, 3
TOLERANCE = 1e-9  # the digits that msstab promises, unless it warns
STANDARD_ERRORS = 5


class Race(NamedTuple):
    title: str
    arguments: list[str]
    peer: Callable[[], Array]
    agrees: Callable[[Array], bool]  # the peer's answer, with msstab's in the file "out"


def run(program: str, arguments: list[str], output: str = os.devnull) -> None:
    """Timed runs keep no file: the peers write none, and it would measure the disk."""
    subprocess.run([program, *arguments, "--quiet", f"--output={output}"], check=True)


def best_times(*rivals: Callable[[], object]) -> list[float]:
    """The rivals take turns, so that a busy spell of the machine slows them all."""
    best, rounds, end = [math.inf] * len(rivals), 0, time.perf_counter() + LEAST_SECONDS
    while rounds < LEAST_ROUNDS or time.perf_counter() < end:
        for k, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[k] = min(best[k], time.perf_counter() - start)
        rounds += 1
    return best


def mebibytes(program: str, arguments: list[str]) -> float:
    """By GNU time: a child of this process would count this process's memory as its own."""
    command = ["time", "-f", "%M", program, *arguments, "--quiet", f"--output={os.devnull}"]
    return int(subprocess.run(command, check=True, capture_output=True).stderr) / 1024


def rows() -> list[dict[str, str]]:
    with open("out", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def same_grid(radii: Array) -> bool:
    return np.allclose(np.load("out")[0, 0], radii, rtol=TOLERANCE, atol=0)


def same_mean(row: dict[str, str], square: float, fourth: float, paths: int) -> bool:
    error = math.hypot(float(row["stderr"]), math.sqrt((fourth - square**2) / paths))
    return abs(float(row["estimate"]) - square) < STANDARD_ERRORS * error


def grid() -> Iterator[Race]:
    lambdas, sigma2s = np.linspace(-3, 0, 2000), np.linspace(0, 4, 2000)
    yield Race("2 states, 2000 x 2000", [*GRID, "--size=2000x2000"],
               lambda: peers.two_state_grid(lambdas, sigma2s, 1), same_grid)


def jump() -> Iterator[Race]:
    Path("jumps.yaml").write_text(jumps.STUDY)
    yield Race("2 states with jumps, 2000 x 2000",
               ["grid", "jumps.yaml", "--format=npy", "--size=2000x2000"],
               partial(jumps.grid, 2000), same_grid)


def few_states(d: int) -> tuple[Array, Array, list[str]]:
    """Full random matrices, which have no structure to exploit, and the arguments for a grid."""
    coupling, noise = np.random.default_rng(d).standard_normal((2, d, d)) / math.sqrt(d)
    drift = coupling - 1.5 * np.eye(d)
    np.savez(f"states{d}.npz", A=drift, B=noise)
    Path(f"states{d}.yaml").write_text(
        f"matrices: {{A: states{d}.npz:A, B: states{d}.npz:B}}\n"
        "parameters: {sigma: 1}\ndrift: A\nnoise: [sigma*B]\nregion:\n"
        "  x: {parameter: step, range: [0.05, 1]}\n  y: {parameter: sigma, range: [0, 1.5]}\n")
    return drift, noise, ["grid", f"states{d}.yaml", "--scheme=platen-dsl", "--format=npy"]


def states() -> Iterator[Race]:
    for d, size in ((3, 400), (5, 200), (7, 120), (10, 64)):
        drift, noise, arguments = few_states(d)
        yield Race(f"{d} states, {size} x {size}", [*arguments, f"--size={size}x{size}"],
                   partial(peers.few_state_grid, drift, noise, np.linspace(0.05, 1, size),
                           np.linspace(0, 1.5, size)), same_grid)


def linear() -> Iterator[Race]:
    paths = 1_000_000
    # The plain estimate can be trusted over the first steps only: this is Y1 after ten.
    yield Race("1e6 paths x 100 steps", [*MOMENTS, f"--paths={paths}"],
               lambda: peers.oscillator_moments(-1, 10 * math.pi, 2, 0.1, paths, 100),
               lambda means: same_mean(rows()[20], means[9, 0], means[9, 2], paths))


def nonlinear() -> Iterator[Race]:
    paths, steps = 100_000, 512
    yield Race("1e5 paths x 512 steps",
               ["moments", str(REGIONS / "nonlinear-1.yaml"), "--scheme=platen15-dsl",
                f"--step=1/{steps}", f"--every={steps}", f"--paths={paths}"],
               lambda: peers.nonlinear_moments(1.0, paths, steps),
               lambda means: same_mean(rows()[2], means[0], means[1], paths))


def tableau() -> Iterator[Race]:
    if not xmds.prepare():
        print("| tableau | skipped: XMDS2 is not installed (Debian's xmds2) | | | | |")
        return
    yield Race(f"RK4, {xmds.PATHS} paths x {xmds.STEPS} steps, one core",
               ["moments", str(REGIONS / "nonlinear-1.yaml"), "--scheme-file=rk4.yaml",
                "--scheme=rk4", f"--step=1/{xmds.STEPS}", f"--every={xmds.STEPS}",
                f"--paths={xmds.PATHS}", "--threads=1"],
               xmds.moments, lambda means: same_mean(rows()[2], means[0], means[1], xmds.PATHS))


def heat() -> Iterator[Race]:
    for name, matrix in zip("AB", peers.heat_matrices(1000)):
        scipy.io.mmwrite(f"{name}.mtx", matrix, precision=17)
    Path("heat.yaml").write_text("matrices: {A: A.mtx, B: B.mtx}\ndrift: A\nnoise: [B]\n")
    yield Race("radius of 1000 states",
               ["radius", "heat.yaml", "--scheme=platen-dsl", "--step=0.01"],
               lambda: np.array(peers.heat_radius(1000, 0.01)),
               lambda radius: math.isclose(float(rows()[0]["radius"]), radius, rel_tol=TOLERANCE))


def plate() -> Iterator[Race]:
    for title, arguments, peer, known in sparse.races():
        yield Race(title, arguments, peer, partial(sparse.same_number, rows, known))


def period() -> Iterator[Race]:
    yield Race("mathieu, 200 x 200",
               ["grid", str(REGIONS / "mathieu.yaml"), "--set=sigma=0.05", "--format=npy",
                "--size=200x200"], partial(cycles.mathieu, 200), same_grid)


def delay() -> Iterator[Race]:
    """With a delay, msstab promises six digits of the rate."""
    yield Race("turning, 100 x 100",
               ["grid", str(REGIONS / "turning.yaml"), "--set=sigma=2", "--format=npy",
                "--size=100x100"], partial(cycles.turning, 100),
               lambda radii: np.allclose(np.log(np.load("out")[0, 0]), np.log(radii),
                                         rtol=1e-6, atol=1e-9))


def boundary_heights(rotating: bool) -> Array:
    """The peer is told where msstab put its vertices along x."""
    return np.array([peers.boundary_height(row["scheme"], rotating,
                                           float(row["omega2" if rotating else "b"]),
                                           float(row["lambda"])) for row in rows()])


def same_heights(heights: Array) -> bool:
    """At lambda = 0 the root is the end of the peer's bracket."""
    return all(abs(height - float(row["sigma2"])) < 1e-8 or float(row["lambda"]) == 0
               for row, height in zip(rows(), heights))


def boundary() -> Iterator[Race]:
    for study in ("nonnormal", "oscillator"):
        yield Race(study, ["boundary", str(REGIONS / f"{study}.yaml")],
                   partial(boundary_heights, study == "oscillator"), same_heights)


JOBS = {job.__name__: job
        for job in (grid, jump, states, linear, nonlinear, tableau, heat, plate, period, delay,
                    boundary)}


def print_races(names: list[str], program: str, other: str | None) -> None:
    print(f"| row | job | msstab | {'other' if other else 'peer'} | ratio | memory |")
    print("|---|---|---|---|---|---|")
    for name in names:
        for race in JOBS[name]():
            run(program, race.arguments, "out")
            if not race.agrees(race.peer()):  # this also compiles the peer
                sys.exit(f"{name}, {race.title}: msstab and its peer disagree")
            rival: Callable[[], object] = race.peer
            if other:
                rival = partial(run, other, race.arguments)
            ours, theirs = best_times(partial(run, program, race.arguments), rival)
            memory = " against ".join(f"{mebibytes(each, race.arguments):.0f} MiB"
                                      for each in (program, other) if each)
            print(f"| {name} | {race.title} | {ours:.3f} s | {theirs:.3f} s "
                  f"| {theirs / ours:.2f} | {memory} |", flush=True)


def scalar_boundary(scheme: str) -> list[str]:
    return ["boundary", str(REGIONS / "scalar.yaml"), f"--scheme={scheme}"]


def print_quadrature(program: str) -> None:
    """Each vertex inside the window must have the radius 1 by the peer."""
    print("\n| scalar boundary | msstab | `em-dsl` | multiple | memory |")
    print("|---|---|---|---|---|")
    for scheme in ("em-fsl", "midpoint:clip=3"):
        run(program, scalar_boundary(scheme), "out")
        radii = [peers.scalar_radius(scheme, float(row["lambda"]),
                                     complex(float(row["re"]), float(row["im"])))
                 for row in rows() if abs(float(row["re"])) < 10 and abs(float(row["im"])) < 8]
        if not radii or not np.allclose(radii, 1, rtol=0, atol=1e-8):
            sys.exit(f"quadrature, {scheme}: msstab and its peer disagree")
        ours, polynomial = best_times(*(partial(run, program, scalar_boundary(each))
                                        for each in (scheme, "em-dsl")))
        print(f"| `{scheme}` | {ours:.3f} s | {polynomial:.3f} s | {ours / polynomial:.1f} "
              f"| {mebibytes(program, scalar_boundary(scheme)):.0f} MiB |", flush=True)


def print_scaling(program: str) -> None:
    print("\n| job | two threads against one | ten times the work: time | memory |")
    print("|---|---|---|---|")
    five = few_states(5)[2]
    clipped = ["grid", str(REGIONS / "scalar.yaml"), "--scheme=midpoint:clip=3", "--format=npy"]
    for job, small, large in (("grid, 4e6 and 4e7 points", [*GRID, "--size=2000x2000"],
                               [*GRID, "--size=20000x2000"]),
                              ("grid of 5 states, 1e5 and 1e6 points", [*five, "--size=500x200"],
                               [*five, "--size=5000x200"]),
                              ("grid by quadrature, 2e5 and 2e6 points",
                               [*clipped, "--size=500x101"], [*clipped, "--size=5000x101"]),
                              ("moments, 1e6 and 1e7 paths", [*MOMENTS, "--paths=1e6"],
                               [*MOMENTS, "--paths=1e7"]),
                              ("plate, 1e4 and 1e5 states", sparse.job(100), sparse.job(316))):
        one, two, tenth = best_times(*(
            partial(run, program, [*size, f"--threads={threads}"])
            for size, threads in ((large, 1), (large, 2), (small, 2))))
        print(f"| {job} | {one / two:.2f} | {two / tenth:.1f} "
              f"| {mebibytes(program, large) / mebibytes(program, small):.2f} |", flush=True)


def absolute(path: str) -> str:
    return os.path.abspath(path)


def main() -> None:
    known = [*JOBS, "quadrature", "scaling"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=absolute)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(known)}; by default all")
    parser.add_argument("--against", type=absolute, metavar="OTHER",
                        help="race this build of msstab instead of the peers")
    options = parser.parse_intermixed_args()
    names = options.rows or (list(JOBS) if options.against else known)
    if unknown := set(names) - set(known):
        parser.error(f"no row {min(unknown)}; choose from {', '.join(known)}")
    print(f"{peers.CORES} cores. A ratio above 1 means that msstab is the faster.\n")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if races := [name for name in names if name in JOBS]:
            print_races(races, options.program, options.against)
        if "quadrature" in names:
            print_quadrature(options.program)
        if "plate" in names:
            sparse.check_rates(options.program)
        if "scaling" in names:
            print_scaling(options.program)


if __name__ == "__main__":
    main()
