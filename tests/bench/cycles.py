"""A periodic and a delayed chart of the exact equation, as an expert would script them in NumPy."""

import math

import numpy as np
from scipy.integrate import DOP853

from peers import CORES, Array, on_every_core

DAMPING, MATHIEU_NOISE, MATHIEU_STEP = 0.02, 0.05, 2 * math.pi / 100
ZETA, CUTTING_NOISE = 0.03, 2.0
# Points side by side, which stay in the cache.
BLOCK = 4096


def in_blocks(x: Array, y: Array) -> list[Array]:
    points = np.array([each.ravel() for each in np.meshgrid(x, y)])
    return np.array_split(points, max(CORES, points.shape[1] // BLOCK), axis=1)


def mathieu_block(points: Array) -> Array:
    """The moments of x^2, x v and v^2 over a period, by Dormand and Prince's method of order 8.
    These steps are the fewest that give nine digits."""
    delta, epsilon = points
    steps, stages = 44, DOP853.n_stages
    h = 2 * math.pi / steps
    m = np.repeat(np.eye(3)[:, :, None], len(delta), axis=2)
    slopes = np.empty((stages, *m.shape))
    for n in range(steps):
        for s in range(stages):
            k = delta + math.cos((n + DOP853.C[s]) * h) * epsilon
            xx, xv, vv = m + np.tensordot(h * DOP853.A[s, :s], slopes[:s], 1) if s else m
            slopes[s, 0] = 2 * xv
            slopes[s, 1] = vv - k * xx - DAMPING * xv
            slopes[s, 2] = MATHIEU_NOISE**2 * xx - 2 * k * xv - 2 * DAMPING * vv
        m += np.tensordot(h * DOP853.B, slopes, 1)
    roots = np.linalg.eigvals(m.transpose(2, 0, 1)).real.max(axis=1)
    radii: Array = roots ** (MATHIEU_STEP / (2 * math.pi))
    return radii


def mathieu(size: int) -> Array:
    blocks = in_blocks(np.linspace(-0.5, 3, size), np.linspace(0, 2, size))
    return np.concatenate(on_every_core(mathieu_block, blocks)).reshape(size, size)


def mean_rate(tau: Array, w: Array) -> Array:
    """Twice the rightmost root of the characteristic equation, by Newton's method from many."""
    z = np.repeat(1j * np.linspace(0.3, 1.7, 8)[:, None], len(w), axis=1)
    with np.errstate(all="ignore"):
        for _ in range(12):
            wave = w * np.exp(-z * tau)
            residual = z * (z + 2 * ZETA) + 1 + w - wave
            z -= residual / (2 * z + 2 * ZETA + tau * wave)
    rate: Array = 2 * np.where(abs(residual) < 1e-8, z.real, -np.inf).max(axis=0)
    return rate


def noise_gain(rate: Array, tau: Array, w: Array) -> Array:
    """The variance of the noise's factor under a unit force, in units that grow at that rate. The
    covariances at the lags s and tau - s solve a linear ODE, here from the middle of the delay."""
    a, d = np.zeros((2, len(w), 2, 2))
    fade = np.exp(-rate * tau / 2)
    a[:, 0, 0], a[:, 0, 1], a[:, 1, 0], a[:, 1, 1] = -rate / 2, 1, -1 - w, -2 * ZETA - rate / 2
    d[:, 1, 0] = w * fade
    one, swap, squarings = np.eye(2)[None], [0, 2, 1, 3], 6
    left_a, left_d = np.kron(a, one), np.kron(d, one)
    right_a, right_d = np.kron(one, a), np.kron(one, d)
    g = np.block([[left_a, left_d], [-right_d, -right_a]]) * (tau / 2 / 2**squarings)[:, None, None]
    flow = np.eye(8) + g / 9
    for k in range(8, 0, -1):
        flow = np.eye(8) + g @ flow / k
    for _ in range(squarings):
        flow = flow @ flow
    ends = flow[:, :, :4] + flow[:, :, 4:][:, :, swap]
    far, near = ends[:, :4], ends[:, 4:][:, swap]
    half = left_a @ near + right_d @ far
    system = half + half[:, swap]
    system[:, 2] = near[:, 1] - near[:, 2]
    middle = np.linalg.solve(system, np.broadcast_to([[0.0], [0], [0], [-1]], (len(w), 4, 1)))
    variance = (near @ middle)[:, 0, 0] * (1 + fade**2) - 2 * fade * (far @ middle)[:, 0, 0]
    gain: Array = (CUTTING_NOISE * w) ** 2 * variance
    return gain


def turning_block(points: Array) -> Array:
    """The rate is where the gain is 1. Its inverse rises from 0 at the mean's rate, almost in a
    straight line, so the secant method takes a few turns."""
    speed, w = points
    tau = 2 * math.pi / speed
    floor = mean_rate(tau, w)
    before, excess_before, rate = floor.copy(), np.full(len(w), -1.0), floor + 0.1 * w * w
    left = np.flatnonzero(w > 0)
    while len(left):
        excess = 1 / noise_gain(rate[left], tau[left], w[left]) - 1
        change = excess * (rate[left] - before[left]) / (excess - excess_before[left])
        before[left], excess_before[left] = rate[left], excess
        rate[left] = np.maximum(rate[left] - change, (rate[left] + 9 * floor[left]) / 10)
        left = left[abs(change) > 1e-8]
    radii: Array = np.exp(rate * tau / np.ceil(tau / 0.1 * (1 - 1e-10)))
    return radii


def turning(size: int) -> Array:
    blocks = in_blocks(np.linspace(0.2, 1.6, size), np.linspace(0, 0.6, size))
    return np.concatenate(on_every_core(turning_block, blocks)).reshape(size, size)
