"""The plate, a large sparse system, and its radius by projection in SciPy."""

import csv
import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigh, qr
from scipy.sparse.linalg import LinearOperator, eigs, splu

from peers import Array

STEP, WIDTH = 0.01, 8

# By points along a side: the radius of theta-maruyama, and the rate of the equation.
RADII = {100: 0.684048739, 316: 0.684017302}
RATES = {100: -42.7482633, 316: -42.7539361}


def matrices(n: int) -> list[Any]:
    """u_xx + u_yy - 4 u_x, with the noises 3 sin(pi x) sin(pi y) u and 3 cos(pi x) y u."""
    second = sp.diags([1, -2, 1], [-1, 0, 1], (n, n)) * (n + 1) ** 2
    first = sp.diags([-1, 1], [-1, 1], (n, n)) * (n + 1) / 2
    x, y = (np.indices((n, n)).reshape(2, -1) + 1) / (n + 1)
    return [sp.csr_matrix(matrix) for matrix in (
        sp.kronsum(second, second - 4 * first), sp.diags(3 * np.sin(np.pi * x) * np.sin(np.pi * y)),
        sp.diags(3 * np.cos(np.pi * x) * y))]


def job(n: int, scheme: str = "theta-maruyama") -> list[str]:
    for name, matrix in zip("ABC", matrices(n)):
        sp.save_npz(f"{name}{n}.npz", matrix, compressed=False)
    Path(f"plate{n}.yaml").write_text(f"matrices: {{A: A{n}.npz, B: B{n}.npz, C: C{n}.npz}}\n"
                                      f"drift: A\nnoise: [B, C]\nstep: {STEP}\n")
    return ["radius", f"plate{n}.yaml", f"--scheme={scheme}"]


def dominant(factors: list[Array]) -> tuple[float, Array]:
    k = len(factors[0])
    operator = LinearOperator(
        (k * k, k * k), lambda x: sum(f @ x.reshape(k, k) @ f.T for f in factors), dtype=float)
    values, vectors = eigs(operator, 1, v0=np.eye(k).ravel(), tol=1e-12)
    moment = vectors[:, 0].real.reshape(k, k)
    return values[0].real, moment / np.trace(moment)


def radius(drift: Any, *noises: Any) -> Array:
    """Of theta-maruyama, with one LU. It does not check that the eigenvalue is the dominant one."""
    n, random = drift.shape[0], np.random.default_rng(0)
    solve = splu(sp.csc_matrix(sp.eye(n) - STEP * drift), permc_spec="MMD_AT_PLUS_A").solve
    rights = [sp.eye(n), *(math.sqrt(STEP) * noise for noise in noises)]
    basis, images = np.empty((n, 0)), [np.empty((n, 0))] * len(rights)
    fresh, before = solve(solve(random.standard_normal((n, WIDTH)))), math.inf
    while True:
        for _ in range(2):
            fresh = qr(fresh - basis @ (basis.T @ fresh), mode="economic", check_finite=False)[0]
        basis = np.hstack([basis, fresh])
        images = [np.hstack([old, solve(right @ fresh)]) for old, right in zip(images, rights)]
        value, moment = dominant([basis.T @ image for image in images])
        if abs(value - before) < 1e-10 * value:
            return np.array(value)
        probes = random.standard_normal((n, 2 * WIDTH))
        residual = sum(image @ (moment @ (image.T @ probes)) for image in images)
        residual -= basis @ (basis.T @ residual)
        fresh, before = residual @ eigh(residual.T @ residual)[1][:, -WIDTH:], value


def same_number(rows: Callable[[], list[dict[str, str]]], known: float, peer: Array) -> bool:
    ours = float(rows()[0]["radius"])
    return math.isclose(ours, peer, rel_tol=1e-9) and math.isclose(ours, known, rel_tol=1e-9)


def races() -> Iterator[tuple[str, list[str], Callable[[], Array], float]]:
    for n, known in RADII.items():
        yield f"radius of {n * n} states", job(n), partial(radius, *matrices(n)), known


def check_rates(program: str) -> None:
    for n, known in RATES.items():
        command = [program, *job(n, "exact"), "--quiet", "--format=csv"]
        table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        if abs(float(next(csv.DictReader(table.splitlines()))["rate"]) - known) > 1e-7:
            sys.exit(f"the plate of {n * n} states misses its rate of {known}")
