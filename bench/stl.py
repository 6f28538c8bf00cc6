"""Binary STL files, as arrays of triangles."""

from pathlib import Path
from typing import Any

import numpy as np

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def read_stl(path: Path) -> Any:
    return np.fromfile(path, FACET, offset=84)["corners"]


def write_stl(path: Path, triangles: Any) -> None:
    facets = np.zeros(len(triangles), FACET)
    facets["corners"] = triangles
    with path.open("wb") as file:
        file.write(bytes(80) + len(triangles).to_bytes(4, "little"))
        facets.tofile(file)


def normals(triangles: Any) -> Any:
    """Each as long as its triangle is large."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def quartered(triangles: Any) -> Any:
    a, b, c = np.moveaxis(triangles, 1, 0)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    pieces = (a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)
    return np.stack([np.stack(piece, axis=1) for piece in pieces], axis=1).reshape(-1, 3, 3)
