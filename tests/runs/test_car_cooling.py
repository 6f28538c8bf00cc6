"""Radiators, fans and probes."""

import numpy as np
import pytest
from harness import EMULATED
from pytest import approx
from vehicles import box, duct, obj

COOLING = "--porous radiator=2e7:400 --fan fan=0:800:4:600:10:0".split()


@pytest.fixture
def car(fudo, tmp_path):
    def run(parts, *options, **how):
        (tmp_path / "duct.obj").write_text(obj(parts))
        return fudo("car", "duct.obj", *options, **how)

    return run


@pytest.mark.parametrize(
    ("viscous", "inertial", "cells"), [(2e6, 100, 20), (0, 50, 4), (2e7, 0, 33)]
)
def test_a_plug_loses_darcy_and_forchheimer_s_pressure_however_few_its_cells(
    fudo, viscous, inertial, cells
):
    point = fudo(
        "car", "plug", "--porous", f"plug={viscous}:{inertial}", "--resolution", cells
    ).point
    exact = 1.225 * 0.13 * (viscous / 5000 + inertial / 2)
    assert [point["pressure_drop"], point["drag"]] == approx([exact] * 2, rel=0.002)
    assert point["mass_flow"] == approx(1.225, rel=0.002)


def test_a_fan_raises_the_pressure_by_its_curve(fudo):
    point = fudo("car", "plug", "--fan", "plug=0:10:0.5:8:2.5:0").point
    assert point["pressure_drop"] == approx(-6, rel=0.002)


def test_a_radiator_and_a_fan_in_a_duct_pass_one_flow_on_their_curves(car):
    probes = "--probe", "0.5,0.1,0.65", "--probe", "1,0.1,0.65,1,-0.1,0.65,x=1.6,1,0,0.35"
    run = car(duct(), *COOLING, "--resolution", 32, *probes)
    point = run.point
    _, radiator, fan = point["parts"]
    flow = radiator["mass_flow"] / 1.225
    speed = flow / radiator["open_area"]
    assert fan["mass_flow"] == approx(radiator["mass_flow"], rel=0.005)
    assert radiator["open_area"] == approx(0.4, rel=0.02)
    assert -radiator["pressure_rise"] == approx(
        1.225 * 0.04 * (300 * speed + 200 * speed**2), rel=0.01
    )
    assert fan["pressure_rise"] == approx(np.interp(flow, [4, 10], [600, 0]), rel=0.01)
    assert sum(part["cd"] for part in point["parts"]) == approx(point["cd"])
    assert run.table("build_up")["cd"][-1] == approx(point["cd"])
    assert run.table("history")["cd"][-1] == approx(point["cd"], rel=1e-3)

    ahead, behind, image, inside = point["probes"]
    assert 980 * (behind["cp"] - ahead["cp"]) == approx(radiator["pressure_rise"], rel=0.01)
    assert ahead["cp_total"] == approx(1, abs=0.03) and behind["u"] == approx(speed, rel=0.02)
    assert (image["u"], image["v"]) == (behind["u"], -behind["v"])
    assert inside["cp"] is None and "probe 5 lies in the body" in run.stderr
    table = run.table("probes_csv")
    plane = table[(table["probe"] == 4) & (abs(table["y"]) < 0.3) & (abs(table["z"] - 0.65) < 0.15)]
    assert plane["y"].mean() == approx(0, abs=1e-9) and plane["u"] == approx(speed, rel=0.05)


def test_a_radiator_off_the_centre_makes_the_model_whole(car):
    parts = [*duct()[:4], ("cooler", box((0.8, 0.1, 0.5), (0.81, 0.15, 0.55)))]
    run = car(parts, "--porous", "cooler=1e7:100", "--resolution", 16, "--mesh-only")
    assert "half is solved" not in run.stdout


def test_the_gpu_gives_the_cpu_s_cooling_frames_and_lines(fudo, car, gpu_program):
    for solve in (
        lambda **how: car(
            duct(), *COOLING, "--resolution", 8, "--max-iterations", 10, **how
        ).forces(),
        lambda **how: fudo(*"car couette --resolution 8 --max-iterations 20".split(), **how).point[
            "torque"
        ],
        lambda **how: fudo(
            *"car flat-plate --resolution 8 --max-iterations 20".split(), **how
        ).point["cf"],
    ):
        assert solve(program=gpu_program, status=3) == approx(solve(status=3), rel=2e-3)
        backward = solve(program=EMULATED, env={"FUDO_EMULATOR_REVERSE": "1"}, status=3)
        assert backward == solve(program=EMULATED, status=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--porous core=1:1", 'no part "core"; it has duct, radiator, fan, sheet'),
        ("--porous sheet=1:1", '"sheet" is not closed, so it has no thickness: 4 of its edges'),
        ("--porous radiator", "give PART=VISCOUS:INERTIAL"),
        ("--porous radiator=1e7", "give PART=VISCOUS:INERTIAL"),
        ("--porous radiator=-1:2", "give PART=VISCOUS:INERTIAL"),
        ("--porous radiator=1:2x", "give PART=VISCOUS:INERTIAL"),
        ("--porous radiator=1:2 --fan rad*=0:1:1:0", "already porous"),
        ("--fan fan=1:100:0:200", "with rising flows"),
        ("--probe 1,2", "neither a point X,Y,Z"),
        ("--probe w=2", "neither a point X,Y,Z"),
    ],
)
def test_what_cannot_be_meant_is_refused(car, options, message):
    corners, faces = box((1.5, -0.3, 0.5), (1.6, 0.3, 0.8))
    parts = [*duct(), ("sheet", (corners, faces[1:]))]
    assert message in car(parts, "--resolution", 16, *options.split(), status=2).stderr


def test_a_core_that_a_map_moves_has_the_lift_of_a_run_of_its_own(car):
    words = duct(), *COOLING, "--resolution", 24, "--ride-height"
    assert car(*words, "0,0.17").points[1]["cl"] == approx(car(*words, 0.17).point["cl"], abs=0.02)


def test_a_fan_that_is_far_stronger_than_the_wind_is_refused(car):
    assert "--speed of at least 1.9" in car(duct(), *COOLING, "--speed", 0.1, status=2).stderr
