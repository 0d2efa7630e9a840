"""Times whole runs of msstab beside the peers, checks that the answers agree, prints ratios."""

import csv
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, TypeVar

import numpy as np
import scipy.io

import peers

T = TypeVar("T")
REGIONS = Path(__file__).resolve().parents[2] / "regions"
PROGRAM = str(Path(sys.argv[1]).resolve())
GRID = ["grid", str(REGIONS / "nonnormal.yaml"), "--scheme=platen-dsl", "--set=b=1", "--format=npy"]
MOMENTS = ["moments", str(REGIONS / "oscillator-moments.yaml"), "--scheme=platen-dsl",
           "--estimator=plain", "--time=10"]


@dataclass
class Comparison:
    job: str
    ours: float
    peer: float
    target: float
    mebibytes: float


def best_of(repeats: int, work: Callable[[], T]) -> tuple[float, T]:
    best = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def seconds(arguments: list[str], repeats: int = 5, output: str = "out") -> float:
    """Of the whole process, writing its result included."""
    command = [PROGRAM, *arguments, "--quiet", f"--output={output}"]
    return best_of(repeats, lambda: subprocess.run(command, check=True))[0]


def mebibytes(arguments: list[str]) -> float:
    """By GNU time: a child of this process would count this process's memory as its own."""
    command = ["time", "-f", "%M", PROGRAM, *arguments, "--quiet", "--output=out"]
    return int(subprocess.run(command, check=True, capture_output=True).stderr) / 1024


def rows() -> list[dict[str, str]]:
    with open("out", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def require(agree: bool, job: str) -> None:
    if not agree:
        sys.exit(f"{job}: msstab and its peer disagree")


def grid() -> Comparison:
    arguments = [*GRID, "--size=1000x1000"]
    ours = seconds(arguments, 20)
    lambdas, sigma2s = np.linspace(-3, 0, 1000), np.linspace(0, 4, 1000)
    peer, radii = best_of(3, lambda: peers.platen_dsl_grid(lambdas, sigma2s, 1))
    require(np.allclose(np.load("out")[0, 0], radii, rtol=1e-10, atol=0), "grid")
    return Comparison("grid, 1000 x 1000", ours, peer, 25, mebibytes(arguments))


def require_same_mean(row: dict[str, str], mean: float, error: float, job: str) -> None:
    require(abs(float(row["estimate"]) - mean) < 5 * math.hypot(float(row["stderr"]), error), job)


def linear_paths() -> Comparison:
    paths = 1_000_000
    arguments = [*MOMENTS, f"--paths={paths}"]
    ours = seconds(arguments)
    peers.oscillator_moments(-1.0, 10 * math.pi, 2.0, 0.1, 64, 1)
    peer, sums = best_of(3, lambda: peers.oscillator_moments(-1.0, 10 * math.pi, 2.0, 0.1,
                                                             paths, 100))
    # The plain estimate can be trusted over the first steps only.
    mean, fourth = sums[9, 0] / paths, sums[9, 2] / paths
    require_same_mean(rows()[20], mean, math.sqrt((fourth - mean**2) / paths), "moments")
    return Comparison("moments, 1e6 paths x 100 steps", ours, peer, 5, mebibytes(arguments))


def heat() -> Comparison:
    for name, matrix in zip("AB", peers.heat_matrices(1000)):
        scipy.io.mmwrite(f"{name}.mtx", matrix, precision=17)
    Path("heat.yaml").write_text("matrices: {A: A.mtx, B: B.mtx}\ndrift: A\nnoise: [B]\n")
    arguments = ["radius", "heat.yaml", "--scheme=platen-dsl", "--step=0.01"]
    ours = seconds(arguments, 3)
    peer, radius = best_of(2, lambda: peers.heat_radius(1000, 0.01))
    require(abs(float(rows()[0]["radius"]) - radius) < 1e-9, "radius")
    return Comparison("radius, heat(1000)", ours, peer, 2, mebibytes(arguments))


def nonlinear_paths() -> Comparison:
    paths, steps = 100_000, 512
    arguments = ["moments", str(REGIONS / "nonlinear-1.yaml"), "--scheme=platen15-dsl",
                 f"--step=1/{steps}", f"--every={steps}", f"--paths={paths}"]
    ours = seconds(arguments)
    peers.nonlinear_finals(1.0, 1.0, 2, 1)
    peer, finals = best_of(3, lambda: peers.nonlinear_finals(1.0, 1 / steps, paths, steps))
    squares = finals**2
    require_same_mean(rows()[2], squares.mean(), squares.std() / math.sqrt(paths), "nonlinear")
    return Comparison("nonlinear, 1e5 paths x 512 steps", ours, peer, 2, mebibytes(arguments))


def boundaries() -> Comparison:
    total = Comparison("boundary, six panels", 0, 0, 100, 0)
    vertices = 0
    for study, coupling in (("nonnormal", "b"), ("oscillator", "omega2")):
        arguments = ["boundary", str(REGIONS / f"{study}.yaml")]
        total.ours += seconds(arguments, 20)
        total.mebibytes = max(total.mebibytes, mebibytes(arguments))
        found = rows()
        peer, heights = best_of(2, lambda: [
            peers.boundary_height(row["scheme"], study == "oscillator", float(row[coupling]),
                                  float(row["lambda"])) for row in found])
        total.peer += peer
        vertices += len(found)
        require(all(abs(height - float(row["sigma2"])) < 1e-8 or float(row["lambda"]) == 0
                    for row, height in zip(found, heights)), "boundary")
    total.job += f", {vertices} vertices"
    return total


def scaling() -> None:
    print("\n| job | two threads against one | ten times the work: time | memory |")
    print("|---|---|---|---|")
    for job, small, large in (("grid, 4e6 and 4e7 points", [*GRID, "--size=2000x2000"],
                               [*GRID, "--size=20000x2000"]),
                              ("moments, 1e6 and 1e7 paths", [*MOMENTS, "--paths=1e6"],
                               [*MOMENTS, "--paths=1e7"])):
        # Without the file, as writing 320 MB would measure the disk.
        one, two = (seconds([*large, f"--threads={n}"], 3, os.devnull) for n in (1, 2))
        growth = two / seconds([*small, "--threads=2"], 5, os.devnull)
        print(f"| {job} | {one / two:.2f}x | {growth:.1f}x "
              f"| {mebibytes(large) / mebibytes(small):.2f}x |")


def main() -> None:
    print(f"{len(os.sched_getaffinity(0))} cores\n")
    print("| job | msstab | peer | ratio | target | peak memory |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for job in (grid, linear_paths, heat, nonlinear_paths, boundaries):
            c = job()
            print(f"| {c.job} | {c.ours:.3f} s | {c.peer:.2f} s | {c.peer / c.ours:.1f}x "
                  f"| {c.target}x | {c.mebibytes:.0f} MiB |", flush=True)
        scaling()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nThe peers together peaked at {peak:.0f} MiB.")


if __name__ == "__main__":
    main()
