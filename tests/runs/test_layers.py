"""A folder includes only those below it. docs/design.md has the same list."""

import re

from harness import ROOT

JOBS = [f"host/jobs/{path.name}" for path in (ROOT / "host/jobs").glob("*/") if path.name != "body"]
SOLVERS = [
    f"device/{name}" for name in ("compressible", "viscous", "incompressible", "ogrid", "piv")
]

# From the top. Folders in one list do not include each other.
LAYERS = [
    ["host/cli"],
    ["host/jobs"],
    JOBS,
    *(
        [f"host/{name}"]
        for name in """jobs/body run case report analysis solve/gas solve/rans solve ranks layout
        mesh/domains mesh/layers mesh/voronoi mesh/octree io/piv io/arrays io/meshes io/shapes
        io/cad io/dxf io/cgns io/record io/text mesh/structured mesh/poly
        geometry/built_in geometry""".split()
    ),
    SOLVERS,
    ["device/fv"],
    ["device/physics"],
    ["device/runtime"],
    ["device"],
    ["host/core"],
    ["include/fudo"],
]
DEPTH = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}


def folder_of(path):
    """The C headers of the device are its interface, and lie under all its kernels. A job's own
    subfolder counts as the job."""
    path = re.sub(r"^(host/jobs/\w+|host/io/piv)/\w+/", r"\1/", path)
    is_interface = path.startswith("device/") and path.endswith(".h")
    return "device" if is_interface else path.rpartition("/")[0]


def faults(path, text):
    own = folder_of(path)
    for name in re.findall(r'#include "(.+?)"', text):
        (target,) = (
            f"{top}/{name}" for top in ("host", "device", "include") if (ROOT / top / name).exists()
        )
        other = folder_of(target)
        is_kernel = target.endswith(".cuh") and path.startswith("host/")
        goes_up = DEPTH[other] <= DEPTH[own] and other != own
        if path == "device/backend.cu":  # the table of the kernels
            goes_up = DEPTH[other] < DEPTH["device/runtime"]
        if goes_up or is_kernel or (own == "host/cli" and other != "include/fudo"):
            yield f"{path} includes {name}"


SOURCES = [
    str(path.relative_to(ROOT))
    for top in ("host", "device")
    for path in (ROOT / top).rglob("*")
    if path.suffix in (".c", ".h", ".cpp", ".cu", ".cuh")
]


def test_every_include_goes_downward():
    assert [fault for path in SOURCES for fault in faults(path, (ROOT / path).read_text())] == []


def test_an_include_that_goes_upward_or_sideways_is_found():
    for path, name in (
        ("host/core/run.c", "backend.h"),
        ("host/mesh/octree/octree.c", "solve/march.h"),
        ("host/jobs/car/car.c", "jobs/wing/wing.h"),
        ("host/solve/march.c", "runtime/queue.cuh"),
        ("host/cli/main.c", "core/run.h"),
    ):
        assert list(faults(path, f'#include "{name}"')) == [f"{path} includes {name}"]


def test_no_folder_is_a_drawer():
    for folder in DEPTH:
        assert len({path.stem for path in (ROOT / folder).glob("*.*")}) <= 16, folder
