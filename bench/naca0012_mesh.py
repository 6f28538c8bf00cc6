"""An O-mesh of quadrilaterals round the sharp NACA 0012, in SU2's format.

A Karman-Trefftz map opens the section into a near-circle. Rays from its centre, mapped back, give
a nearly orthogonal mesh with square cells at the wall.
"""

from pathlib import Path

import numpy as np

NOSE = 0.0079  # the map's singular point, half the nose radius inside
POWER = 2 - 0.2818725 / np.pi  # from the trailing-edge angle, in radians
FAR_FIELD = 500  # chords


def write(path: Path, around: int, outward: int) -> None:
    x = 0.5 * (1 + np.cos(np.linspace(0, np.pi, 20001)))[1:-1]
    polynomial = np.polyval([-0.105174606, 0.291984971, -0.357907906, -0.127125232, 0], x)
    z = x + 0.594689181j * (0.298222773 * np.sqrt(x) + polynomial)
    w = np.concatenate([[0], (z - 1) / (z - NOSE), [1 / NOSE]]) ** (1 / POWER)
    circle = (1 + w) / (1 - w)  # the upper half, trailing edge first
    centre = 0.5 * (circle[0] + circle[-1]).real
    theta = np.linspace(0, np.pi, around // 2 + 1)
    radius = np.interp(theta, np.abs(np.angle(circle - centre)), np.abs(circle - centre))

    t = np.linspace(0, 1, outward + 1)
    total = np.log(FAR_FIELD * 2 * POWER / (1 - NOSE) / radius.mean())
    first = min(2 * np.pi / around * outward, total)
    log_radius = first * t + (total - first) * t**3
    ring = centre + radius[None, :] * np.exp(log_radius[:, None] + 1j * theta[None, :])
    w = ((ring - 1) / (ring + 1)) ** POWER
    z = (1 - NOSE * w) / (1 - w)
    z[:, [0, -1]] = z[:, [0, -1]].real
    z[0, 0], z[0, -1] = 1, 0
    z = np.hstack([z, np.conj(z[:, -2:0:-1])])

    node = np.arange(z.size).reshape(z.shape)
    after = np.roll(node, -1, axis=1)
    with path.open("w") as file:
        file.write(f"NDIME= 2\nNELEM= {around * outward}\n")
        corners = np.stack([node[:-1], node[1:], after[1:], after[:-1]], axis=-1)
        np.savetxt(file, corners.reshape(-1, 4), "9 %d %d %d %d")
        file.write(f"NPOIN= {z.size}\n")
        np.savetxt(file, np.c_[z.real.ravel(), z.imag.ravel()], "%.15g")
        file.write("NMARK= 2\n")
        for name, j in (("airfoil", 0), ("farfield", outward)):
            file.write(f"MARKER_TAG= {name}\nMARKER_ELEMS= {around}\n")
            np.savetxt(file, np.c_[node[j], after[j]], "3 %d %d")
