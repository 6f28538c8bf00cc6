"""Exact flows of unit density, and the ways that PIV programs save them."""

import numpy as np


def taylor_green(x, y):
    return np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y), (np.cos(2 * x) + np.cos(2 * y)) / 4


def lamb_oseen(x, y):
    """The pressure is the integral of swirl^2 / r, taken finely."""
    r = np.linspace(1e-9, 10, 200001)
    rate = -np.expm1(-(r**2)) / r**2
    slope = rate**2 * r
    pressure = np.concatenate([[0], np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(r))])
    radius = np.hypot(x, y)
    spin = np.interp(radius, r, rate)
    return -y * spin, x * spin, np.interp(radius, r, pressure - np.log(2))


def cylinder(x, y):
    z = np.where(np.hypot(x, y) >= 1, x + 1j * y, np.nan)
    with np.errstate(invalid="ignore"):
        velocity = 1 - z**-2
    return velocity.real, -velocity.imag, (1 - abs(velocity) ** 2) / 2


def grid(nx, ny=None, half=3.0, curved=False):
    """x and y of each node, row by row. The curved grid is stretched and skewed."""
    x, y = np.meshgrid(np.linspace(-half, half, nx), np.linspace(-half, half, ny or nx))
    if curved:
        k = np.pi / half
        x, y = (
            x + 0.2 * np.sin(k * x) * np.cos(k * y / 2),
            y + 0.25 * np.sin(k * y) * np.sin(0.7 * x),
        )
    return x.ravel(), y.ravel()


def lines(columns, separator=",", form="{:.10g}"):
    table = np.column_stack(np.broadcast_arrays(*columns)).tolist()
    return "".join(separator.join(map(form.format, row)) + "\n" for row in table)


def csv(**columns):
    return ",".join(columns) + "\n" + lines(columns.values())


def rms_error(found, exact):
    """After removing the mean difference, as a share of the exact range."""
    known = np.isfinite(found)
    return np.std((found - exact)[known]) / np.ptp(exact[known])


def beltrami(x, y, z):
    """The steady flow of Arnold, Beltrami and Childress."""
    u, v, w = np.sin(z) + 0.6 * np.cos(y), 0.8 * np.sin(x) + np.cos(z), 0.6 * np.sin(y)
    w = w + 0.8 * np.cos(x)
    return u, v, w, -(u * u + v * v + w * w) / 2


def box(nx, ny=None, levels=None):
    """x, y and z of each node, level by level."""
    levels = np.linspace(0, 3, nx) if levels is None else levels
    z, y, x = np.meshgrid(levels, np.linspace(0, 3, ny or nx), np.linspace(0, 3, nx), indexing="ij")
    return x.ravel(), y.ravel(), z.ravel()
