"""Slots are kept open or named, thin parts are named, and a symmetric body keeps its symmetry."""

import numpy as np
import pytest
from harness import SHARED, binary_stl, naca_points, needs_shared, plank, rows, selig
from paraview import cell_centres, read_zones
from pytest import approx
from vtkmodules.util.numpy_support import vtk_to_numpy

CAR = "car", "shape.stl", "--ground", "none", "--mesh-only"
WING = "wing", "shape.stl", "--ref-length", 1, "--mesh-only"


def block(low, high):
    corners = np.array(np.meshgrid(*zip(low, high, strict=True), indexing="ij")).reshape(3, 8).T
    sides = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
    return np.array([corners[[s[0], s[k], s[k + 1]]] for s in sides for k in (1, 2)])


def save(folder, *shells):
    (folder / "shape.stl").write_bytes(binary_stl(np.concatenate(shells)))


def overlapping_slabs(width, span=1.0):
    """Two slabs with a slot between them, from x = 0.45 to 0.5 and above z = 0."""
    return (
        block((0, -span / 2, -0.06), (0.5, span / 2, 0)),
        block((0.45, -span / 2, width), (0.8, span / 2, width + 0.06)),
    )


def volume_of(run):
    zones = read_zones(run.out / "mesh.cgns").values()
    return max(zones, key=lambda zone: zone.GetNumberOfCells())


def nodes_of(run):
    return vtk_to_numpy(volume_of(run).GetPoints().GetData())


def count_within(points, low, high):
    return np.all((points > low) & (points < high), axis=1).sum()


def cells_across_slot(run, width):
    """The distinct heights of the cells in the middle of the slabs' slot."""
    centres = cell_centres(volume_of(run))
    inside = np.all((centres > (0.468, 0.1, 0)) & (centres < (0.482, 0.2, width)), axis=1)
    return len(np.unique((centres[inside, 2] / width * 8).round()))


@pytest.mark.parametrize("words", [CAR, WING], ids=["car", "wing"])
def test_a_slot_narrower_than_a_wall_cell_gets_four_cells_across(fudo, tmp_path, words):
    save(tmp_path, *overlapping_slabs(0.02))
    run = fudo(*words, "--resolution", 32)
    assert cells_across_slot(run, 0.02) >= 4
    assert run.summary["mesh"]["closed_gaps"] == [] and "closes" not in run.stderr


@pytest.mark.parametrize("words", [CAR, WING], ids=["car", "wing"])
def test_a_closed_slot_is_named_with_a_resolution_that_opens_it(fudo, tmp_path, words):
    save(tmp_path, *overlapping_slabs(0.012))
    coarse = fudo(*words, "--resolution", 16)
    (gap,) = coarse.summary["mesh"]["closed_gaps"]
    assert cells_across_slot(coarse, 0.012) == 0
    assert gap["width"] == approx(0.012, rel=0.01)
    assert gap["place"][::2] == approx([0.475, 0.006], abs=0.026)
    assert "closes 1 gap" in coarse.stderr and "0.012 wide at (0.4" in coarse.stderr
    assert f"--resolution {gap['resolution']:.0f}" in coarse.stderr and gap["resolution"] <= 100

    fine = fudo(*words, "--resolution", gap["resolution"])
    assert cells_across_slot(fine, 0.012) >= 4 and fine.summary["mesh"]["closed_gaps"] == []


def test_a_gap_is_named_as_drawn_and_listed_in_metres(fudo, tmp_path):
    save(tmp_path, *(1000 * slab[..., [0, 2, 1]] for slab in overlapping_slabs(0.012)))
    run = fudo(*CAR, "--units", "mm", "--up", "y", "--resolution", 12)
    (gap,) = run.summary["mesh"]["closed_gaps"]
    assert gap["place"][1] == approx(0.006, rel=0.01) and gap["width"] == approx(0.012, rel=0.01)
    assert "12 wide at (4" in run.stderr and ", 6, " in run.stderr


def test_refining_a_part_opens_its_slot(fudo, tmp_path):
    save(tmp_path, *overlapping_slabs(0.03, span=0.2))
    assert fudo(*CAR, "--resolution", 8).summary["mesh"]["closed_gaps"]
    assert not fudo(*CAR, "--resolution", 8, "--refine", "*=3").summary["mesh"]["closed_gaps"]


def test_neighbouring_resolutions_open_the_same_slots(fudo, tmp_path):
    """A bar over a block at each of these widths, from nearly two wall cells to a 16th of one."""
    widths = 0.028 / 2 ** np.arange(6)
    fronts = 0.1 + 0.15 * np.arange(6)
    bars = [
        block((x, -0.05, w), (x + 0.03, 0.05, w + 0.03))
        for x, w in zip(fronts, widths, strict=True)
    ]
    save(tmp_path, block((0, -0.1, -0.1), (1, 0.1, 0)), *bars)
    found = []
    for resolution in 62, 64, 66:
        run = fudo(*CAR, "--resolution", resolution)
        nodes = nodes_of(run)
        is_open = [
            count_within(nodes, (x + 0.005, -0.03, 0.2 * w), (x + 0.025, 0.03, 0.8 * w)) > 0
            for x, w in zip(fronts, widths, strict=True)
        ]
        named = sorted(gap["width"] for gap in run.summary["mesh"]["closed_gaps"])
        assert named == approx(sorted(widths[~np.array(is_open)]), rel=0.01)
        found.append(is_open)
    assert found[0] == found[1] == found[2] and found[0][0] and not found[0][-1]


def test_the_gap_to_the_ground_is_opened_or_named(fudo, tmp_path):
    words = "car", "block.csv", "--mesher", "octree", "--mesh-only", "--resolution", 32
    (tmp_path / "block.csv").write_text(rows([(0, 0), (1, 0), (1, 0.3), (0, 0.3), (0, 0)], ","))
    opened = fudo(*words, "--clearance", 0.02)
    assert opened.summary["mesh"]["closed_gaps"] == []
    assert count_within(nodes_of(opened), (0.4, -1, -1), (0.6, 0.1, 1)) > 0
    (gap,) = fudo(*words, "--clearance", 0.002).summary["mesh"]["closed_gaps"]
    assert gap["width"] == approx(0.002, rel=0.01)


SOLIDS = {
    "parts that overlap": [
        block((0, -0.3, 0), (1, 0.3, 0.2)),
        block((0.2, -0.28, 0.02), (0.6, 0.28, 0.4)),
    ],
    "a hollow shell": [
        block((0, -0.3, 0), (1, 0.3, 0.3)),
        block((0.02, -0.28, 0.02), (0.98, 0.28, 0.28)),
    ],
    "a wedge of air": [
        block((0, -0.3, -0.1), (1, 0.3, 0)),
        block((0.2, -0.2, -0.02), (0.9, 0.2, 0.1)) @ [[1, 0, 0.1], [0, 1, 0], [0, 0, 1]]
        - (0, 0, 0.03),
    ],
    "a sharp trailing edge": [plank((-0.5, 0.5))],
}


@pytest.mark.parametrize("name", SOLIDS)
def test_what_no_air_can_pass_is_no_gap(fudo, tmp_path, name):
    save(tmp_path, *SOLIDS[name])
    mesh = fudo(*CAR, "--resolution", 24).summary["mesh"]
    assert mesh["closed_gaps"] == [] and mesh["thin_parts"] == []


def test_a_thin_plate_is_named_with_a_resolution_that_resolves_it(fudo, tmp_path):
    save(tmp_path, block((0, -0.2, 0), (1, 0.2, 0.2)), block((0.6, 0.1, 0.1), (0.9, 0.106, 0.5)))
    coarse = fudo(*CAR, "--resolution", 24)
    (part,) = coarse.summary["mesh"]["thin_parts"]
    assert part["width"] == approx(0.006, rel=0.01) and part["place"][1] == approx(0.103, rel=0.01)
    assert "0.006 thick at" in coarse.stderr
    assert fudo(*CAR, "--resolution", part["resolution"]).summary["mesh"]["thin_parts"] == []


@needs_shared
@pytest.mark.parametrize("words", [("--resolution", 64), ()], ids=["64", "default"])
def test_the_race_wings_slot_is_open(fudo, words):
    run = fudo("car", SHARED / "cases/race_wing.obj", "--mesh-only", *words)
    assert run.summary["mesh"]["closed_gaps"] == []
    nodes = nodes_of(run)
    for y in np.arange(0.01, 0.48, 0.02):
        assert count_within(nodes, (0.248, y, 0.111), (0.252, y + 0.02, 0.119)) >= 20


def asymmetry(run):
    """The greatest distance from a node's image in y = 0 to a node."""
    volume, nodes = volume_of(run), nodes_of(run)
    images = nodes * (1, -1, 1)
    nearest = [volume.FindPoint(image) for image in images]
    return abs(nodes[nearest] - images).max()


@pytest.mark.parametrize("mesher", ["voronoi", "octree"])
@pytest.mark.parametrize("resolution", [64, 100])
def test_a_symmetric_section_has_a_symmetric_mesh_and_no_lift(fudo, tmp_path, mesher, resolution):
    (tmp_path / "foil.csv").write_text(rows(selig(*naca_points(81, camber=0)), ","))
    words = "car", "foil.csv", "--ground", "none", "--mesher", mesher, "--resolution", resolution
    assert asymmetry(fudo(*words, "--mesh-only")) < 1e-5
    assert abs(fudo(*words, "--ref-area", 1).point["cl"]) < 0.001


def test_a_symmetric_body_has_a_symmetric_octree_whatever_its_triangles(fudo, tmp_path):
    """Each strip of the plank is cut along one diagonal, from tip to tip."""
    save(tmp_path, plank())
    run = fudo(*WING, "--wall", "immersed", "--resolution", 12)
    assert asymmetry(run) < 1e-5


def test_a_symmetric_body_has_symmetric_voronoi_cells_in_3_d(fudo):
    words = "car", "ahmed", "--mesher", "voronoi", "--symmetry", "none", "--resolution", 24
    run = fudo(*words, "--mesh-only")
    assert asymmetry(run) < 1e-5
