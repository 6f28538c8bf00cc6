"""Decks with the SST model, and sections of several bodies."""

import numpy as np
import pytest
from harness import EMULATED, rows
from paraview import field, read_zones
from pytest import approx

LEFT_BOX = np.array([(-3, 3.5), (-17, 3.2), (-18, 2.2), (-12, 0), (-5, 0), (-3, 1.3)])
TWIN_BOX = rows(LEFT_BOX) + "\n" + rows(LEFT_BOX * [-1, 1])
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def circle(x, y=0):
    angles = np.linspace(0, 2 * np.pi, 128, endpoint=False)
    return rows(np.c_[x + np.cos(angles) / 2, y + np.sin(angles) / 2])


def test_the_barc_section_has_the_tunnel_s_drag_and_frequency(fudo):
    run = fudo("deck", "rectangle:5", "--frames", 1)
    assert run.summary["model"] == "k-omega-sst" and "model: k-omega-sst" in run.stdout
    assert 0.95 < run.point["cd_depth"] < 1.2 and 0.105 < run.point["strouhal"] < 0.125
    wall = run.table("csv")
    assert wall["cp"].max() == approx(1, abs=0.02) and 0.2 < np.median(wall["y_plus"]) < 1.5
    assert run.summary["warnings"] == []


def test_the_square_has_the_tunnel_s_drag_and_frequency_and_can_gallop(fudo):
    run = fudo(*"deck square --reynolds 22000 --alpha 0,4,8 --time 250 --frames 1".split())
    assert 1.9 < run.point["cd"] < 2.35 and 0.12 < run.point["strouhal"] < 0.15
    assert run.summary["slopes"][1]["den_hartog"] < 0 and "can gallop" in run.stdout


@pytest.mark.parametrize("y_plus", [1, 40])
def test_a_plate_has_schlichting_s_friction_with_or_without_a_wall_law(fudo, y_plus):
    options = "--reynolds 1e7 --time 6 --time-step 0.05 --frames 1 --y-plus".split()
    friction = 2 * 0.455 / np.log10(1e7) ** 2.58
    blunt_ends = 0.2 / 200
    cd = fudo("deck", "plate", *options, y_plus).point["cd"]
    assert 0.9 * friction < cd < 1.05 * friction + blunt_ends


def test_the_wind_s_turbulence_reaches_the_section(fudo):
    options = "--grid 65x41 --time 4 --time-step 0.05 --turbulence-intensity 0.05 --frames 1"
    zone = read_zones(fudo("deck", "plate", *options.split()).out / "mean.cgns")["Field"]
    k = field(zone, "TurbulentEnergyKinetic").reshape(40, 64)
    assert k.min() > 0 and np.median(k[-10]) == approx(1.5 * 0.05**2, rel=0.02)


def test_cylinders_in_tandem_have_the_drags_of_another_solver(fudo, tmp_path):
    """pimpleFoam's, from `./dev bench tandem`."""
    (tmp_path / "pair.txt").write_text(circle(5) + "\n" + circle(0))
    point = fudo("deck", "pair.txt", "--reynolds", 600, "--frames", 1).point
    assert [part["cd_depth"] for part in point["parts"]] == approx([1.258, 0.738], rel=0.02)
    assert point["strouhal"] == approx(0.1508, rel=0.02)


def test_air_passes_the_gap_of_a_twin_box_and_the_loads_add_up(fudo, tmp_path):
    (tmp_path / "twin.txt").write_text(TWIN_BOX)
    options = "--grid 193x41 --time 4 --time-step 0.04 --alpha 8 --furniture railings --frames 1"
    run = fudo("deck", "twin.txt", *options.split())
    assert [part["name"] for part in run.point["parts"]] == ["body_1", "body_2", "furniture"]
    for key in ("cd", "cl", "cm"):
        assert sum(part[key] for part in run.point["parts"]) == approx(run.point[key])
    wall = run.table("csv")
    assert abs(wall["x"]).min() == approx(3) and set(wall["body"]) == {1, 2}
    zone = read_zones(run.out / "mean.cgns")["Field"]
    centres = np.array([zone.GetCell(k).GetBounds()[:4:2] for k in range(zone.GetNumberOfCells())])
    in_gap = (abs(centres[:, 0]) < 2.8) & (abs(centres[:, 1] - 2.2) < 0.5)
    assert abs(field(zone, "Velocity")[in_gap, 1]).max() > 0.15


def test_bodies_in_one_file_or_in_several_are_one_section(fudo, tmp_path):
    (tmp_path / "a.txt").write_text(rows(SQUARE))
    (tmp_path / "b.txt").write_text(rows(SQUARE[::-1] + [2, 0.4]))
    (tmp_path / "both.txt").write_text(rows(SQUARE + [2, 0.4]) + "\n" + rows(SQUARE))
    options = "--reynolds 100 --time 1 --frames 1".split()
    apart = fudo("deck", "a.txt", "b.txt", *options).forces()
    assert fudo("deck", "both.txt", *options).forces() == approx(apart, abs=2e-3)


def test_bodies_that_touch_are_refused_and_not_joined(fudo, tmp_path):
    (tmp_path / "a.txt").write_text(rows(SQUARE))
    (tmp_path / "b.txt").write_text(rows(SQUARE + [0.8, 0.4]))
    run = fudo("deck", "a.txt", "b.txt", "--mesh-only", status=2)
    assert "b.txt:1: this outline touches another body" in run.stderr


def test_the_gpu_solves_turbulence_across_a_branch_cut(fudo, gpu_program, tmp_path):
    (tmp_path / "pair.txt").write_text(circle(0) + "\n" + circle(3, 0.5))
    case = "deck pair.txt --reynolds 3000 --grid 65x25 --time 0.1 --frames 1".split()
    cpu = fudo(*case, "--device", "cpu").forces()
    assert fudo(*case, "--device", "gpu", program=gpu_program).forces() == approx(cpu, abs=2e-3)
    forward, backward = (
        fudo(*case, program=EMULATED, env=env).forces()
        for env in (None, {"FUDO_EMULATOR_REVERSE": "1"})
    )
    assert forward == backward
