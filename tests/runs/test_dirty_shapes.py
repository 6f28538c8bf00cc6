"""Surfaces as they leave CAD: damaged, in parts, halved, and in other axes and units."""

import re
from functools import partial

import numpy as np
import pytest
from damage import KINDS, tapered_wing
from harness import SHARED, Run, ascii_stl, binary_stl, needs_shared, plank
from paraview import cell_centres, field, read_zones
from pytest import approx
from test_car_files import BODY, COARSE, corners, triangles

WING = "--mach 0.5 --resolution 20 --ref-area 1 --ref-length 1".split()
FINE = "--resolution 40 --symmetry y".split()  # so that the grid alone moves CL by under 0.5%


def solve(fudo, tmp_path, shape, *options, job="wing", **how):
    (tmp_path / "shape.stl").write_bytes(binary_stl(shape))
    return fudo(job, "shape.stl", *options, **how)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return solve(partial(Run, folder), folder, tapered_wing(), *WING, *FINE, "--alpha", 3)


def spoilt(kinds, seed, resolution, freedom):
    """In millimetres, moved, and pitched against the grid by the angle that is returned too."""
    random, shape = np.random.default_rng(seed), tapered_wing()
    for kind in kinds:
        shape = kind(shape, random, 1 / resolution)
    pitch = random.uniform(-3, 3)
    c, s = np.cos(np.radians(pitch)), np.sin(np.radians(pitch))
    turned = random.permutation(shape) @ np.array([[c, 0, -s], [0, 1, 0], [s, 0, c]])
    return 1000 * (turned + random.uniform(-3, 3, 3) * freedom), pitch


TRIALS = [[kind] for kind in KINDS] * 2 + [KINDS] * 4


@pytest.mark.parametrize("seed", range(len(TRIALS)))
def test_a_damaged_wing_gives_a_valid_mesh(fudo, tmp_path, clean, seed):
    shape, _ = spoilt(TRIALS[seed], seed, 20, [1, 1, 1])
    run = solve(fudo, tmp_path, shape, *WING, "--units", "mm", "--mesh-only")
    mesh = run.summary["mesh"]
    assert mesh["least_volume"] > 0 and mesh["worst_closure"] < 1e-9
    assert mesh["wall_area"] == approx(2 * clean.summary["mesh"]["wall_area"], rel=0.01)
    assert "hole" not in run.stderr and "both sides" not in run.stderr
    assert mesh["closed_gaps"] == []


@pytest.mark.parametrize("seed", [100, 101, 102])
def test_a_damaged_wing_has_the_same_lift(fudo, tmp_path, clean, seed):
    shape, pitch = spoilt(KINDS, seed, 40, [1, 0, 1])
    run = solve(fudo, tmp_path, shape, *WING, *FINE, "--units", "mm", "--alpha", 3 - pitch)
    assert run.point["cl"] == approx(clean.point["cl"], rel=0.01)


@pytest.mark.parametrize("side", [1, -1])
def test_a_half_model_that_is_open_needs_no_option(fudo, tmp_path, side):
    shape, options = tapered_wing(), [*WING, "--alpha", 3, "--resolution", 10]
    whole = solve(fudo, tmp_path, shape, *options, "--symmetry", "y")
    half = solve(fudo, tmp_path, shape[side * shape[:, :, 1].mean(axis=1) > 0], *options)
    assert half.forces() == approx(whole.forces(), abs=1e-3) and not half.stderr


@pytest.mark.parametrize("job", ["wing", "car"])
def test_a_hole_that_floods_the_body_is_reported_where_it_was_drawn(fudo, tmp_path, job):
    shape = tapered_wing() * [1, 1, 4] + [0, 0, 0.5]
    middles = shape.mean(axis=1)
    in_hole = (np.hypot(middles[:, 0] - 0.5, middles[:, 1] - 0.4) < 0.17) & (middles[:, 2] > 0.6)
    drawn = shape[~in_hole] * [-1000, -1000, 1000]
    options = "--units", "mm", "--nose", "+x", "--resolution", 24 if job == "wing" else 48
    run = solve(fudo, tmp_path, drawn, *options, job=job, status=2)
    place = re.search(r"a hole (\S+) across at \((\S+), (\S+), (\S+)\)", run.stderr).groups()
    assert list(map(float, place)) == approx([360, -500, -400, 830], abs=50)
    assert "a hole" in solve(fudo, tmp_path, drawn, *options, "--mesh-only", job=job).stderr


def test_a_sheet_is_no_leak(fudo, tmp_path):
    shape = tapered_wing()
    sail = shape[shape[:, :, 2].min(axis=1) > 0.03]
    assert "both sides" in solve(fudo, tmp_path, sail, *WING, "--mesh-only").stderr


def test_overlapping_parts_keep_their_edges_and_their_own_areas(fudo, tmp_path):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    slab, post = corners((0, 0, 0), (2, 1, 0.5)), corners((0.5, 0.25, 0.2), (1, 0.75, 1))
    solids = [ascii_stl(triangles(box) @ turn) for box in (slab, post)]
    text = solids[0].replace("wing", "slab") + solids[1].replace("wing", "post")
    (tmp_path / "both.stl").write_text(text)
    run = fudo("wing", "both.stl", "--mesh-only", "--resolution", 12, "--ref-length", 1)
    assert run.summary["mesh"]["wall_area"] == approx(8, rel=0.001)
    post_faces = cell_centres(read_zones(run.out / "mesh.cgns")["post_surface"]) @ turn.T
    assert post_faces[:, 2].min() > 0.5 - 1e-3


def test_the_parts_of_the_wing_body_add_up(fudo):
    run = fudo("wing", "wing-body", "--mach", 0.75, "--resolution", 10)
    wing, fuselage = run.point["parts"]
    assert (wing["name"], fuselage["patch"]) == ("wing", "fuselage")
    for key in "cl", "cd", "cm":
        assert wing[key] + fuselage[key] == approx(run.point[key], abs=1e-5)
    assert 0.05 < fuselage["cl"] / run.point["cl"] < 0.2  # it covers an eighth of the span
    assert set(run.table("csv")["part"]) == {0, 1}
    assert run.summary["reference"]["area"] == approx(0.1454 / 2)


CONVENTIONS = {
    "--nose=+x --up=-z": [[-1, 0, 0], [0, 1, 0], [0, 0, -1]],
    "--up y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "--nose -y": [[0, 1, 0], [-1, 0, 0], [0, 0, 1]],
    "--nose z --up -x": [[0, 0, -1], [0, -1, 0], [-1, 0, 0]],
}


@pytest.mark.parametrize("axes", CONVENTIONS)
@pytest.mark.parametrize("job", ["wing", "car"])
def test_results_keep_the_drawings_axes_in_metres(fudo, tmp_path, job, axes):
    turn = np.array(CONVENTIONS[axes])
    shape, options = {
        "wing": (plank(), ["--alpha", 3, "--beta", 4, "--resolution", 6]),
        "car": (triangles(BODY), [*COARSE, "--yaw", 5]),
    }[job]
    how = {"job": job, "status": (0, 3)}
    plain = solve(fudo, tmp_path, shape, *options, out="plain", **how)
    run = solve(fudo, tmp_path, shape @ turn * 1000, *options, *axes.split(), "--units=mm", **how)
    assert run.forces() == approx(plain.forces(), abs=2e-3)
    assert run.summary["reference"]["point"] == approx(plain.summary["reference"]["point"] @ turn)
    if job == "wing":
        assert run.point["moment"] == approx(plain.point["moment"] @ turn, abs=2e-3)
    ours, theirs = (read_zones(r.out / "flow.cgns")["Field"] for r in (run, plain))
    assert cell_centres(ours)[0] == approx(cell_centres(theirs)[0] @ turn, rel=1e-4)
    assert field(ours, "Velocity")[0] == approx(field(theirs, "Velocity")[0] @ turn, abs=0.01)
    places = [[r.table("csv")[axis].mean() for axis in "xyz"] for r in (run, plain)]
    assert places[0] == approx(places[1] @ turn, abs=0.01)
    assert fudo("run", "out/case.yaml", out="again", status=(0, 3)).forces() == approx(run.forces())


def test_an_unlikely_size_or_attitude_draws_a_warning(fudo, tmp_path):
    fin = triangles(corners((0.8, -0.05, 0), (1, 0.05, 0.5)))
    aircraft = np.vstack([plank(), fin])
    for scale, words in ([1000] * 3, "--units mm"), ([-1, 1, 1], "--nose"), ([1, 1, -1], "--up"):
        run = solve(fudo, tmp_path, aircraft * scale, "--mesh-only", "--resolution", 6)
        assert words in run.stderr
    assert not solve(fudo, tmp_path, aircraft, "--mesh-only", "--resolution", 6).stderr
    car = solve(fudo, tmp_path, triangles(BODY) * 1000, "--mesh-only", *COARSE, job="car")
    assert "--units mm" in car.stderr


@needs_shared
@pytest.mark.parametrize(
    "shape", ["yf23.stl --nose=+x --up=-z --symmetry y", "wing_and_winglet.stl --symmetry z"]
)
def test_unrepaired_public_models_converge(fudo, shape):
    name, *axes = shape.split()
    options = "--mach 0.3,0.85,1.6 --alpha 3 --resolution 14".split()
    run = fudo("wing", SHARED / "public/surfaces" / name, *axes, *options)
    assert all(0.1 < point["cl"] < 0.6 for point in run.points)
