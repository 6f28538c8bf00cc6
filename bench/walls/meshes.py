"""Every body, and any union of simple parts, gets a valid mesh, with layers and without."""

import shutil
from collections.abc import Iterator, Sequence
from functools import partial

from bench.random_shapes import write_case
from bench.walls.row import (
    DLR_F4,
    DRIVAER,
    UAV,
    WINGLET,
    YF23,
    Failed,
    Row,
    Site,
    command_line,
    mesh_faults,
)

BODIES = {
    "hatchback": "car meshes/hatchback.obj",
    "roof-lip": "car meshes/hatchback.obj cases/roof_lip.obj",
    "raised-window": "car cases/hatchback_raised_window.obj",
    "race-wing": "car cases/race_wing.obj",
    "drivaer": DRIVAER,
    "motorbike": "car public/surfaces/motorBike.obj.gz",
    "cone": "wing cases/cone.stl.gz --symmetry y",
    "pointed-cone": "wing cases/pointed_cone.stl.gz --symmetry y",
    "sears-haack": "wing cases/sears_haack.stl.gz --symmetry y",
    "elliptic-wing": "wing cases/elliptic_wing.stl.gz --symmetry y",
    "uav": UAV,
    "onera-m6": "wing public/surfaces/onera_m6.stl --symmetry y",
    "winglet": WINGLET,
    "yf23": YF23,
    "dlr-f4": DLR_F4,
}
RESOLUTIONS = 32, 48, 62, 64, 66, 96, 128
LAYERS = {"bare": "--layers 0", "layers": "--layers 5 --y-plus 50 --reynolds 1e7"}
SEEDS, FINEST = 500, 48


def valid_mesh(site: Site, words: Sequence[object]) -> str:
    """Only a failure leaves its folder."""
    cost, summary = site.timed(words)
    mesh = summary["mesh"]
    if faults := mesh_faults(mesh):
        raise Failed(f"{', '.join(faults)}\n    {command_line(words)}")
    shutil.rmtree(site.folder)
    layers = f", layer coverage {mesh['layer_coverage']:.1%}" if mesh["layers"] else ""
    return (
        f"valid, {mesh['cells']:,} cells in {cost.seconds:.1f} s, "
        f"non-orthogonality {mesh['worst_non_orthogonality']:.1f}{layers}, "
        f"{mesh['merged_cells']} merged cells, {mesh['off_surface']:.1%} off the surface"
    )


def body(command: str, site: Site) -> Iterator[str]:
    yield valid_mesh(site, site.words(command))


def random_union(seed: int, site: Site) -> Iterator[str]:
    yield valid_mesh(site, write_case(seed, site.folder, FINEST))


ROWS: dict[str, Row] = {
    **{
        f"meshes/{name}/{size}/{kind}": partial(
            body, f"{command} --mesh-only --resolution {size} {layers}"
        )
        for name, command in BODIES.items()
        for size in RESOLUTIONS
        for kind, layers in LAYERS.items()
    },
    **{f"random/{seed}": partial(random_union, seed) for seed in range(SEEDS)},
}
