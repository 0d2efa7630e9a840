"""The benchmark's jobs as an expert would script them, with each scheme written out."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np
import scipy.integrate
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])
J = np.array([[0.0, 1.0], [-1.0, 0.0]])
I2 = np.eye(2)
CORES = len(os.sched_getaffinity(0))
# Paths side by side: enough for vector instructions, and their normals still fit in the cache.
BLOCK = 500
# Random vectors that sample the range of the heat equation's exponential; its rank is about 20.
PROBES = 48


def compiled(function: Function) -> Function:
    result: Function = numba.njit(fastmath=True, nogil=True, error_model="numpy")(function)
    return result


def on_every_core(work: Callable[[Any], Array], items: Iterable[Any]) -> list[Array]:
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, items))


def platen_dsl_factors(e: Array, b: Array) -> Array:
    """The K of S(X) = sum of K X K', from exp(hA) and sqrt(h) B, which may be a batch."""
    first = e @ b
    return np.array([np.broadcast_to(e, first.shape), first,
                     (b @ (e + first) - first) / math.sqrt(2)])


@compiled
def packed(factors: Array) -> Array:
    """A batch of S, acting on the lower triangle of a symmetric X."""
    pairs = [(i, j) for i in range(factors.shape[-1]) for j in range(i + 1)]
    matrices = np.zeros((factors.shape[1], len(pairs), len(pairs)))
    for batch in factors:
        for n, k in enumerate(batch):
            for p, (i, j) in enumerate(pairs):
                for q, (a, b) in enumerate(pairs):
                    matrices[n, p, q] += k[i, a] * k[j, b] + (a != b) * k[i, b] * k[j, a]
    return matrices


@compiled
def depressed_cubics(matrices: Array, scales: Array) -> Array:
    """Each 3 x 3 matrix times each scale has the eigenvalues mean + t, with t^3 = 3 p t + 2 q."""
    out = np.empty((3, len(matrices), len(scales)))
    for n, s in enumerate(matrices):
        for k, scale in enumerate(scales):
            mean = scale * (s[0, 0] + s[1, 1] + s[2, 2]) / 3
            u, v, w = scale * s[0, 0] - mean, scale * s[1, 1] - mean, scale * s[2, 2] - mean
            uv, uw, vw = s[0, 1] * s[1, 0], s[0, 2] * s[2, 0], s[1, 2] * s[2, 1]
            cycles = s[0, 1] * s[1, 2] * s[2, 0] + s[0, 2] * s[2, 1] * s[1, 0]
            out[0, n, k] = mean
            out[1, n, k] = (u * u + v * v + w * w) / 6 + scale**2 * (uv + uw + vw) / 3
            out[2, n, k] = (u * v * w - scale**2 * (u * vw + v * uw + w * uv)
                            + scale**3 * cycles) / 2
    return out


def largest_roots(cubics: Array) -> Array:
    mean, p, q = cubics
    discriminant = q * q - p * p * p
    with np.errstate(all="ignore"):
        cube_root = np.cbrt(q + np.copysign(np.sqrt(discriminant), q))
        t = np.where(cube_root == 0, 0, cube_root + p / cube_root)
    three = discriminant < 0
    modulus = np.sqrt(p[three])
    t[three] = 2 * modulus * np.cos(np.arccos(q[three] / (modulus * p[three])) / 3)
    roots: Array = mean + t
    return roots


def two_state_grid(lambdas: Array, sigma2s: Array, b: float) -> Array:
    """The non-normal equation's radii, as the largest root of a cubic at each point."""
    matrices = packed(platen_dsl_factors(np.array([[1, b], [0, 1.0]]),
                                         np.sqrt(sigma2s)[:, None, None] * J))
    scales, radii = np.exp(2 * lambdas), np.empty((len(sigma2s), len(lambdas)))
    height = max(1, 16384 // len(lambdas))  # of a band that stays in the cache

    def band(top: int) -> Array:
        radii[top:top + height] = largest_roots(
            depressed_cubics(matrices[top:top + height], scales))
        return radii

    on_every_core(band, range(0, len(sigma2s), height))
    return radii


def few_state_grid(drift: Array, noise: Array, steps: Array, sigmas: Array) -> Array:
    """One exponential and one batch of eigenproblems for each step."""

    def at_step(h: float) -> Array:
        factors = platen_dsl_factors(scipy.linalg.expm(h * drift),
                                     math.sqrt(h) * sigmas[:, None, None] * noise)
        radii: Array = np.linalg.eigvals(packed(factors)).real.max(axis=1)
        return radii

    return np.stack(on_every_core(at_step, steps), axis=1)


def over_blocks(work: Callable[[Array], Array], paths: int, draws: int) -> Array:
    """The sum of `work` over blocks of paths, each path with so many standard normals."""

    def share(core: int) -> Array:
        generator = np.random.Generator(np.random.SFC64(core))
        normals = np.empty((draws, BLOCK))
        return np.asarray(sum(work(generator.standard_normal(out=normals))
                              for _ in range(core, paths // BLOCK, CORES)))

    return np.asarray(sum(on_every_core(share, range(CORES))))


@compiled
def rotate_block(k0: complex, k1: complex, k2: complex, normals: Array) -> Array:
    """All factors are scaled rotations, so a step multiplies Y1 + i Y2 by a complex number."""
    sums = np.empty((len(normals), 4))
    y1, y2 = np.ones(BLOCK), np.ones(BLOCK)
    for step in range(len(normals)):
        square1 = square2 = fourth1 = fourth2 = 0.0
        for path in range(BLOCK):
            xi = normals[step, path]
            real = k0.real + xi * k1.real + (xi * xi - 1) * k2.real
            imag = k0.imag + xi * k1.imag + (xi * xi - 1) * k2.imag
            u, v = real * y1[path] - imag * y2[path], imag * y1[path] + real * y2[path]
            y1[path], y2[path] = u, v
            square1 += u * u
            square2 += v * v
            fourth1 += (u * u) * (u * u)
            fourth2 += (v * v) * (v * v)
        sums[step] = square1, square2, fourth1, fourth2
    return sums


def oscillator_moments(lam: float, omega: float, sigma: float, h: float, paths: int,
                       steps: int) -> Array:
    """Means of Y^2 and Y^4 for each step and component, by Platen DSL from (1, 1)."""
    factors = platen_dsl_factors(scipy.linalg.expm(h * (lam * I2 + omega * J)),
                                 math.sqrt(h) * sigma * J)
    k0, k1, k2 = (complex(k[0, 0], k[1, 0]) for k in factors)
    return over_blocks(lambda normals: rotate_block(k0, k1, k2 / math.sqrt(2), normals),
                       paths, steps) / paths


@compiled
def twist(x: float, y: float) -> tuple[float, float]:
    u = (x + y) ** 5 / 5
    return u * y, -u * x


@compiled
def twist_block(lam: float, h: float, normals: Array) -> Array:
    e, root = math.exp(-lam * h), math.sqrt(h)
    y1, y2 = np.ones(BLOCK), np.zeros(BLOCK)
    for step in range(len(normals) // 2):
        xi, eta = normals[2 * step], normals[2 * step + 1]
        for path in range(BLOCK):
            x, y, dw = y1[path], y2[path], root * xi[path]
            dz = h / 2 * dw + h * root / math.sqrt(12) * eta[path]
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
            y1[path], y2[path] = x, y
    return np.array([(y1**2).sum(), (y1**4).sum()])


def nonlinear_moments(lam: float, paths: int, steps: int) -> Array:
    """Means of Y1^2 and Y1^4 at t = 1, by Platen 1.5 DSL on the paper's nonlinear oscillator."""
    return over_blocks(lambda normals: twist_block(lam, 1 / steps, normals),
                       paths, 2 * steps) / paths


def heat_matrices(d: int) -> tuple[Any, Any]:
    """u_t = u_xx - 4 u_x with noise 3 sin(pi x) u, by central differences."""
    dx = 1 / (d + 1)
    bands = [1 / dx**2 + 2 / dx, -2 / dx**2, 1 / dx**2 - 2 / dx]
    profile = 3 * np.sin(np.pi * dx * np.arange(1, d + 1))
    return scipy.sparse.diags(bands, [-1, 0, 1], shape=(d, d)), scipy.sparse.diags(profile)


def heat_radius(d: int, h: float) -> float:
    """Every factor maps into the span of E and B E, which is small, as E = exp(hA) is stiff."""
    drift, noise = heat_matrices(d)
    e, b = scipy.linalg.expm(h * drift.toarray()), math.sqrt(h) * noise.diagonal()[:, None]
    smooth = scipy.linalg.orth(e @ np.random.default_rng(1).standard_normal((d, PROBES)), 1e-15)
    basis = scipy.linalg.qr(np.hstack([smooth, b * smooth]), mode="economic")[0]
    mean, first = e @ basis, e @ (b * basis)
    factors = basis.T @ np.array([mean, first, (b * (mean + first) - first) / math.sqrt(2)])
    rank = basis.shape[1]

    def apply(vector: Array) -> Array:
        image: Array = (factors @ vector.reshape(rank, rank) @ factors.swapaxes(1, 2)).sum(axis=0)
        return image.ravel()

    operator = scipy.sparse.linalg.LinearOperator((rank**2, rank**2), matvec=apply, dtype=float)
    values = scipy.sparse.linalg.eigs(operator, k=1, v0=np.eye(rank).ravel(), tol=1e-11,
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


def scalar_radius(scheme: str, lam: float, sigma: complex) -> float:
    """E |R|^2 for dX = (lam + sigma) X dt + X dW at h = 1, with only lam in the exponential."""
    if scheme == "em-fsl":
        return math.exp(2 * lam + 1) * abs(1 + sigma) ** 2

    def square(x: float) -> float:
        z = lam + sigma - 0.5 + x
        return abs((2 + z) / (2 - z)) ** 2

    inner = scipy.integrate.quad(lambda x: square(x) * math.exp(-x * x / 2), -3, 3, epsabs=1e-12)[0]
    return float(inner / math.sqrt(2 * math.pi)
                 + (square(-3) + square(3)) * math.erfc(3 / math.sqrt(2)) / 2)
