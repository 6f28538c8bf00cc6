"""Volumes, tracks and snapshots."""

import numpy as np
import pytest
from flows import beltrami, box, csv, grid, lamb_oseen, lines, rms_error
from paraview import field, read_zones
from pytest import approx


def pressure(run, volume=1):
    own = [k for k, point in enumerate(run.points) if point.get("volume", 1) == volume]
    return np.concatenate([run.table("csv", k)["p"] for k in own])


def text(x, y, z, **more):
    u, v, w, _ = beltrami(x, y, z)
    return csv(**{"x": x, "y": y, "z": z, "u": u, "v": v, "w": w, **more})


def test_a_contraction_has_bernoulli_s_drop(piv):
    x, y, z = (0.032 / 3 * at for at in box(9))
    table = csv(x=x, y=y, z=z, u=1.6 - 100 * x, v=1.6 - 100 * y, w=5 + 200 * z)
    run = piv(table, "--reference", "0.016,0.016,0.032,7")
    assert pressure(run)[[40, -41]] == approx([7 + (11.4**2 - 25) / 2, 7], rel=1e-4)
    assert [point["nz"] for point in run.points] == [9] * 9 and run.summary["warnings"] == []
    (zone,) = read_zones(run.out / "pressure.cgns").values()
    assert field(zone, "Pressure") == approx(pressure(run), abs=1e-4)


def test_a_volume_converges_at_second_order_and_bears_noise(piv):
    errors = [rms_error(pressure(piv(text(*box(n)))), beltrami(*box(n))[3]) for n in (17, 33)]
    assert np.log2(errors[0] / errors[1]) == approx(2, abs=0.2)
    x, y, z = box(24)
    *velocity, exact = beltrami(x, y, z)
    u, v, w = velocity + 0.02 * 1.4 * np.random.default_rng(1).standard_normal((3, len(x)))
    assert rms_error(pressure(piv(text(x, y, z, u=u, v=v, w=w))), exact) < 0.02


@pytest.mark.parametrize("form", ["uneven", "falling", "shuffled", "ball", "files", "zone", "thin"])
def test_a_volume_is_solved_however_it_is_laid_out(piv, form):
    levels = {"uneven": np.geomspace(1, 4, 21), "falling": np.linspace(3, 0, 14)}.get(form)
    x, y, z = box(20, 18, np.linspace(0, 0.02, 5) if form == "thin" else levels)
    exact, rows = beltrami(x, y, z)[3], np.arange(len(x))
    if form == "shuffled":
        rows = np.random.default_rng(1).permutation(rows)
    if form == "ball":  # with a hole, and no rows for what is masked
        radius = np.sqrt((x - 1.5) ** 2 + (y - 1.5) ** 2 + (z - 1.5) ** 2)
        rows = rows[(radius < 2.2) & (np.hypot(radius, z - 1) > 0.6)]
    texts = text(x[rows], y[rows], z[rows])
    if form == "files":
        texts = [text(x[z == level], y[z == level], z[z == level]) for level in np.unique(z)]
    if form == "zone":
        texts = "VARIABLES = x y z u v w\nZONE I=20, J=18, K=20, F=POINT\n"
        texts += lines([x, y, z, *beltrami(x, y, z)[:3]], " ")
    run = piv(texts, "--outliers", 0)
    assert rms_error(pressure(run), exact) < 3e-3 and run.points[0]["iterations"] < 20
    assert np.isfinite(pressure(run)).sum() == approx(len(rows), rel=0.01)


def carried(time, x, y, z):
    u, v, w, exact = beltrami(x - 2 * time, y, z - time)
    return text(x, y, z, u=u + 2, v=v, w=w + 1), exact


def test_a_series_of_volumes_has_its_time_derivative_and_a_snapshot_taylor_s(piv):
    flows = [carried(step / 50, *box(16)) for step in range(4)]
    run = piv([table for table, _ in flows], "--frame-rate", 50)
    assert rms_error(pressure(run, 3), flows[2][1]) < 6e-3
    assert run.points[40]["time"] == approx(0.04)
    assert {point["cgns"] for point in run.points} == {"pressure.cgns"}
    for speed in "2,0,1", "auto":
        assert rms_error(pressure(piv(flows[0][0], "--convection", speed)), flows[0][1]) < 0.015
    x, y, z = box(16)
    assert "not steady" in piv(text(x, y, z, u=beltrami(x, y, z)[0] + 9)).stderr


def test_the_mean_of_volumes_has_all_six_stresses(piv):
    x, y, z = box(14)
    u, v, w, exact = beltrami(x, y, z)
    gains = 1 + np.sin(np.linspace(0, 2 * np.pi, 8, endpoint=False))
    run = piv([text(x, y, z, u=g * u, v=g * v, w=g * w) for g in gains], "--average")
    assert len(run.points) == 14 and rms_error(pressure(run), 1.5 * exact) < 6e-3


def test_a_volume_s_error_bars_match_a_study_done_by_hand(piv):
    x, y, z = box(7)
    noise = 0.02 * np.random.default_rng(1).standard_normal((40, 3, len(x)))
    noisy = [text(x, y, z, u=u, v=v, w=w) for u, v, w in beltrami(x, y, z)[:3] + noise]
    series = piv(noisy, "--outliers", 0)
    by_hand = np.std([pressure(series, volume + 1) for volume in range(40)], axis=0)
    run = piv(text(x, y, z), "--noise", "normal:0.02", "--outliers", 0)
    assert np.mean([point["p_std_mean"] for point in run.points]) == approx(by_hand.mean(), rel=0.1)


def test_the_gpu_solves_a_volume_as_the_cpu_does(piv, gpu_program):
    options = text(*box(10, 9)), "--viscosity", 0.1, "--noise", "normal:1%", "--samples", 2
    on_gpu = pressure(piv(*options, "--device", "gpu", program=gpu_program))
    assert on_gpu == approx(pressure(piv(*options, "--device", "cpu")), abs=1e-4)


def test_scattered_vectors_give_their_pressure_in_spite_of_noise_and_outliers(piv):
    random = np.random.default_rng(2)
    x, y = random.uniform(-3, 3, (2, 900))
    u, v = lamb_oseen(x, y)[:2] + 0.005 * random.standard_normal((2, 900))
    u[::90] += 1
    run = piv(csv(x=x, y=y, u=u, v=v))
    nodes = run.table("csv")
    assert rms_error(nodes["p"], lamb_oseen(nodes["x"], nodes["y"])[2]) < 0.01
    assert 880 <= run.point["particles"] <= 890
    assert "right columns" in piv(csv(x=x, y=y, u=u[::-1], v=v[::-1]), status=2).stderr


def test_tracks_use_their_accelerations(piv):
    x, y, z = random = np.random.default_rng(3).uniform(0, 3, (3, 2000))
    u, v, w, _ = beltrami(x, y, z)
    steps = 1e-5 * np.eye(3)[:, :, None]
    ax, ay, az = ((beltrami(*(random - d))[3] - beltrami(*(random + d))[3]) / 2e-5 for d in steps)
    names = "x [mm],y [mm],z [mm],u [m/s],v [m/s],w [m/s],ax [mm/s^2],ay [mm/s^2],az [mm/s^2]\n"
    ax[::200] += 9
    ax[1::9] = ay[1::9] = az[1::9] = 0  # the ends of tracks
    run = piv(names + lines([*1000 * random, u + 2, v, w, 1000 * ax, 1000 * ay, 1000 * az]))
    tables = [(run.table("csv", k), point["level"]) for k, point in enumerate(run.points)]
    exact = np.concatenate([beltrami(t["x"], t["y"], level)[3] for t, level in tables])
    assert run.points[0]["terms"] == "measured acceleration"
    assert rms_error(pressure(run), exact) < 5e-3


@pytest.mark.parametrize("speed", ["auto", "3,-1"])
def test_taylor_s_hypothesis_gives_a_carried_vortex_its_pressure(piv, speed):
    x, y = grid(48)
    u, v, exact = lamb_oseen(x - 1, y + 0.5)
    run = piv(csv(x=x, y=y, u=u + 3, v=v - 1), "--convection", speed)
    assert run.point["convection"] == approx([3, -1, 0], abs=0.01)
    assert rms_error(pressure(run), exact) < 0.01 and run.summary["warnings"] == []


def test_the_mean_flow_carries_a_long_series_and_keeps_its_own_pressure(piv):
    x, y = grid(24, half=1)
    phases = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    texts = [csv(x=x, y=y, u=5 + x, v=-y + 1e-3 * np.sin(x + phase)) for phase in phases]
    run = piv(texts, "--convection", "auto")
    assert rms_error(run.table("csv", 3)["p"], -((5 + x) ** 2 + y * y) / 2) < 1e-3


def test_the_quality_tells_a_missing_term_and_flow_through_the_plane(piv):
    x, y = grid(48)
    u, v, _ = lamb_oseen(x, y)
    good, lacking = piv(csv(x=x, y=y, u=u, v=v)).point, piv(csv(x=x, y=y, u=u + 2, v=v)).point
    assert max(good["divergence"], good["unexplained"], good["three_dimensional"]) < 0.02
    assert lacking["unexplained"] > 0.5
    spreading = piv(csv(x=x, y=y, u=u + np.maximum(x, 0), v=v)).point
    assert spreading["three_dimensional"] == approx(0.5, abs=0.07)


def test_a_long_table_streams_by_its_frames(piv):
    x, y = grid(100)
    u, v, exact = lamb_oseen(x, y)
    body = lines([x, y, u, v], form="{:.6g}")
    run = piv("x,y,u,v,frame\n" + "".join(body.replace("\n", f",{k}\n") for k in range(30)))
    assert [point["invalid"] for point in run.points] == [0] * 30
    assert rms_error(run.table("csv", 26)["p"], exact) < 1e-3
