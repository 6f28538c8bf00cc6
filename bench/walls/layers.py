"""How much of the wall has all its layers, whether a slot stays open, and the manual's figure."""

from collections.abc import Iterator
from functools import partial

import h5py
import numpy as np
from matplotlib.figure import Figure
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from bench.measure import ROOT
from bench.section import cut_wall, draw_section
from bench.walls.row import DLR_F4, DRIVAER, Row, Site, target

THREE_ELEMENTS = "wing public/viscous/three-element/crmhl-three-element.dat --ref-length 1"

# Each at the Reynolds number of its tunnel test or workshop, and the least coverage.
COVERED = {
    "rae2822": ("wing public/airfoils/rae2822.dat --reynolds 6.5e6 --y-plus 1", 1),
    "three-elements": (f"{THREE_ELEMENTS} --reynolds 5e6 --y-plus 1", 1),
    "onera-m6": ("wing onera-m6 --reynolds 11.7e6 --y-plus 1", 0.99),
    "dlr-f4": (f"{DLR_F4} --ref-length 0.1412 --reynolds 3e6 --y-plus 1", 0.99),
    "ahmed": ("car ahmed --y-plus 50", 0.99),
    "drivaer": (f"{DRIVAER} --y-plus 50", 0.95),
}

# The command, the plane as an axis and its level, and the window on that plane.
PANELS = {
    "trailing edge, y+ 1": (
        "wing naca0012 --reynolds 6e6 --y-plus 1",
        (2, 0),
        (0.9965, 1.0015, -0.0025, 0.0025),
    ),
    "wing and fuselage, y+ 1": (
        "wing wing-body --resolution 24 --reynolds 3e6 --y-plus 1",
        (0, 0.5),
        (0.055, 0.125, -0.06, 0.01),
    ),
    "wheel and ground, y+ 50": (
        "car meshes/hatchback.obj --y-plus 50",
        (1, 0.75),
        (0.41, 0.73, -0.04, 0.28),
    ),
}


def coverage(command: str, least: float, site: Site) -> Iterator[str]:
    mesh = site.run(f"{command} --mesh-only")["mesh"]
    (site.folder / mesh["cgns"]).unlink()  # up to gigabytes
    share = mesh["layer_coverage"]
    yield (
        f"{mesh['cells']:,} cells, all {mesh['layers']} layers on {share:.2%} of the wall "
        f"{target(f'{least:.0%}', share >= least - 1e-9)}"
    )


def outlines(site: Site, y: float, above: float) -> int:
    """The number of separate curves in which that plane meets the wall, above a height."""
    with h5py.File(site.folder / "mesh.cgns") as file:
        segments = cut_wall(file, 1, y)
    ends = segments[segments[:, :, 1].min(axis=1) > above].reshape(-1, 2)
    joints = KDTree(ends).query_pairs(1e-6, output_type="ndarray")
    links = np.vstack([joints, np.arange(len(ends)).reshape(-1, 2)])
    graph = coo_array((np.ones(len(links)), links.T), shape=(len(ends), len(ends)))
    return int(connected_components(graph, directed=False)[0])


def slot(resolution: int, site: Site) -> Iterator[str]:
    """Where it is open, the main element and the flap have an outline each."""
    site.run(f"car cases/race_wing.obj --mesh-only --resolution {resolution}")
    stations = np.linspace(0.013, 0.473, 10)
    count = sum(outlines(site, y, above=0.01) == 2 for y in stations)
    yield f"open at {count} of {len(stations)} stations {target('all', count == len(stations))}"


def figure(site: Site) -> Iterator[str]:
    drawing, path = Figure(figsize=(12, 4.2), layout="constrained"), "docs/figures/layers.png"
    for number, (title, (command, plane, box)) in enumerate(PANELS.items(), 1):
        site.run(f"{command} --mesh-only")
        axes = drawing.add_subplot(1, len(PANELS), number, title=title)
        draw_section(axes, site.folder / "mesh.cgns", plane, box)
        axes.locator_params(nbins=4)
    drawing.savefig(ROOT / path, dpi=110, metadata={"Software": None})
    yield f"drew {path}"


ROWS: dict[str, Row] = {
    **{f"coverage/{name}": partial(coverage, *case) for name, case in COVERED.items()},
    **{f"slot/{size}": partial(slot, size) for size in (64, 128)},
    "figure": figure,
}
