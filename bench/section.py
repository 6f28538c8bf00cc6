"""Draws a plane section through the cells of fudo's CGNS file, or its wall, as a PNG.

    python -m bench.section mesh.cgns out.png --plane y=0.3 --box 0.7 0.9 -0.05 0.05 [--field Mach]
    python -m bench.section flow.cgns out.png --view -1 1 1 --field CoefPressure [--range -1 1]

--box is the low and high end along each of the plane's two axes, or with --view along x, y and z.
--view points from the body to the eye. A 2-D file needs neither --plane nor --view.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

DATA = " data"  # the HDF5 dataset that holds a CGNS node's values
AIR, SOLID, WALL = "white", "0.8", "firebrick"


@dataclass
class Elements:
    """Element e is items[start[e] : start[e + 1]]: nodes or faces, from 0."""

    start: Any
    items: Any

    def owners(self) -> Any:
        """The element of each item."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def following(self) -> Any:
        """The next item round each one's element."""
        items = np.roll(self.items, -1)
        items[self.start[1:] - 1] = self.items[self.start[:-1]]
        return items

    def means(self, points: Any) -> Any:
        return np.add.reduceat(points[self.items], self.start[:-1]) / np.diff(self.start)[:, None]

    def polygons(self, points: Any, chosen: Any) -> list[Any]:
        return [points[self.items[self.start[e] : self.start[e + 1]]] for e in chosen]


def read_nodes(zone: Any) -> Any:
    grid = zone["GridCoordinates"]
    return np.column_stack([grid[name][DATA] for name in sorted(grid) if "Coordinate" in name])


def read_elements(section: Any) -> Elements:
    items = abs(section["ElementConnectivity"][DATA][:]) - 1
    if "ElementStartOffset" in section:
        return Elements(section["ElementStartOffset"][DATA][:], items)
    return Elements(np.arange(0, len(items) + 1, 2), items)  # lines


def read_field(zone: Any, name: str) -> Any:
    fields = zone.get("FlowSolution", {})
    if name not in fields:
        known = ", ".join(key for key in fields if key != "GridLocation") or "none"
        raise SystemExit(f"{zone.file.filename}: {zone.name} has no field {name}; it has {known}")
    return fields[name][DATA][:]


def wall_zones(file: Any) -> Iterator[Any]:
    base = file["Surface"]
    for name in base:
        if name.endswith("_surface"):
            condition = bytes(base[name.removesuffix("_surface")]["FamBC"][DATA][:])
            if condition.startswith(b"BCWall"):
                yield base[name]


def cut_faces(nodes: Any, faces: Elements, axis: int, level: float) -> tuple[Any, Any]:
    """The segments in which the plane meets the faces, on its own two axes, and their faces."""
    height, following = nodes[:, axis] - level, faces.following()
    above = height > 0
    (crossing,) = np.nonzero(above[faces.items] != above[following])
    a, b = faces.items[crossing], following[crossing]
    points = nodes[a] + (nodes[b] - nodes[a]) * (height[a] / (height[a] - height[b]))[:, None]
    owners = np.searchsorted(faces.start, crossing[::2], side="right") - 1
    return np.delete(points, axis, axis=1).reshape(-1, 2, 2), owners


def cut_cells(zone: Any, axis: int, level: float) -> tuple[Any, Any]:
    """Each side of each polygon of the section, and its cell."""
    nodes, cells = read_nodes(zone), read_elements(zone["Cells"])
    if nodes.shape[1] == 2:
        return nodes[np.column_stack([cells.items, cells.following()])], cells.owners()
    segments, faces = cut_faces(nodes, read_elements(zone["Faces"]), axis, level)
    (sides,) = np.nonzero(np.isin(cells.items, faces))
    owners = np.searchsorted(cells.start, sides, side="right") - 1
    first, past = (np.searchsorted(faces, cells.items[sides] + k) for k in (0, 1))
    counts = past - first  # over 1 where a warped face is cut twice
    chosen = np.repeat(past - np.cumsum(counts), counts) + np.arange(counts.sum())
    return segments[chosen], np.repeat(owners, counts)


def cut_wall(file: Any, axis: int, level: float) -> Any:
    pieces = []
    for zone in wall_zones(file):
        nodes, faces = read_nodes(zone), read_elements(zone["Faces"])
        is_flat = nodes.shape[1] == 2
        pieces.append(
            nodes[faces.items.reshape(-1, 2)]
            if is_flat
            else cut_faces(nodes, faces, axis, level)[0]
        )
    return np.concatenate(pieces)


def colour(axes: Any, shapes: Any, values: Any, name: str, limits: Sequence[float] | None) -> None:
    shapes.set(array=values, cmap="turbo", clim=limits or (values.min(), values.max()))
    label = f"{name}, from {values.min():.3g} to {values.max():.3g}"
    axes.figure.colorbar(shapes, ax=axes, label=label, shrink=0.7)


def draw_section(
    axes: Any,
    path: Path,
    plane: tuple[int, float] = (2, 0),
    box: Sequence[float] | None = None,
    field: str | None = None,
    limits: Sequence[float] | None = None,
    line_width: float = 0.3,
) -> None:
    """The plane is x[axis] = level. The default box holds the wall."""
    axis, level = plane
    level += 1e-9 * (1 + abs(level))  # off a symmetry plane, and off the octree's own faces
    with h5py.File(path) as file:
        if "Field" not in file["Flow"]:
            raise SystemExit(f"{path}: only a mesh of polygons or polyhedra can be drawn")
        zone = file["Flow/Field"]
        (sides, cells), wall = cut_cells(zone, axis, level), cut_wall(file, axis, level)
        values = read_field(zone, field) if field else None
    if not len(sides):
        raise SystemExit(f"{path}: the plane misses the mesh")
    if box:
        low, high = np.reshape(box, (2, 2)).T
    else:
        points = (wall if len(wall) else sides).reshape(-1, 2)
        margin = 0.15 * np.ptp(points, axis=0).max()
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    near = ((sides.max(axis=1) >= low) & (sides.min(axis=1) <= high)).all(axis=1)
    shown = np.isin(cells, cells[near])
    if not shown.any():
        raise SystemExit(f"{path}: the box holds no side of a cell")
    sides, cells = sides[shown], cells[shown]

    # A cell is filled by a fan of triangles from its middle, so its sides need no order.
    _, index, counts = np.unique(cells, return_inverse=True, return_counts=True)
    middles = np.column_stack([np.bincount(index, at) / counts for at in sides.mean(axis=1).T])
    fans = np.concatenate([sides, middles[index, None]], axis=1)
    fill = PolyCollection(list(fans), facecolors=AIR, linewidths=0, antialiaseds=False)
    if field and values is not None:
        colour(axes, fill, values[cells], field, limits)
    axes.add_collection(fill)
    axes.add_collection(LineCollection(sides, colors="0.15", linewidths=line_width))
    axes.add_collection(LineCollection(wall, colors=WALL, linewidths=0.8))
    across, up = (name for k, name in enumerate("xyz") if k != axis)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", facecolor=SOLID)
    axes.set(xlabel=f"{across}, m", ylabel=f"{up}, m")


def draw_wall(
    axes: Any,
    path: Path,
    view: Sequence[float],
    box: Sequence[float] | None = None,
    field: str | None = None,
    limits: Sequence[float] | None = None,
    line_width: float = 0.15,
) -> None:
    """The body's faces in parallel projection, far ones first. Without a field they are shaded."""
    eye = np.divide(view, np.linalg.norm(view))
    right = np.cross([0, 0, 1] if abs(eye[2]) < 0.99 else [0, 1, 0], eye)
    right /= np.linalg.norm(right)
    screen = np.column_stack([right, np.cross(eye, right)])
    low, high = np.reshape(box, (3, 2)).T if box else (-np.inf, np.inf)
    polygons, depths, values = [], [], []
    with h5py.File(path) as file:
        for zone in wall_zones(file):
            if zone.name.endswith("/ground_surface") and not box:
                continue
            nodes, faces = read_nodes(zone), read_elements(zone["Faces"])
            centres = faces.means(nodes)
            (chosen,) = np.nonzero(((centres >= low) & (centres <= high)).all(axis=1))
            polygons += faces.polygons(nodes @ screen, chosen)
            depths.append(centres[chosen] @ eye)
            sides = np.cross(nodes[faces.items], nodes[faces.following()])
            areas = np.add.reduceat(sides, faces.start[:-1])
            facing = areas @ eye / np.linalg.norm(areas, axis=1)
            values.append((read_field(zone, field) if field else facing)[chosen])
    if not polygons:
        raise SystemExit(f"{path}: the box holds no wall face")
    order = np.argsort(np.concatenate(depths))
    shades = np.concatenate(values)[order]
    shapes = PolyCollection([polygons[k] for k in order], edgecolors="0.1", linewidths=line_width)
    if field:
        colour(axes, shapes, shades, field, limits)
    else:  # a face that is seen from behind, as a folded one is, is red
        grey = np.repeat(0.35 + 0.6 * abs(shades[:, None]), 3, axis=1)
        shapes.set_facecolor(np.where(shades[:, None] < -1e-6, [1, 0, 0], grey))
    axes.add_collection(shapes)
    axes.set(aspect="equal")
    axes.autoscale_view()
    axes.axis("off")


def plane_of(text: str) -> tuple[int, float]:
    axis, level = text.split("=")
    return ["x", "y", "z"].index(axis), float(level)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cgns", type=Path)
    parser.add_argument("png", type=Path)
    parser.add_argument("--plane", type=plane_of, default=(2, 0), help="such as y=0.3")
    parser.add_argument("--view", type=float, nargs=3)
    parser.add_argument("--box", type=float, nargs="+")
    parser.add_argument("--field", help="by its CGNS name")
    parser.add_argument("--range", type=float, nargs=2, help="of the colours")
    options = parser.parse_args()
    if options.box and len(options.box) != (6 if options.view else 4):
        parser.error("--box takes 4 numbers for a section, and 6 with --view")
    figure = Figure(figsize=(12, 8), layout="constrained")
    axes, rest = figure.add_subplot(), (options.box, options.field, options.range)
    if options.view:
        draw_wall(axes, options.cgns, options.view, *rest)
    else:
        draw_section(axes, options.cgns, options.plane, *rest)
    figure.savefig(options.png, dpi=120, bbox_inches="tight")


if __name__ == "__main__":
    main()
