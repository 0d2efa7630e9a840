"""Writes the matrices of plate.yaml for n x n inner points: python3 write.py 20"""

import math
import sys
from pathlib import Path

n = int(sys.argv[1])
POINTS = [(i, j) for i in range(1, n + 1) for j in range(1, n + 1)]
Stencil = dict[tuple[int, int], float]


def write(name: str, stencils: list[Stencil]) -> None:
    lines = [f"{(i - 1) * n + j} {(i + di - 1) * n + j + dj} {value}"
             for (i, j), stencil in zip(POINTS, stencils) for (di, dj), value in stencil.items()
             if 1 <= i + di <= n and 1 <= j + dj <= n]
    head = ["%%MatrixMarket matrix coordinate real general", f"{n * n} {n * n} {len(lines)}"]
    Path(__file__).with_name(f"{name}.mtx").write_text("\n".join(head + lines) + "\n")


m = n + 1
write("laplacian", [{(-1, 0): m * m, (0, -1): m * m, (0, 0): -4 * m * m, (0, 1): m * m,
                     (1, 0): m * m}] * len(POINTS))
write("slope", [{(-1, 0): -m / 2, (1, 0): m / 2}] * len(POINTS))
write("bump", [{(0, 0): math.sin(math.pi * i / m) * math.sin(math.pi * j / m)} for i, j in POINTS])
write("tilt", [{(0, 0): math.cos(math.pi * i / m) * j / m} for i, j in POINTS])
