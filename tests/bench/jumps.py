"""A chart over a jump's rate and size, as an expert would script it."""

import numpy as np

from peers import I2, Array, compiled, largest_roots, on_every_core, packed

STEP = 0.25
DRIFT = np.array([[-2.0, 1], [-1, -1]])
NOISE = np.array([[0, 0.5], [-0.5, 0]])
JUMP = np.array([[0.2, 1], [0.5, -0.4]])
STUDY = f"""parameters: {{R: 1, c: 1}}
drift: {DRIFT.tolist()}
noise: [{NOISE.tolist()}]
jumps: [{{rate: R, linear: "c*np.array({JUMP.tolist()})"}}]
step: {STEP}
schemes: [theta-maruyama]
region: {{x: {{parameter: R, range: [0, 4]}}, y: {{parameter: c, range: [-2, 2]}}}}
"""


@compiled
def cubics(parts: Array, means: Array, sizes: Array) -> Array:
    """With a = c R h, the operator is P0 + a P1 + (a^2 + a c) P2."""
    out = np.empty((3, len(sizes), len(means)))
    for n, c in enumerate(sizes):
        for k, mean_count in enumerate(means):
            a = c * mean_count
            b = a * (a + c)

            def s(i: int, j: int) -> float:
                entry: float = parts[0, i, j] + a * parts[1, i, j] + b * parts[2, i, j]
                return entry

            mean = (s(0, 0) + s(1, 1) + s(2, 2)) / 3
            u, v, w = s(0, 0) - mean, s(1, 1) - mean, s(2, 2) - mean
            uv, uw, vw = s(0, 1) * s(1, 0), s(0, 2) * s(2, 0), s(1, 2) * s(2, 1)
            cycles = s(0, 1) * s(1, 2) * s(2, 0) + s(0, 2) * s(2, 1) * s(1, 0)
            out[0, n, k] = mean
            out[1, n, k] = (u * u + v * v + w * w) / 6 + (uv + uw + vw) / 3
            out[2, n, k] = (u * v * w - u * vw - v * uw - w * uv + cycles) / 2
    return out


def grid(size: int) -> Array:
    """The radii of the backward Euler-Maruyama scheme."""
    inverse = np.linalg.inv(I2 - STEP * DRIFT)
    plain, noise, jump, both = packed(
        inverse @ np.array([[I2, np.sqrt(STEP) * NOISE, JUMP, I2 + JUMP]]))
    parts = np.array([plain + noise, both - plain - jump, jump])
    means, sizes = STEP * np.linspace(0, 4, size), np.linspace(-2, 2, size)
    radii, height = np.empty((size, size)), max(1, 16384 // size)

    def band(top: int) -> Array:
        radii[top:top + height] = largest_roots(cubics(parts, means, sizes[top:top + height]))
        return radii

    on_every_core(band, range(0, size, height))
    return radii
