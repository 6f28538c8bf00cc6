"""A good wing, and the ways in which an export from CAD spoils one."""

import numpy as np
from harness import naca_points, selig


def tapered_wing():
    """Closed, with a span of 2, a mean chord near 1, and triangles about 0.05 by 0.06."""
    ring = selig(*naca_points(31))
    ribs = []
    for y in np.linspace(-1, 1, 33):
        chord = 1.2 - 0.4 * abs(y)
        ribs.append(np.insert(ring * chord + [0.3 * abs(y), 0], 1, y, axis=1))
    lids = [(rib + rib[::-1]) / 2 for rib in (ribs[0], ribs[-1])]
    grid = np.array([lids[0], *ribs, lids[1]])
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.vstack([np.stack(t, axis=2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def some(triangles, random, share):
    return random.random(len(triangles)) < share


def flipped(triangles, random, cell):
    turned = some(triangles, random, 0.5)
    return np.vstack([triangles[~turned], triangles[turned, ::-1]])


def repeated(triangles, random, cell):
    again = triangles[some(triangles, random, 0.4)]
    return np.vstack([triangles, again, again[::2, ::-1]])


def without_area(triangles, random, cell):
    needles = triangles[some(triangles, random, 0.3)].copy()
    share = random.choice([0, 0.3, 0.5], (len(needles), 1))
    needles[:, 2] = needles[:, 0] + share * (needles[:, 1] - needles[:, 0])
    return np.vstack([triangles, needles])


def t_junctions(triangles, random, cell):
    split = some(triangles, random, 0.4)
    a, b, c = np.moveaxis(triangles[split], 1, 0)
    middle = a + random.uniform(0.2, 0.8, (len(a), 1)) * (b - a)
    return np.vstack([triangles[~split], np.stack([a, middle, c], 1), np.stack([middle, b, c], 1)])


def inner_faces(triangles, random, cell):
    """Ribs that hang on the skin's own edges, and a smaller wing inside."""
    on_rib = triangles[:, 0, 1] == triangles[:, 2, 1]
    ribs = triangles[on_rib & np.isin(triangles[:, 0, 1], random.integers(-12, 12, 4) / 16)].copy()
    ribs[:, 1] = ribs[:, 0] * [0, 1, 0] + [0.6, 0, 0.02]
    return np.vstack([triangles, ribs, tapered_wing() * 0.3 + [0.35, 0, 0.01]])


def holes(triangles, random, cell):
    """Only triangles that are narrower than a cell go."""
    sides = np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2)
    return triangles[~(some(triangles, random, 0.03) & (sides.min(axis=1) < 0.9 * cell))]


def gaps(triangles, random, cell):
    """A strip that is most of a cell wide is missing, all round the wing."""
    edge = random.integers(2, 14) / 16
    middle = triangles[:, :, 1].mean(axis=1)
    in_panel, cut = (middle > edge) & (middle < edge + 1 / 16), triangles.copy()
    width = min(random.uniform(0.5, 0.9) * cell, 0.05)
    for corners in cut[:, 0], cut[:, 1], cut[:, 2]:
        moves = in_panel & (corners[:, 1] == edge)
        chord = 1.2 - 0.4 * edge
        section = (corners[moves] - [0.3 * edge, edge, 0]) / chord
        corners[moves] += width * ([0.3, 1, 0] - 0.4 * section)
    return cut


def overlapping_parts(triangles, random, cell):
    """The middle is there a second time, with other triangles."""
    middle = triangles[abs(triangles[:, :, 1]).max(axis=1) < random.uniform(0.2, 0.4)]
    return np.vstack([triangles, middle * [1, -1, 1]])


KINDS = [inner_faces, overlapping_parts, holes, gaps, t_junctions, flipped, repeated, without_area]
