"""Prism layers, and the wall pressures that they give."""

import numpy as np
import pytest
from cells import Cells
from harness import ROOT, binary_stl
from paraview import read_zones
from pytest import approx
from vtkmodules.util.numpy_support import vtk_to_numpy


def revolved(x, radius, sides=96):
    ring = np.outer(radius, np.exp(2j * np.pi * np.arange(sides + 1) / sides))
    grid = np.stack([np.outer(x, np.ones(sides + 1)), ring.real, ring.imag], axis=2)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    triangles = np.concatenate(
        [np.stack(t, axis=2).reshape(-1, 3, 3) for t in [(a, b, c), (a, c, d)]]
    )
    return binary_stl(triangles.round(12))


def write_circle(path):
    angles = np.linspace(0, 2 * np.pi, 721)
    np.savetxt(path, np.column_stack([np.cos(angles), np.sin(angles)]) / 2, delimiter=",")


def test_layers_on_a_circle_start_at_the_wall_spacing_and_grow_geometrically(fudo, tmp_path):
    write_circle(tmp_path / "circle.csv")
    run = fudo(
        *"wing circle.csv --resolution 40 --wall-spacing 1e-4 --layers 20 --mesh-only".split()
    )
    mesh = run.summary["mesh"]
    assert (mesh["layers"], mesh["layer_coverage"], mesh["off_surface"]) == (20, 1, 0)
    assert mesh["wall_spacing"] == approx(1e-4)
    zone = max(read_zones(run.out / "mesh.cgns").values(), key=lambda zone: zone.GetNumberOfCells())
    heights = np.sort(np.linalg.norm(vtk_to_numpy(zone.GetPoints().GetData()), axis=1) - 0.5)
    levels = heights[: 6 * mesh["wall_faces"]].reshape(6, -1)
    steps = np.diff(levels.mean(axis=1))
    assert levels[1] == approx(1e-4, rel=0.1)
    assert steps[1:] / steps[:-1] == approx(mesh["layer_growth"], rel=0.01)


def test_a_columns_cells_are_numbered_from_the_wall_up(fudo, tmp_path):
    write_circle(tmp_path / "circle.csv")
    run = fudo(*"wing circle.csv --resolution 40 --layers 3 --mesh-only".split())
    count = run.summary["mesh"]["wall_faces"]
    columns = Cells(run).centre[-4 * count :].reshape(count, 4, 2)
    assert (np.diff(np.linalg.norm(columns, axis=2)) > 0).all()
    assert np.linalg.norm(np.diff(columns, axis=1), axis=2).max() < 1 / 40


def test_y_plus_follows_a_flat_plates_friction(fudo):
    mesh = fudo(*"wing naca0012 --reynolds 6e6 --mesh-only".split()).summary["mesh"]
    friction = 0.026 / 6e6 ** (1 / 7)
    assert mesh["wall_spacing"] == approx(2 / (6e6 * np.sqrt(friction / 2)))
    assert mesh["layer_coverage"] == 1 and mesh["layer_growth"] < 1.25


def test_a_cars_y_plus_is_about_what_was_asked(fudo):
    run = fudo(*"car ahmed --resolution 48 --y-plus 60 --tolerance 0.02".split())
    wall = run.table("csv")
    assert np.average(wall["y_plus"], weights=wall["area"]) == approx(60, rel=0.2)


@pytest.mark.parametrize(
    "command",
    [
        "wing onera-m6 --resolution 12 --reynolds 11.7e6",
        "wing wing-body --resolution 8 --reynolds 3e6 --layers 30",
        f"wing {ROOT}/meshes/three-elements.dat --resolution 60 --reynolds 5e6",
        f"car {ROOT}/meshes/hatchback.obj --resolution 40 --y-plus 50",
    ],
)
def test_layers_wrap_edges_and_meet_in_junctions(fudo, command):
    mesh = fudo(*command.split(), "--mesh-only").summary["mesh"]
    assert mesh["layer_coverage"] > 0.99 and mesh["layers"] > 10
    assert mesh["worst_non_orthogonality"] < 85 and mesh["least_volume"] > 0


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--y-plus 1", 2, "needs --reynolds"),
        ("--y-plus 1 --reynolds 1e6 --wall-spacing 1e-5", 2, "not both"),
        ("--wall-spacing 1e-14", 2, "check --wall-spacing"),
        ("--wall-spacing 1e-6 --layers 5", 0, "too steep"),
        ("--wall-spacing 0.01 --layers 20", 0, "do not fit"),
        ("--layers 3 --wall immersed", 0, "--layers has no effect"),
    ],
)
def test_layers_that_cannot_be_had_are_named(fudo, options, status, words):
    run = fudo(
        "wing", "naca0012", "--resolution", 30, "--mesh-only", *options.split(), status=status
    )
    assert words in run.stderr


def test_a_spheroid_has_the_pressures_of_potential_flow_and_no_drag(fudo, tmp_path):
    """On the wall u = (1 + k) cos(slope), where k = 0.122 is a 3:1 spheroid's added mass (Lamb)."""
    angles = np.linspace(0, np.pi, 121)
    (tmp_path / "egg.stl").write_bytes(revolved(-1.5 * np.cos(angles), 0.5 * np.sin(angles)))
    run = fudo(*f"wing egg.stl --mach 0.1 --symmetry y --ref-area {np.pi / 8}".split())
    wall = run.table("csv")
    exact = 1 - 1.122**2 * (1 - wall["normal_x"] ** 2)
    assert wall["cp"][abs(wall["x"]) < 1.3] == approx(exact[abs(wall["x"]) < 1.3], abs=0.03)
    assert abs(run.point["cd"]) < 0.002


def test_a_cone_with_a_flat_base_has_taylor_and_maccolls_pressure(fudo, tmp_path):
    x = np.linspace(0, 1, 21)
    (tmp_path / "cone.stl").write_bytes(revolved([*x, 1], [*(x * np.tan(np.radians(10))), 0], 128))
    run = fudo(*"wing cone.stl --mach 2 --symmetry y --resolution 48".split())
    wall, warnings = run.table("csv"), " ".join(run.summary["warnings"])
    assert wall["cp"][(wall["x"] > 0.1) & (wall["x"] < 0.99)] == approx(0.1045, rel=0.06)
    assert wall["mach"].max() < 6
    assert "the base carries" in warnings and "first order" not in warnings


def test_a_ball_on_the_ground_has_no_gap_at_its_sides(fudo, tmp_path):
    angles = np.linspace(0, np.pi, 48)
    (tmp_path / "ball.stl").write_bytes(revolved(np.cos(angles) / 2, np.sin(angles) / 2))
    run = fudo(
        *"car ball.stl --clearance 0.001 --resolution 24 --symmetry none --mesh-only".split()
    )
    assert all(gap["place"][2] < -0.45 for gap in run.summary["mesh"]["closed_gaps"])


@pytest.mark.parametrize("options", ["--y-plus 30", "--y-plus 1 --model k-omega-sst"])
def test_a_car_on_thin_layers_does_not_diverge(fudo, options):
    words = "car ahmed --resolution 16 --clearance 0.3 --max-iterations 60".split()
    run = fudo(*words, *options.split(), status=(0, 3))
    assert "diverged" not in run.stdout and 0.3 < run.point["cd"] < 0.6


def test_inviscid_flow_is_warned_of_thin_layers(fudo):
    assert "separate falsely" in fudo(*"wing naca0012 --layers 4 --resolution 30".split()).stderr


def test_the_most_layers_still_have_a_height(fudo):
    mesh = fudo(*"wing naca0012 --layers 200 --resolution 30 --mesh-only".split()).summary["mesh"]
    assert mesh["wall_spacing"] > 1e-9 and mesh["layer_coverage"] == 1


def test_a_layered_mesh_is_as_good_when_read_back(fudo):
    made = fudo(*"wing onera-m6 --resolution 8 --reynolds 1e6 --mesh-only".split(), out="made")
    read = fudo("wing", "--mesh", "made/mesh.cgns", "--mesh-only")
    for key in "wall_area", "worst_non_orthogonality":
        assert read.summary["mesh"][key] == approx(made.summary["mesh"][key], rel=1e-6)
