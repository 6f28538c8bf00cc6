"""Structured meshes for a resolved boundary layer, in SU2's format.

A Karman-Trefftz map opens a sharp-edged section into a near-circle, and a radial stretch makes
that the unit circle of q, in which a polar grid is a nearly orthogonal O-mesh. s^2 = 2 + q + 1/q
unfolds the outside into a half plane, with the wall at -2 < s < 2, where a Cartesian grid is a
C-mesh.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from bench.measure import ROOT

ELEMENT_TYPES = {(1, 2): 3, (2, 3): 5, (2, 4): 9, (3, 6): 13, (3, 8): 12}  # by dimension and nodes


def geometric(first: float, length: float, steps: int) -> Any:
    def places(growth: float) -> Any:
        return np.r_[0, np.cumsum(first * growth ** np.arange(steps))]

    return places(brentq(lambda growth: places(growth)[-1] - length, 0.1, 20))


def heights(first: float, length: float, steps: int) -> Any:
    """They grow by about 1.3 at the wall and far away, and more slowly round the body."""
    h = np.r_[0, np.geomspace(first / 10, length, 4000)]
    index = np.log1p(0.3 * h / first) + 6 * h / (h + 0.25)
    return np.interp(np.linspace(0, index[-1], steps + 1), index, h)


def from_circle(outline: Any, q: Any) -> Any:
    """The outline is complex, of unit chord, and runs from the trailing edge over the top."""
    dense = CubicSpline(np.arange(len(outline)), outline)(np.linspace(0, len(outline) - 1, 4001))
    tail, nose = outline[0], dense[np.argmin(abs(dense.real - 0.007))].real + 0j
    power = 2 - abs(np.angle((outline[1] - tail) / (outline[-2] - tail))) / np.pi
    w = np.log((dense[1:-1] - tail) / (dense[1:-1] - nose))
    w = np.exp((w.real + 1j * np.unwrap(np.r_[np.pi, w.imag])[1:]) / power)
    ring = np.r_[1, (1 + w) / (1 - w), 1]
    centre = complex(ring.real.max() + ring.real.min(), ring.imag.max() + ring.imag.min()) / 2
    ring = (ring - centre) / (1 - centre)
    radius = np.interp(np.angle(q), np.angle(ring), abs(ring), period=2 * np.pi)
    point = centre + (1 - centre) * radius * q
    w = ((point - 1) / (point + 1)) ** power
    return (tail - nose * w) / (1 - w)


def c_mesh(outline: Any, side: int, outward: int, first: float, far: float) -> Any:
    """With `side` cells on each side. The first height and the far field are in chords."""
    t, reach = np.linspace(0, 1, side + 1), 2 * np.sqrt(far)
    wall = 2 * (0.55 * t + 0.45 * t**2 + 1.41 * t**3 * (1 - t))
    wake = geometric(wall[-1] - wall[-2], reach - 2, side // 2)[1:]
    firsts = np.r_[first / np.hypot(wall / 2, 0.2), first + 0.001 * wake**2]  # the wake fans out
    s = np.r_[wall, 2 + wake] + 1j * np.array([heights(h, reach, outward) for h in firsts]).T
    s = np.hstack([-np.conj(s[:, :0:-1]), s])
    w = s**2 / 2 - 1
    z = from_circle(outline, w + np.sqrt(w - 1) * np.sqrt(w + 1))
    z[0, : len(wake) + 1] = z[0, : -len(wake) - 2 : -1]
    return z


def o_mesh(outline: Any, side: int, outward: int, first: float, far: float) -> Any:
    """Indexed from the trailing edge over the top, then outward. Lengths are in chords."""
    angle = np.linspace(0, 2 * np.pi, 2 * side + 1)
    firsts = 2 * first / np.hypot(np.sin(angle), 0.3)
    radial = np.array([heights(height, np.log(4 * far), outward) for height in firsts])
    z = from_circle(outline, np.exp(radial + 1j * angle[:, None]))
    z[0, 0] = outline[0]
    z[-1] = z[0]
    return z


def joined(points: Any) -> tuple[Any, Any]:
    """The distinct points, in their order, and the number of each among them."""
    rows = points.reshape(-1, points.shape[-1])
    _, first, inverse = np.unique(rows.round(11), axis=0, return_index=True, return_inverse=True)
    return rows[np.sort(first)], np.argsort(np.argsort(first))[inverse].reshape(points.shape[:-1])


def elements(node: Any) -> list[str]:
    """Of a block of 1, 2 or 3 dimensions. A cell on an axis loses its repeated nodes."""
    corners = [node[:-1], node[1:]]
    if node.ndim > 1:
        corners = [c[:, :-1] for c in corners] + [c[:, 1:] for c in corners[::-1]]
    if node.ndim > 2:
        corners = [c[:, :, :-1] for c in corners] + [c[:, :, 1:] for c in corners]
    rows = np.stack(corners, axis=-1).reshape(-1, len(corners)).tolist()
    cells = [list(dict.fromkeys(row)) for row in rows]
    return [" ".join(map(str, [ELEMENT_TYPES[node.ndim, len(cell)], *cell])) for cell in cells]


def write(path: Path, points: Any, patches: dict[str, list[Any]]) -> None:
    """Of one block. A patch is a list of indices into it."""
    points, node = joined(points)
    cells = elements(node)
    lines = [f"NDIME= {node.ndim}", f"NELEM= {len(cells)}", *cells, f"NPOIN= {len(points)}"]
    lines += [" ".join(map(str, point)) for point in points.tolist()] + [f"NMARK= {len(patches)}"]
    for name, sides in patches.items():
        faces = [face for side in sides for face in elements(node[side])]
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}", *faces]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")


def write_section(path: Path, outline: Any, side: int, outward: int, far: float) -> None:
    z, wake = c_mesh(outline, side, outward, 4e-6, far).T, side // 2
    patches: dict[str, list[Any]]
    patches = {"wall": [np.s_[wake:-wake, 0]], "farfield": [np.s_[:, -1], 0, -1]}
    write(path, np.stack([z.real, z.imag], axis=-1), patches)


def symmetric(upper: Any) -> Any:
    """The outline of an upper side that starts at the nose."""
    return np.r_[upper[::-1], np.conj(upper[1:])]


def naca0012() -> Any:
    x = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    polynomial = np.polyval([-0.105174606, 0.291984971, -0.357907906, -0.127125232, 0], x)
    return symmetric(x + 0.594689181j * (0.298222773 * np.sqrt(x) + polynomial) * (x < 1))


def write_onera_m6(path: Path, side: int, outward: int, span: int, tip: int) -> None:
    """The upper half of an O-mesh runs out along the span, turns round the tip, and comes back.

    The cells are hexahedra, but for prisms on the axis of the turn. The section is fudo's own.
    """
    table = re.findall(r"0\.\d{7}", (ROOT / "host/geometry/built_in/onera_m6.c").read_text())
    x = (1 - np.cos(np.linspace(0, np.pi, len(table)))) / 2
    z = o_mesh(symmetric(x + 1j * np.array(table, float)), side, outward, 2.5e-6, 30)
    z = z[: side + 1, :, None]
    z[[0, -1]] = z[[0, -1]].real
    t = np.linspace(0, 1, span + 1)
    eta = t + 0.9 * t**2 * (1 - t)
    eta = np.r_[eta, np.ones(tip - 1), eta[::-1]]
    turn = np.pi * np.clip((np.arange(len(eta)) - span) / tip, 0, 1)
    y, z = 1.1963 * eta, z * (0.810491 + eta * (0.455914 - 0.810491))
    xyz = [z.real + y * np.tan(np.pi / 6), y + z.imag * np.sin(turn), z.imag * np.cos(turn)]
    patches: dict[str, list[Any]]
    patches = {"wall": [np.s_[:, :, 0]], "symmetry": [0, -1], "farfield": [np.s_[:, :, -1]]}
    write(path, np.stack(xyz, axis=-1).transpose(2, 0, 1, 3), patches)
