"""Small vehicles for the tests, as OBJ text."""

import numpy as np


def box(low, high):
    corners = [
        [x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])
    ]
    sides = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
    return np.array(corners, float), sides


def ring(outer, inner, width, sides=32):
    """Round the y axis."""
    section = (outer, -width / 2), (outer, width / 2), (inner, width / 2), (inner, -width / 2)
    angles = np.arange(sides) * 2 * np.pi / sides
    corners = [(r * np.cos(a), y, r * np.sin(a)) for a in angles for r, y in section]
    faces = [
        (
            4 * s + k,
            4 * s + (k + 1) % 4,
            4 * ((s + 1) % sides) + (k + 1) % 4,
            4 * ((s + 1) % sides) + k,
        )
        for s in range(sides)
        for k in range(4)
    ]
    return np.array(corners), faces


def turned(shell, axis, degrees):
    a, b = (axis + 1) % 3, (axis + 2) % 3
    turn, angle = np.eye(3), np.radians(degrees)
    turn[[a, a, b, b], [a, b, a, b]] = np.cos(angle), np.sin(angle), -np.sin(angle), np.cos(angle)
    return shell[0] @ turn, shell[1]


def moved(shell, *offset):
    return shell[0] + offset, shell[1]


def obj(parts):
    lines, first = [], 1
    for name, (corners, faces) in parts:
        lines += [f"o {name}", *("v {:.9g} {:.9g} {:.9g}".format(*at) for at in corners)]
        lines += ["f " + " ".join(str(first + k) for k in face) for face in faces]
        first += len(corners)
    return "\n".join(lines) + "\n"


def cart(wheel=None):
    """Its wheels, of radius 0.3, sink by 0.01."""
    wheel = wheel or ring(0.3, 0.02, 0.2)
    return [("body", box((0, -0.6, 0.3), (3, 0.6, 1)))] + [
        (f"{end}_{side}", moved(wheel, x, y, 0.29))
        for end, x in (("front", 0.6), ("rear", 2.4))
        for side, y in (("left", -0.65), ("right", 0.65))
    ]


def duct():
    """0.8 by 0.5 inside."""
    walls = (
        ((0, -0.5, 0.3), (2, 0.5, 0.4)),
        ((0, -0.5, 0.9), (2, 0.5, 1)),
        ((0, -0.5, 0.3), (2, -0.4, 1)),
        ((0, 0.4, 0.3), (2, 0.5, 1)),
    )
    return [
        *(("duct", box(*wall)) for wall in walls),
        ("radiator", box((0.8, -0.45, 0.35), (0.84, 0.45, 0.95))),
        ("fan", box((1.2, -0.45, 0.35), (1.21, 0.45, 0.95))),
    ]
