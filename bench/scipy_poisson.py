"""The gradient method with SciPy's sparse LU and with PyAMG, on a uniform grid. NaN is masked."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse.linalg import splu

Array = Any
Solver = Callable[[Array], Array]


def derivative(field: Array, axis: int) -> Array:
    """Per node. Central differences; one-sided next to the border or the mask."""
    f = np.moveaxis(field, axis, 0)
    d = np.full_like(f, np.nan)
    d[1:-1] = (f[2:] - f[:-2]) / 2
    i, *j = np.nonzero(np.isnan(d) & np.isfinite(f))

    def at(offset: int) -> Array:
        k = i + offset
        return np.where((k >= 0) & (k < len(f)), f[(np.clip(k, 0, len(f) - 1), *j)], np.nan)

    rim = (-3 * at(0) + 4 * at(1) - at(2)) / 2
    for fallback in ((3 * at(0) - 4 * at(-1) + at(-2)) / 2, at(1) - at(0), at(0) - at(-1), 0.0):
        rim = np.where(np.isnan(rim), fallback, rim)
    d[(i, *j)] = rim
    return np.moveaxis(d, 0, axis)


def right_side(*velocity: Array) -> Array:
    """For square cells, with u along axis 0."""
    b = np.zeros_like(velocity[0])
    for axis, f in enumerate(velocity):
        g = np.moveaxis(-sum(u * derivative(f, along) for along, u in enumerate(velocity)), axis, 0)
        flux = (g[1:] + g[:-1]) / 2
        flux[np.isnan(flux)] = 0
        np.moveaxis(b, axis, 0)[1:] += flux
        np.moveaxis(b, axis, 0)[:-1] -= flux
    return b


def laplacian(valid: Array) -> Array:
    """Of the valid links, negated. One doubled diagonal entry fixes the level."""
    count = int(valid.sum())
    number = np.full(valid.shape, -1, dtype=np.int32)
    number[valid] = np.arange(count)
    links = sparse.csr_matrix((count, count))
    for n in (np.moveaxis(number, axis, 0) for axis in range(number.ndim)):
        both = (n[:-1] >= 0) & (n[1:] >= 0)
        links += sparse.csr_matrix((np.ones(both.sum()), (n[:-1][both], n[1:][both])), links.shape)
    links += links.T
    diagonal = np.asarray(links.sum(axis=1)).ravel()
    diagonal[0] *= 2
    return sparse.csr_matrix(sparse.diags(diagonal) - links)


def sparse_lu(valid: Array) -> Solver:
    factors = splu(
        laplacian(valid).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return lambda b: factors.solve(b)


def algebraic_multigrid(valid: Array) -> Solver:
    """Its tolerance is the loosest power of ten that reaches fudo's accuracy."""
    levels = pyamg.ruge_stuben_solver(laplacian(valid))
    return lambda b: levels.solve(b, tol=1e-5, accel="cg")
