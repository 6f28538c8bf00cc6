"""Seeded unions of turned and shifted parts, and the command that meshes each."""

from pathlib import Path
from typing import Any

import numpy as np

from bench.bodies import cone, naca0012, revolved, spheroid, wing
from bench.stl import write_stl

LAYERS = "--layers 0", "--layers 4 --y-plus 50", "--layers 0", "--layers 20 --y-plus 1"
TURN = np.linspace(0, 2 * np.pi, 25)


def prism(sides: int) -> Any:
    """With four sides it is a box along the axes."""
    c, s = np.cos(np.pi / sides), np.sin(np.pi / sides)
    return revolved([0, 0, 1, 1], [0, 1, 1, 0], sides) @ [[1, 0, 0], [0, c, s], [0, -s, c]]


# Each part, and the least and greatest of its sizes along its own axes.
SOLIDS = {
    "box": (prism(4), [0.25, 0.25, 0.25], [1, 0.75, 0.75]),
    "plate": (prism(4), [0.5, 0.25, 0.003], [1, 1, 0.03]),
    "wheel": (prism(24), [0.125, 0.5, 0.5], [0.25, 0.5, 0.5]),
    "rod": (prism(12), [0.75, 0.03, 0.03], [1, 0.125, 0.125]),
    "ellipsoid": (spheroid(24), [0.5, 0.25, 0.125], [1, 0.75, 0.5]),
    "cone": (cone(24), [0.5, 0.25, 0.25], [1, 0.5, 0.5]),
    "wing": (wing([0, 1], [1, 0.6], 20), [0.375, 0.5, 0.03], [0.75, 1, 0.125]),
    "ring": (revolved(np.sin(TURN), 3 + np.cos(TURN), 24), [0.125, 0.5, 0.5], [0.25, 1, 1]),
}
OUTLINES = {
    "airfoil": (naca0012(40), [0.5, 0.03], [1, 0.125]),
    "ellipse": (np.c_[np.cos(TURN), np.sin(TURN)][:-1], [0.25, 0.125], [1, 0.5]),
    "rectangle": (np.array([[1, 0], [1, 1], [0, 1], [0, 0]]), [0.25, 0.01], [1, 0.5]),
    "wedge": (np.array([[1, 0], [0, 0.5], [0, -0.5]]), [0.5, 0.06], [1, 0.5]),
}


def rotation(random: Any, dimensions: int, is_aligned: bool) -> Any:
    if is_aligned:
        turn = random.permutation(np.eye(dimensions)) * random.choice([-1, 1], dimensions)
    else:
        turn, triangle = np.linalg.qr(random.normal(size=(dimensions, dimensions)))
        turn *= np.sign(np.diag(triangle))
    turn[0] *= np.sign(np.linalg.det(turn))
    return turn


def placed(random: Any, points: Any, least: Any, greatest: Any) -> Any:
    """One in four lies along the axes on eighths, where it meets the octree's planes exactly."""
    dimensions, is_aligned = len(least), random.random() < 0.25
    size, shift = random.uniform(least, greatest), random.uniform(-0.3, 0.3, dimensions)
    if is_aligned:
        size, shift = np.maximum(np.round(8 * size) / 8, least), np.round(8 * shift) / 8
    corners = points.reshape(-1, dimensions)
    unit = (points - corners.min(axis=0)) / np.ptp(corners, axis=0) - 0.5
    return (unit * size) @ rotation(random, dimensions, is_aligned) + shift


def write_case(seed: int, folder: Path, finest: int) -> list[object]:
    """Saves the parts in the folder, and returns fudo's words.

    Any 8 seeds in a row have both jobs with each of LAYERS; every fifth is 2-D. The resolution is
    from a third of `finest` up to it, and four times that in 2-D.
    """
    random, is_flat = np.random.default_rng(seed), seed % 5 == 4
    kinds: dict[str, Any] = OUTLINES if is_flat else SOLIDS
    origin = random.uniform(-2, 2, 2 if is_flat else 3) * (random.random() < 0.5)
    files = []
    for number, kind in enumerate(random.choice(list(kinds), random.integers(1, 4))):
        part = placed(random, *kinds[kind]) + origin
        files.append(folder / f"{kind}{number}.{'dat' if is_flat else 'stl'}")
        if is_flat:
            np.savetxt(files[-1], np.r_[part, part[:1]], "%.8f")
        else:
            write_stl(files[-1], part)
    resolution = random.integers(finest // 3, finest + 1) * (4 if is_flat else 1)
    job, layers = ("wing", "car")[seed % 2], LAYERS[seed // 2 % len(LAYERS)]
    words = f"--mesh-only --resolution {resolution} --ref-length 1 --ref-area 1 {layers}"
    if "--y-plus" in layers:
        words += " --reynolds 3e6"
    if job == "car":
        words += f" --mesher octree --clearance {random.choice([0, 0.01, 0.2])}"
    return [job, *files, *words.split()]
