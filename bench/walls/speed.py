"""Meshing with layers beside snappyHexMesh, and how its time grows with the cells."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.ahmed import ahmed_stl
from bench.car.races import MESHING
from bench.measure import Cost, verdict
from bench.peers import OpenFoamCase
from bench.walls.row import Row, Site, target

LIKE_RESOLUTION = 144  # at which fudo has about as many cells as snappyHexMesh

# The number of layers, the first one's thickness in metres, and snappyHexMesh's growth ratio.
STACKS = {3: (0.0013, 1.5), 12: (0.0001, 1.3)}

# Resolutions with about ten times the cells between them.
GROWING = {
    "wing": ("wing onera-m6 --reynolds 11.7e6 --y-plus 1 --layers 20", 16, 64),
    "car": ("car ahmed --y-plus 50 --layers 3", 96, 256),
}


def snappy(site: Site, stl: str, layers: int) -> tuple[Cost, int]:
    case = OpenFoamCase("ahmed", site.options.openfoam)
    (case.folder / "constant/triSurface").mkdir()
    (case.folder / "constant/triSurface/ahmed.stl").write_text(stl)
    first, growth = STACKS[layers]
    controls = case.folder / "system/snappyHexMeshDict"
    text = controls.read_text()
    settings = {"nSurfaceLayers": layers, "firstLayerThickness": first, "expansionRatio": growth}
    for key, value in settings.items():
        text = re.sub(rf"{key} \S+;", f"{key} {value};", text)
    controls.write_text(text)
    costs = [case.run(step) for step in MESHING]
    total = Cost(
        sum(cost.seconds for cost in costs),
        max(cost.megabytes for cost in costs),
        sum(cost.cpu_seconds for cost in costs),
    )
    return total, int(re.findall(r"Layer mesh : cells:(\d+)", case.log())[-1])


def account(cost: Cost, cells: int) -> str:
    return (
        f"{cells:,} cells in {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} s of CPU time, "
        f"{cost.megabytes:.0f} MB"
    )


def race(layers: int, site: Site) -> Iterator[str]:
    """On the Ahmed body. Each time includes reading the surface and writing the mesh."""
    stl = ahmed_stl(25)
    (site.folder / "ahmed.stl").write_text(stl)
    theirs, cells = snappy(site, stl, layers)
    yield f"snappyHexMesh, {account(theirs, cells)}"
    words = ["car", site.folder / "ahmed.stl", "--mesh-only", "--resolution", LIKE_RESOLUTION]
    words += [
        "--layers",
        layers,
        "--wall-spacing",
        STACKS[layers][0],
        "--threads",
        site.options.cores,
    ]
    ours, summary = site.timed(words, site.options.repeats)
    yield f"fudo, {account(ours, summary['mesh']['cells'])}"
    yield f"in CPU time: {verdict(theirs.cpu_seconds / ours.cpu_seconds, 15)}"
    sooner = theirs.seconds / site.options.cores / ours.seconds
    yield f"on the clock, with snappyHexMesh's time divided by the cores: {verdict(sooner, 15)}"


def growth(command: str, coarse: int, fine: int, site: Site) -> Iterator[str]:
    """On one thread, whose CPU time holds no waiting."""
    seconds, cells = [], []
    for size in coarse, fine:
        words = site.words(f"{command} --mesh-only --threads 1 --resolution {size}")
        cost, summary = site.timed(words, runs=2)
        seconds.append(cost.cpu_seconds)
        cells.append(summary["mesh"]["cells"])
        yield account(cost, cells[-1])
    (site.folder / "mesh.cgns").unlink()
    power = np.log(seconds[1] / seconds[0]) / np.log(cells[1] / cells[0])
    yield f"the time grows as the cells to the power {power:.2f} {target('1.1', power <= 1.1)}"


ROWS: dict[str, Row] = {
    **{f"speed/snappy/{layers}": partial(race, layers) for layers in STACKS},
    **{f"speed/growth/{job}": partial(growth, *case) for job, case in GROWING.items()},
}
