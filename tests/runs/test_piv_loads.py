"""A body in a measured flow: its pressure, its loads, and the same plane of a simulation."""

import numpy as np
import pytest
from flows import csv, grid, lines
from paraview import cell_centres, field, read_times, read_zones
from pytest import approx
from scipy.interpolate import CloughTocher2DInterpolator

ANGLES = np.linspace(0, 2 * np.pi, 90, endpoint=False)


def lifting(x, y, speed=2.0):
    """A cylinder of unit radius with a clockwise circulation of 3."""
    z = np.where(np.hypot(x, y) >= 1 - 1e-3, x + 1j * y, np.nan)
    with np.errstate(invalid="ignore"):
        velocity = speed * (1 - z**-2) + 3j / (2 * np.pi * z)
    return velocity.real, -velocity.imag


@pytest.fixture
def circle(tmp_path):
    def save(radius=1.0):
        (tmp_path / "body.csv").write_text(
            lines(radius * np.array([np.cos(ANGLES), np.sin(ANGLES)]))
        )
        return "--body", "body.csv"

    return save


@pytest.mark.parametrize(("speed", "curved"), [(2, False), (-2, False), (2, True)])
def test_a_cylinder_has_kutta_and_joukowski_s_lift_and_no_drag(piv, speed, curved):
    x, y = grid(64, half=4, curved=curved)
    u, v = lifting(x, y, speed)
    u[np.random.default_rng(1).choice(len(x), 40)] = np.nan
    point = piv(csv(x=x, y=y, u=u, v=v), "--loads").point
    assert point["lift"] == approx(3 * speed, rel=0.01) and abs(point["drag"]) < 0.03
    assert point["contours"] > 4 and point["lift_spread"] < 0.03


def test_a_body_is_masked_and_has_its_cp(piv, circle):
    x, y = grid(128, half=4)
    u, v = np.nan_to_num(lifting(x, y), nan=7)
    run = piv(csv(x=x, y=y, u=u, v=v), *circle(), "--free-stream", 2, "--loads", "--outliers", 0)
    wall, nodes = run.table("wall_csv"), run.table("csv")
    assert wall["cp"] == approx(1 - np.hypot(*lifting(wall["x"], wall["y"])) ** 2 / 4, abs=0.15)
    far = np.hypot(x, y) > 1.5
    assert nodes["cp"][far] == approx((1 - (u * u + v * v) / 4)[far], abs=0.01)
    assert run.point["cl"] == approx(1.5, rel=0.01) and run.summary["warnings"] == []
    assert "their unit" in piv(csv(x=x, y=y, u=u, v=v), *circle(1000), status=2).stderr


def test_the_error_bars_of_the_loads_match_a_study_done_by_hand(piv):
    x, y = grid(24, half=4)
    u, v = lifting(x, y)
    noise = 0.03 * np.random.default_rng(1).standard_normal((100, 2, len(x)))
    options = "--loads", "--outliers", 0
    series = piv([csv(x=x, y=y, u=u + a, v=v + b) for a, b in noise], *options).points
    point = piv(csv(x=x, y=y, u=u, v=v), *options, "--noise", "normal:0.03").point
    for load in "lift", "drag":
        assert point[f"{load}_std"] == approx(np.std([each[load] for each in series]), rel=0.25)


def test_an_accelerating_stream_pushes_with_the_added_mass(piv):
    x, y = grid(64, half=4)
    flows = [lifting(x, y, 2 + 0.05 * step) for step in range(3)]
    run = piv([csv(x=x, y=y, u=u, v=v) for u, v in flows], "--loads", "--frame-rate", 10)
    assert run.points[1]["drag"] == approx(2 * np.pi * 0.5, rel=0.02)


def test_a_volume_has_the_load_of_its_span(piv):
    x, y = grid(48, half=4)
    u, v = lifting(x, y)
    texts = [csv(x=x, y=y, z=z, u=u, v=v, w=0.3) for z in (0, 0.2, 0.5)]
    force = piv(texts, "--loads").points[0]["force"]
    assert [force[axis] for axis in "xyz"] == approx([0, 3, 0], abs=0.04)


def test_loads_that_cannot_be_had_say_why(piv, circle):
    x, y = grid(32, half=4)
    u, v = lifting(x, y)
    shadowed = csv(x=x, y=y, u=np.where((abs(x) < 1) & (y < 0), np.nan, u), v=v)
    assert "--body" in piv(shadowed, "--loads").stderr
    run = piv(shadowed, "--loads", *circle())
    assert "no contour" in run.stderr and "lift" not in run.point


def sampled(zone, x, y):
    values = field(zone, "Velocity")[:, :2]
    return CloughTocher2DInterpolator(cell_centres(zone)[:, :2], values)(x, y).T


def test_a_plane_from_a_simulation_agrees_with_it(fudo, piv, circle):
    flow = fudo("deck", "cylinder", "--reynolds", 30, "--time", 40, out="simulated")
    (zone,) = read_zones(flow.out / flow.point["mean_cgns"]).values()
    x, y = grid(81, half=2)
    u, v = sampled(zone, x, y)
    options = "--free-stream", 3, "--loads", "--viscosity", 0.3 / 30
    measured = piv(csv(x=x / 10, y=y / 10, u=3 * u, v=3 * v), *circle(0.05), *options)
    assert measured.point["cd"] == approx(flow.point["cd"], rel=0.03)
    both = fudo("compare", measured.out, flow.out, "--scale", 10, out="both")
    plane = both.summary["plane"]
    assert plane["u_rms"] < 0.01 and plane["cp_rms"] < 0.06 and plane["nodes"] > 6000
    astray = fudo("compare", flow.out, measured.out, "--scale", 10, "--offset=0,1", out="both")
    assert "--offset" in astray.stderr


@pytest.mark.long
def test_planes_from_a_shedding_cylinder_give_its_loads(fudo, piv, circle):
    flow = fudo("deck", "cylinder", "--reynolds", 100, out="simulated")
    history, path = flow.table("history"), flow.out / flow.point["cgns"]
    times = read_times(path)
    x, y = grid(97, half=2.4)
    planes = [sampled(*read_zones(path, time).values(), x, y) for time in times]
    texts = [csv(x=x, y=y, u=u, v=v) for u, v in planes]
    options = "--loads", "--viscosity", 0.01, "--frame-rate", 1 / np.diff(times).mean()
    points = piv(texts, *circle(0.5), *options).points[1:-1]
    drag, lift = (2 * np.array([point[key] for point in points]) for key in ("drag", "lift"))
    cd, cl = (np.interp(times[1:-1], history["time"], history[key]) for key in ("cd", "cl"))
    print(drag.mean() / cd.mean() - 1, np.abs(lift - cl).max() / np.abs(cl).max())
    assert drag.mean() == approx(cd.mean(), rel=0.03)
    assert lift == approx(cl, abs=0.1 * np.abs(cl).max())


def test_the_lift_of_an_airfoil_does_not_rest_on_the_vectors_at_its_nose(piv, tmp_path):
    """Joukowski's, at 4 degrees."""
    x, y = grid(121, half=4)
    z, turn, radius = x + 1j * y, np.exp(1j * np.radians(4)), 1.1
    roots = (z + np.sqrt(z * z - 4) * [[1], [-1]]) / 2
    zeta = np.where(abs(roots[0] + 0.1) > abs(roots[1] + 0.1), *roots)
    circulation = 4 * np.pi * radius * turn.imag
    with np.errstate(invalid="ignore", divide="ignore"):
        about = zeta + 0.1
        velocity = 1 / turn - turn * (radius / about) ** 2 + 1j * circulation / (2 * np.pi * about)
        velocity /= 1 - zeta**-2
    edge = radius * np.exp(1j * ANGLES) - 0.1
    edge += 1 / edge
    (tmp_path / "body.csv").write_text(lines([edge.real, edge.imag]))
    run = piv(csv(x=x, y=y, u=velocity.real, v=-velocity.imag), "--body", "body.csv", "--loads")
    assert run.point["lift"] == approx(circulation * turn.real, rel=0.01)
    far = abs(zeta + 0.1) > 1.6
    assert np.std((run.table("csv")["p"] + abs(velocity) ** 2 / 2)[far]) < 2e-3
