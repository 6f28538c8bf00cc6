"""Closed bodies as arrays of triangles, in metres, with the wind along x and z up."""

from typing import Any

import numpy as np


def skin(grid: Any) -> Any:
    """Joins closed rings of points, grid[ring, point], without the triangles that have no area."""
    ahead = np.roll(grid, -1, axis=1)
    a, b, c, d = grid[:-1], ahead[:-1], ahead[1:], grid[1:]
    triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
    sides = np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2)
    return triangles[sides.min(axis=1) > 1e-9]


def revolved(x: Any, radius: Any, sides: int) -> Any:
    ring = np.outer(radius, np.exp(2j * np.pi * np.arange(sides) / sides))
    return skin(np.stack([np.outer(x, np.ones(sides)), ring.real, ring.imag], axis=2))


def cosine_spaced(steps: int) -> Any:
    return (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2


def naca0012(steps: int) -> Any:
    """Once round from the sharp trailing edge, about the quarter chord."""
    x = cosine_spaced(steps)
    z = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    return np.r_[np.c_[x, z][:0:-1], np.c_[x, -z][:-1]] - [0.25, 0]


def wing(y: Any, chords: Any, steps: int) -> Any:
    """NACA 0012 sections on a straight quarter-chord line, with flat tips."""
    section = naca0012(steps)
    ribs = [np.insert(section * c, 1, at, axis=1) for at, c in zip(y, chords, strict=True)]
    return skin(np.array([ribs[0] * [1, 1, 0], *ribs, ribs[-1] * [1, 1, 0]]))


def elliptic_wing() -> Any:
    """Its span, area and aspect ratio are all 8."""
    angle = np.linspace(-0.995, 0.995, 121) * np.pi / 2
    return wing(4 * np.sin(angle), 4 / np.pi * np.cos(angle), 60)


def sears_haack_radius(x: Any) -> Any:
    """10 long and 1 thick."""
    return 0.5 * (0.04 * x * (10 - x)) ** 0.75


def sears_haack() -> Any:
    x = 10 * cosine_spaced(160)
    return revolved(x, sears_haack_radius(x), 96)


def spheroid(steps: int = 96) -> Any:
    """3 long and 1 thick."""
    x = cosine_spaced(steps)
    return revolved(3 * x, np.sqrt(x * (1 - x)), steps)


def cone(sides: int = 128) -> Any:
    """1 long, of 10 degrees' half angle, with a flat base."""
    x = np.linspace(0, 1, 21)
    return revolved([*x, 1], [*(x * np.tan(np.radians(10))), 0], sides)
