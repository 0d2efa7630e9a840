"""The benchmark's jobs as a skilled user would script them, on every core."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, TypeVar

import numba
import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[np.float64]
J = np.array([[0.0, 1.0], [-1.0, 0.0]])
I2 = np.eye(2)
Function = TypeVar("Function", bound=Callable[..., Any])


def parallel(function: Function) -> Function:
    compiled: Function = numba.njit(parallel=True, fastmath=True)(function)
    return compiled


def inline(function: Function) -> Function:
    compiled: Function = numba.njit(fastmath=True, inline="always")(function)
    return compiled


def symmetric_square(k: Array) -> Array:
    """X -> K X K' on the entries (11, 12, 22), for a batch of K."""
    a, b, c, d = k[:, 0, 0], k[:, 0, 1], k[:, 1, 0], k[:, 1, 1]
    rows = [a * a, 2 * a * b, b * b, a * c, a * d + b * c, b * d, c * c, 2 * c * d, d * d]
    entries: Array = np.stack(rows, axis=-1)
    return entries.reshape(-1, 3, 3)


def platen_dsl_grid(lambdas: Array, sigma2s: Array, b: float) -> Array:
    """The radii of the non-normal equation, a few rows at a time."""

    def rows(part: Array) -> Array:
        lam, sigma2 = (x.ravel() for x in np.meshgrid(lambdas, part))
        e = np.exp(lam)[:, None, None] * np.array([[1.0, b], [0.0, 1.0]])
        noise = np.sqrt(sigma2)[:, None, None] * J
        first = e @ noise
        second = noise @ (e + first) - first
        s = symmetric_square(e) + symmetric_square(first) + 0.5 * symmetric_square(second)
        radii: Array = np.abs(np.linalg.eigvals(s)).max(axis=1)
        return radii.reshape(len(part), -1)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return np.concatenate(list(pool.map(rows, np.array_split(sigma2s, 50))))


@parallel
def oscillator_moments(lam: float, omega: float, sigma: float, h: float, paths: int,
                       steps: int) -> Array:
    """Sums of Y^2 and Y^4 for each step and component, by Platen DSL from (1, 1)."""
    c, s = math.exp(lam * h) * math.cos(omega * h), math.exp(lam * h) * math.sin(omega * h)
    root, chunks = math.sqrt(h), 64
    sums = np.zeros((chunks, steps, 4))
    for chunk in numba.prange(chunks):
        for _ in range(paths // chunks):
            x, y = 1.0, 1.0
            for step in range(steps):
                dw = root * np.random.standard_normal()
                late = (dw * dw - h) / (2 * root)
                gx, gy = sigma * y, -sigma * x
                hx, hy = x + root * gx, y + root * gy
                ux, uy = c * hx + s * hy, c * hy - s * hx
                vx, vy = x + (dw - late) * gx, y + (dw - late) * gy
                x, y = c * vx + s * vy + late * sigma * uy, c * vy - s * vx - late * sigma * ux
                sums[chunk, step, 0] += x * x
                sums[chunk, step, 1] += y * y
                sums[chunk, step, 2] += x * x * x * x
                sums[chunk, step, 3] += y * y * y * y
    total: Array = sums.sum(axis=0)
    return total


@inline
def twist(x: float, y: float) -> tuple[float, float]:
    u = (x + y) ** 5 / 5
    return u * y, -u * x


@parallel
def nonlinear_finals(lam: float, h: float, paths: int, steps: int) -> Array:
    """Y1 at the end, by Platen 1.5 DSL on the paper's nonlinear oscillator."""
    e, root = math.exp(-lam * h), math.sqrt(h)
    finals = np.empty(paths)
    for path in numba.prange(paths):
        x, y = 1.0, 0.0
        for _ in range(steps):
            dw = root * np.random.standard_normal()
            dz = h / 2 * dw + h * root / math.sqrt(12) * np.random.standard_normal()
            fx, fy = twist(x, y)
            gx, gy = 0.2 * y, -0.2 * x
            px, py = e * (x + h * fx + root * gx), e * (y + h * fy + root * gy)
            mx, my = e * (x + h * fx - root * gx), e * (y + h * fy - root * gy)
            fpx, fpy = twist(px, py)
            fmx, fmy = twist(mx, my)
            gpx, gpy, gmx, gmy = 0.2 * py, -0.2 * px, 0.2 * my, -0.2 * mx
            area, rest = dz / (2 * root), (dw - dz / h) / 2
            second, third = (dw * dw - h) / (4 * root), (dw * dw / 3 - h) * dw / (4 * h)
            plus, minus = rest + second - third, rest - second + third
            x, y = (e * (x + h / 2 * fx + dz / h * gx) + (h / 4 + area) * fpx
                    + (h / 4 - area) * fmx + plus * gpx + minus * gmx + third * 0.4 * root * gpy,
                    e * (y + h / 2 * fy + dz / h * gy) + (h / 4 + area) * fpy
                    + (h / 4 - area) * fmy + plus * gpy + minus * gmy - third * 0.4 * root * gpx)
        finals[path] = x
    return finals


def heat_matrices(d: int) -> tuple[Any, Any]:
    """u_t = u_xx - 4 u_x with noise 3 sin(pi x) u, by central differences."""
    dx = 1 / (d + 1)
    bands = [1 / dx**2 + 2 / dx, -2 / dx**2, 1 / dx**2 - 2 / dx]
    profile = 3 * np.sin(np.pi * dx * np.arange(1, d + 1))
    return scipy.sparse.diags(bands, [-1, 0, 1], shape=(d, d)), scipy.sparse.diags(profile)


def heat_radius(d: int, h: float) -> float:
    drift, noise = heat_matrices(d)
    e, b = scipy.linalg.expm(h * drift.toarray()), math.sqrt(h) * noise.diagonal()
    first = e * b
    factors = [e, first, (b[:, None] * (e + first) - first) / math.sqrt(2)]

    def apply(vector: Array) -> Array:
        x = vector.reshape(d, d)
        image: Array = sum(k @ x @ k.T for k in factors)
        return image.ravel()

    operator = scipy.sparse.linalg.LinearOperator((d * d, d * d), matvec=apply, dtype=float)
    values = scipy.sparse.linalg.eigs(operator, k=1, ncv=8, v0=np.eye(d).ravel(), tol=1e-11,
                                      return_eigenvectors=False)
    return float(abs(values[0]))


def kron(k: Array, other: Array) -> Array:
    """Several times as fast as np.kron."""
    return (k[:, None, :, None] * other[None, :, None, :]).reshape(4, 4)


def excess(scheme: str, rotating: bool, coupling: float, lam: float, sigma2: float) -> float:
    """Zero on the boundary, for the paper's two test equations."""
    b = math.sqrt(sigma2) * J
    a = np.array([[lam, coupling], [-coupling if rotating else 0.0, lam]])
    if scheme == "exact":
        return float(np.linalg.eigvals(kron(a, I2) + kron(I2, a) + kron(b, b)).real.max())
    if scheme == "implicit-platen":
        mean = np.linalg.inv(I2 - a)
        second = mean @ b @ (a + b)
    else:
        c, s = (math.cos(coupling), math.sin(coupling)) if rotating else (1.0, coupling)
        mean = math.exp(lam) * np.array([[c, s], [-s if rotating else 0.0, c]])
        second = b @ mean @ (I2 + b) - mean @ b
    first = mean @ b
    matrix = kron(mean, mean) + kron(first, first)
    if scheme != "em-dsl":
        matrix += 0.5 * kron(second, second)
    return float(np.abs(np.linalg.eigvals(matrix)).max()) - 1


def boundary_height(scheme: str, rotating: bool, coupling: float, lam: float) -> float:
    """The sigma^2 h at which the boundary crosses this lambda h; NaN if it does not."""
    try:
        return float(scipy.optimize.brentq(
            lambda sigma2: excess(scheme, rotating, coupling, lam, sigma2), 0, 4.01, xtol=1e-10))
    except ValueError:
        return math.nan
