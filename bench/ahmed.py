"""The Ahmed body as an STL file, for fudo and its peer alike."""

import numpy as np


def ahmed_stl(slant_degrees: float, has_stilts: bool = False) -> str:
    """A loft of rectangular sections, in metres, with its base at x = 0."""
    slant = np.radians(slant_degrees)
    nose = np.linspace(0, np.pi / 2, 33)
    stations = [(-0.944 - 0.1 * np.cos(a), 0.1 * (1 - np.sin(a)), 0.0) for a in nose]
    stations += [(-0.222 * np.cos(slant), 0, 0), (0, 0, 0.222 * np.sin(slant))]
    rings = []
    for x, inset, drop in stations:
        y, low, high = 0.1945 - inset, 0.05 + inset, 0.338 - inset - drop
        rings.append([(x, -y, low), (x, y, low), (x, y, high), (x, -y, high)])
    quads = [rings[0][::-1], rings[-1]]
    for front, back in zip(rings, rings[1:], strict=False):
        quads += [[front[k - 1], front[k], back[k], back[k - 1]] for k in range(4)]
    for x in (-0.842, -0.372) if has_stilts else ():
        for y in -0.1635, 0.1635:
            rim = [
                (x + 0.015 * np.cos(a), y + 0.015 * np.sin(a)) for a in np.arange(32) * np.pi / 16
            ]
            quads += [
                [(*rim[k - 1], -0.01), (*rim[k], -0.01), (*rim[k], 0.06), (*rim[k - 1], 0.06)]
                for k in range(32)
            ]
    lines = ["solid body"]
    for a, b, c, d in quads:
        for triangle in (a, b, c), (a, c, d):
            lines += ["facet normal 0 0 0", "outer loop"]
            lines += ["vertex {:.8f} {:.8f} {:.8f}".format(*point) for point in triangle]
            lines += ["endloop", "endfacet"]
    return "\n".join([*lines, "endsolid body\n"])
