"""Results for xarray and PyVista, which are imported only when they are asked for."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from ._library import Array, Indices, Mesh
from .results import Point, Result, flat

if TYPE_CHECKING:
    import pyvista
    import xarray

VTK_LINE, VTK_POLYGON, VTK_POLYHEDRON = 3, 7, 42


def variables_of(point: Point) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its arrays and its coordinates, each with its dimensions."""
    fields = dict(point.fields)
    places: dict[str, Any] = {}
    dims: tuple[str, ...] = ("j", "i") if point._source.job in ("deck", "piv") else ("cell",)
    if "x" in fields:
        x, y = fields["x"], fields["y"]
        for names, along_x, along_y in (("y", "x"), x, y.T), (("x", "y"), x.T, y):
            if not np.ptp(along_x, 0).any() and not np.ptp(along_y, 0).any():
                dims, places = names, {"x": (("x",), along_x[0]), "y": (("y",), along_y[0])}
                del fields["x"], fields["y"]
                break
    for name in [name for name in fields if name in ("x", "y") or name.startswith("Centre")]:
        places[name] = dims, fields.pop(name)
    arrays = {name: (dims, values) for name, values in fields.items()}
    return arrays | {f"wall_{name}": (("face",), each) for name, each in point.wall.items()}, places


def point_dataset(point: Point) -> xarray.Dataset:
    import xarray

    facts = {k: int(v) if isinstance(v, bool) else v for k, v in flat(point.values).items()}
    return xarray.Dataset(*variables_of(point), attrs=facts)


def result_dataset(result: Result) -> xarray.Dataset:
    import xarray

    scalars = xarray.Dataset.from_dataframe(result.to_pandas().rename_axis("point"))
    flows = [xarray.Dataset(*variables_of(point)) for point in result.points]
    if not flows or any(flow.sizes != flows[0].sizes for flow in flows):
        return scalars
    try:
        stacked = xarray.concat(flows, "point", coords="different", compat="equals", join="exact")
    except ValueError:  # the grids differ
        return scalars
    return stacked.merge(scalars.drop_vars(list(stacked.variables), errors="ignore"))


def attach(data: Any, arrays: dict[str, Array]) -> None:
    """Joins VelocityX, VelocityY and VelocityZ as one vector, as VTK's reader of CGNS does."""
    for name, values in arrays.items():
        stem = name[:-1]
        if name[-1] in "XYZ" and f"{stem}X" in arrays and f"{stem}Y" in arrays:
            data[stem] = np.stack([arrays.get(stem + d, 0 * values).ravel() for d in "XYZ"], 1)
        else:
            data[name] = values.ravel()


def spans(starts: Indices, sizes: Indices) -> Any:
    """The indices from each start on, so many of each, in one list."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def counted_faces(mesh: Mesh, faces: Any, are_reversed: Any) -> tuple[Any, Any]:
    """Each face's size and then its nodes, in one list; and those sizes."""
    starts, sizes = mesh.face_starts[faces], np.diff(mesh.face_starts)[faces]
    places = spans(starts, sizes)
    places = np.where(
        np.repeat(are_reversed, sizes), np.repeat(2 * starts + sizes - 1, sizes) - places, places
    )
    return np.insert(mesh.face_nodes[places], np.cumsum(sizes) - sizes, sizes), sizes


def cells_of(mesh: Mesh) -> tuple[Any, Any]:
    """As pyvista.UnstructuredGrid takes them."""
    sides = mesh.face_cells.ravel()
    order = np.argsort(sides, kind="stable")[np.count_nonzero(sides < 0) :]
    cells, counts = sides[order], np.bincount(sides[order])
    firsts = np.cumsum(counts) - counts
    stream, sizes = counted_faces(mesh, order // 2, order % 2 == 1)
    if mesh.dimensions == 3:
        lengths = np.add.reduceat(sizes + 1, firsts)
        heads = np.repeat(np.cumsum(lengths) - lengths, 2)
        stream = np.insert(stream, heads, np.stack([lengths + 1, counts], 1).ravel())
        return stream, np.full(len(counts), VTK_POLYHEDRON, np.uint8)
    # Each edge of a polygon starts where the one before it ends.
    starts, ends = (cells.astype(np.int64) * len(mesh.nodes) + stream[k::3] for k in (1, 2))
    by_start = np.argsort(starts)
    following = by_start[np.searchsorted(starts, ends, sorter=by_start)]
    ring, edge = np.empty(len(cells), np.int64), firsts
    for step in range(counts.max()):
        ring[(firsts + step)[counts > step]] = stream[1::3][edge[counts > step]]
        edge = following[edge]
    return np.insert(ring, firsts, counts), np.full(len(counts), VTK_POLYGON, np.uint8)


def structured_grid(point: Point) -> pyvista.StructuredGrid:
    """With the values at its points, which for a deck are the cells' centres."""
    import pyvista

    fields = dict(point.fields)
    if point._source.job == "deck":  # closes the seam
        fields = {name: np.c_[values, values[:, 0]] for name, values in fields.items()}
    shape = fields["CentreX"].shape
    grid = pyvista.StructuredGrid()
    grid.points = np.stack([fields.pop(f"Centre{d}", np.zeros(shape)).ravel() for d in "XYZ"], 1)
    grid.dimensions = (shape[1], shape[0], 1)
    attach(grid.point_data, fields)
    return grid


def stored_blocks(path: str, patches: set[str]) -> pyvista.MultiBlock:
    import pyvista

    reader = pyvista.CGNSReader(path)
    reader.load_boundary_patch = False
    reader.enable_all_bases()
    flow, *others = reader.read()
    zones = {name: base[name] for base in others for name in base.keys()}
    walls = [zone for name, zone in zones.items() if name in patches] or [
        zone for zone in zones.values() if "Area" in zone.cell_data
    ]
    return pyvista.MultiBlock(
        {
            "flow": flow[0] if len(flow) == 1 else flow.combine(),
            "wall": pyvista.MultiBlock(walls).combine(),
        }
    )


def point_blocks(point: Point) -> pyvista.MultiBlock:
    import pyvista

    source, index = point._source, point._index
    if source.job in ("deck", "piv"):
        return pyvista.MultiBlock({"flow": structured_grid(point)})
    if source.folder:
        source.check_folder()
        patches = {part.get("patch") for part in point.values.get("parts", ())}
        return stored_blocks(os.path.join(source.folder, os.path.basename(point["cgns"])), patches)
    mesh = source.case.mesh(index)
    flow = pyvista.UnstructuredGrid(*cells_of(mesh), mesh.nodes)
    attach(flow.cell_data, {k: v for k, v in point.fields.items() if not k.startswith("Centre")})
    faces, _ = counted_faces(mesh, mesh.wall_faces, np.ones(len(mesh.wall_faces), bool))
    kinds = np.full(
        len(mesh.wall_faces), VTK_POLYGON if mesh.dimensions == 3 else VTK_LINE, np.uint8
    )
    wall = pyvista.UnstructuredGrid(faces, kinds, mesh.nodes).remove_unused_points()
    names = [name for name in source.case.field_names(index) if name.startswith("Wall")]
    attach(wall.cell_data, {name[4:]: source.case.field(index, name) for name in names})
    return pyvista.MultiBlock({"flow": flow, "wall": wall})
