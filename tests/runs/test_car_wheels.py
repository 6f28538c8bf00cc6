"""Wheels, axle loads and the body's attitude."""

import numpy as np
import pytest
from harness import ROOT
from pytest import approx
from vehicles import box, cart, moved, obj, ring, turned

BRIEF = "--resolution 24 --max-iterations 20".split()
LOADS = "cd cl cm cs c_roll c_yaw cl_front cl_rear".split()


@pytest.fixture
def car(fudo, tmp_path):
    def run(parts, *options, status=(0, 3), **how):
        (tmp_path / "car.obj").write_text(obj(parts))
        return fudo("car", "car.obj", *options, status=status, **how)

    return run


@pytest.mark.parametrize("wheels", ["auto", "none"])
def test_a_turning_cylinder_has_couette_s_torque_in_its_own_frame_or_not(fudo, wheels):
    exact = 4 * np.pi * 1.225 / 40 * 2 / 3
    assert fudo("car", "couette", "--wheels", wheels).point["torque"] == approx(exact, rel=0.002)


def test_a_rotating_frame_leaves_the_pressure_as_it_is(fudo):
    probes = "--probe", "0.52,0,0.98,0", "--tolerance", 1e-5
    rises = [
        np.diff(
            [at["cp"] for at in fudo("car", "couette", "--wheels", wheels, *probes).point["probes"]]
        )
        for wheels in ("auto", "none")
    ]
    radii = np.array([0.52, 0.98])
    exact = 2 * 4 / 9 * np.diff(radii**2 / 2 - 2 * np.log(radii) - 0.5 / radii**2)
    assert rises == [approx(exact, rel=0.01)] * 2


@pytest.mark.parametrize("seed", range(4))
def test_a_wheel_s_axis_and_radius_are_found_with_camber_steering_and_a_flat(car, seed):
    camber, steering, radius = np.random.default_rng(seed).uniform((-5, -20, 0.25), (5, 20, 0.4))
    corners, faces = ring(radius, 0.1, 0.25, 48)
    corners[:, 2] = np.maximum(corners[:, 2], 0.015 - radius)
    wheel, axis = (
        turned(turned(shell, 0, camber), 2, steering)
        for shell in ((corners, faces), (np.eye(3)[1:2], ()))
    )
    parts = [("body", box((0, -0.4, 0.5), (3, 0.4, 1))), ("round", moved(wheel, 1, 0.7, radius))]
    (found,) = car(parts, "--ground", "moving", "--resolution", 16, "--mesh-only").summary["wheels"]
    assert found["radius"] == approx(radius, rel=0.005) and found["turns"]
    assert found["centre"] == approx([1, 0.7, radius], abs=0.003)
    assert found["axis"] == approx(axis[0][0], abs=0.005) and not found["rotating_frame"]


def test_spokes_get_a_rotating_frame(car):
    spokes = [
        ("rim", turned(box((-0.22, -0.05, -0.02), (0.22, 0.05, 0.02)), 1, a)) for a in (0, 60, 120)
    ]
    parts = [
        (name, moved(shell, 0, 0, 0.295))
        for name, shell in [("tyre", ring(0.3, 0.2, 0.2)), *spokes]
    ]
    run = car(parts, "--ground", "moving", "--resolution", 16, "--max-iterations", 60)
    assert [wheel["rotating_frame"] for wheel in run.summary["wheels"]] == [True]
    assert "diverged" not in run.stdout and "times the wind's speed" not in run.stderr


def test_the_top_of_a_turning_tyre_drags_the_air_forward(car):
    def friction(*options):
        run = car(
            [("wheel", moved(ring(0.3, 0.02, 0.3), 0, 0, 0.29))],
            "--ground",
            "moving",
            *BRIEF,
            *options,
        )
        wall = run.table("csv")
        assert wall["z"].min() > 0
        return np.average(wall["cf_x"], weights=wall["area"] * (wall["z"] > 0.55))

    assert friction() > 2 * friction("--wheels", "none") > 0


def test_a_case_of_format_1_keeps_its_wheels_still(fudo, tmp_path):
    (tmp_path / "car.obj").write_text(obj(cart()))
    for number in 1, 2:
        case = f"format: {number}\njob: car\nshapes: car.obj\nground: moving\nmesh-only: true\n"
        (tmp_path / "case.yaml").write_text(case)
        assert [
            wheel["turns"]
            for wheel in fudo("run", "case.yaml", "--resolution", 16).summary["wheels"]
        ] == [number == 2] * 4


def test_parts_and_axles_sum_to_the_whole_on_half_and_whole_models(car):
    options = "--ground", "moving", "--ref-point", "1,0.2,0.4", "--resolution", 24
    half, whole = (car(cart(), *options, *more).point for more in ([], ["--symmetry", "none"]))
    for point in half, whole:
        for key in LOADS:
            assert sum(part[key] for part in point["parts"]) == approx(point[key], abs=1e-8)
        assert point["cl_front"] + point["cl_rear"] == approx(point["cl"])
    for ours, theirs in zip(half["parts"], whole["parts"], strict=True):
        assert [ours[key] for key in LOADS] == approx(
            [theirs[key] for key in LOADS], rel=0.1, abs=0.04
        )
    left, right = half["parts"][1:3]
    assert left["cd"] == approx(right["cd"]) and left["cs"] == approx(-right["cs"]) != 0


def test_the_front_lift_is_half_the_lift_and_the_moment_between_the_axles(car):
    point = car(cart(), *BRIEF, "--ref-point", "1.5,0,0", "--ref-length", 1.8).point
    assert point["cl_front"] == approx(point["cl"] / 2 + point["cm"])
    wider = car(
        cart(), *BRIEF, "--ref-point", "1.5,0,0", "--ref-length", 1.8, "--axles", "3.3,-0.3"
    ).point
    assert wider["cl_front"] == approx(point["cl"] / 2 + point["cm"] / 2)


def test_yaw_to_either_side_gives_mirrored_loads_and_a_wind_averaged_drag(fudo):
    run = fudo(
        "car",
        ROOT / "meshes/hatchback.obj",
        "--resolution",
        36,
        "--yaw",
        "-5,0,5",
        "--tolerance",
        0.001,
    )
    left, level, right = run.points
    for key in LOADS[:6]:
        sign = -1 if key in ("cs", "c_roll", "c_yaw") else 1
        assert left[key] == approx(sign * right[key], rel=0.01, abs=5e-4), key
    assert min(right["cs"], right["c_roll"], right["c_yaw"]) > 0
    wind = 1 + 3.13 / 40 * np.exp(1j * np.radians(np.arange(15, 360, 30)))
    drags = np.interp(np.angle(wind, deg=True), [-5, 0, 5], [left["cd"], level["cd"], right["cd"]])
    assert run.summary["wind_averaged"][0]["cd"] == approx(np.mean(abs(wind) ** 2 * drags))


def test_the_body_rises_and_pitches_on_its_wheels(car):
    run = car(
        cart(),
        "--resolution",
        24,
        "--max-iterations",
        5,
        "--ride-height",
        "0,0.1",
        "--pitch",
        "0,2",
    )
    assert [(point["ride_height"], point["pitch"]) for point in run.points] == [
        (0, 0),
        (0, 2),
        (0.1, 0),
        (0.1, 2),
    ]
    wall = run.table("csv", 3)
    roof = wall["normal_z"] > 0.99
    roof &= (wall["z"] > 0.9) & (abs(wall["y"]) < 0.4)
    slope, height = np.polyfit(wall["x"][roof] - 1.5, wall["z"][roof], 1)
    assert (slope, height) == approx((-np.tan(np.radians(2)), 1.1), abs=0.002)
    assert wall["z"].min() < 0.05


def test_a_list_of_clearances_moves_the_ground(fudo):
    options = "car ahmed --resolution 24 --tolerance 0.001 --clearance".split()
    last, alone = (fudo(*options, heights).points[-1] for heights in ("0.05,0.1", 0.1))
    assert [last[key] for key in LOADS[:3]] == approx([alone[key] for key in LOADS[:3]], abs=0.004)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--wheels body", '"body" is not round'),
        ("--wheels front*,body", "Round wheels found: 2, in front_left, front_right"),
        ("--wheels tyres", "it has body, front_left, front_right, rear_left, rear_right"),
        ("--axles 1", "give two different places"),
        ("--axles 600,2400", "give them in metres"),
        ("--pitch 14", "into the ground"),
        ("--clearance -0.5", "sinks over a quarter"),
        ("--stilts", "only ahmed"),
    ],
)
def test_what_cannot_be_meant_is_refused(car, options, message):
    assert message in car(cart(), *BRIEF, *options.split(), status=2).stderr


def test_a_square_wheel_is_named(car):
    parts = [
        (name.replace("front", "wheel"), shell) for name, shell in cart(ring(0.3, 0.02, 0.2, 4))
    ]
    run = car(parts, "--ground", "moving", "--resolution", 16, "--mesh-only")
    assert "is not round" in run.stderr and "no wheel was found" in run.stderr


def test_wheels_that_turn_on_one_side_or_one_axle_leave_the_car_whole_and_its_axles(car):
    parts = cart()
    options = *BRIEF, "--ground", "moving"
    every, one = car(parts, *options), car(parts, *options, "--wheels", "front_left")
    assert "half is solved" in every.stdout and "half is solved" not in one.stdout
    assert one.point["cl_front"] + one.point["cl_rear"] == approx(one.point["cl"])


def test_the_wind_averaged_drag_needs_a_point_near_no_yaw(fudo):
    run = fudo("car", "ahmed", "--resolution", 16, "--yaw", "5,10", "--tolerance", 0.05)
    assert run.summary["wind_averaged"][0]["cd"] is None and "from 0 out to" in run.stderr


def test_the_reference_area_is_the_same_in_any_order_of_clearances(car):
    areas = [
        car(cart(), "--resolution", 16, "--mesh-only", f"--clearance={order}").summary["reference"]
        for order in ("0.1,-0.03", "-0.03,0.1")
    ]
    assert areas[0]["area"] == areas[1]["area"]
