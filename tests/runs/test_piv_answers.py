"""The piv job against exact flows, measured pressures and the wing job."""

import numpy as np
import pytest
from flows import csv, cylinder, grid, lamb_oseen, rms_error, taylor_green
from harness import SHARED, needs_shared
from pytest import approx

PIV = SHARED / "public/piv"


def plane(flow, *shape, **how):
    x, y = grid(*shape, **how)
    u, v, p = flow(x, y)
    return csv(x=x, y=y, u=u, v=v, p=p), p


def pressure(run, point=0):
    return run.table("csv", point)["p"]


@pytest.mark.parametrize(
    "method", [[], ["--method", "paper", "--edge", "all"]], ids=["gradient", "paper"]
)
@pytest.mark.parametrize("curved", [False, True], ids=["uniform", "curved"])
@pytest.mark.parametrize("flow", [taylor_green, lamb_oseen])
def test_vortices_converge_at_second_order(piv, flow, curved, method):
    errors = []
    for n in (64, 128):
        text, exact = plane(flow, n, curved=curved)
        run = piv(text, *method)
        assert run.point["outliers"] == 0 and run.summary["warnings"] == []
        errors.append(rms_error(pressure(run), exact))
    print(errors)
    assert errors[1] < 1e-3
    assert np.log2(errors[0] / errors[1]) > 1.85


@pytest.mark.parametrize("curved", [False, True], ids=["uniform", "curved"])
def test_the_papers_pinned_point_suits_a_flow_with_no_gradient_across_its_edges(piv, curved):
    text, exact = plane(taylor_green, 128, half=np.pi, curved=curved)
    found = pressure(piv(text, "--method", "paper", "--reference", "-3.1416,-3.1416,101325.5"))
    assert found[0] == 101325.5
    assert rms_error(found, exact) < 2e-3


def test_potential_flow_round_a_masked_cylinder(piv):
    text, exact = plane(cylinder, 128)
    run = piv(text)
    print(rms_error(pressure(run), exact))
    assert run.point["invalid"] == np.isnan(exact).sum()
    assert rms_error(pressure(run), exact) < 2e-3


@pytest.mark.parametrize(
    "options", [[], ["--omega", 1.55], ["--method", "paper", "--edge", "left"]]
)
def test_sor_and_multigrid_agree_to_their_tolerance(piv, options):
    text, _ = plane(cylinder, 70, 50)
    sor = pressure(piv(text, "--solver", "sor", *options))
    multigrid = pressure(piv(text, *(options if "--method" in options else [])))
    assert np.nanmax(abs(sor - multigrid)) < 3e-5 * (np.nanmax(sor) - np.nanmin(sor))


def test_separate_regions_each_get_their_own_level(piv):
    x, y = grid(64)
    u, v, exact = taylor_green(x, y)
    run = piv(csv(x=x, y=y, u=u, v=v, valid=abs(x - 1) > 0.2), "--reference", "2,0,5")
    table = run.table("csv")
    left, right = table["region"] == 1, table["region"] == 2
    assert run.point["regions"] == 2 and "separate regions" in run.stderr
    assert max(rms_error(table["p"][part], exact[part]) for part in (left, right)) < 3e-3
    assert table["p"][left].mean() == approx(0, abs=1e-7)
    assert table["p"][np.argmin(np.hypot(x - 2, y))] == 5


def test_viscosity_and_density_give_poiseuilles_gradient(piv):
    x, y = grid(21, half=1)
    found = pressure(piv(csv(x=x, y=y, u=1 - y**2, v=0), "--viscosity", 0.01, "--density", 1000))
    assert found == approx(-20 * x, abs=1e-3)


def test_the_papers_out_of_plane_and_viscous_terms(piv):
    x, y = grid(81, half=1)  # D = 4 x^3
    exact = -(x**8) / 2 + 0.3 * 4 * x**3
    run = piv(
        csv(x=x, y=y, u=x**4, v=0, p=exact),
        "--method",
        "paper",
        "--edge",
        "all",
        "--viscosity",
        0.3,
    )
    assert rms_error(pressure(run), exact) < 2e-3


def test_a_series_gets_its_time_derivative(piv):
    x, y = grid(48)
    flows = [taylor_green(x - 2 * step / 50, y) for step in range(14)]
    texts = [csv(x=x, y=y, u=u + 2, v=v) for u, v, _ in flows]
    run = piv(texts, "--frame-rate", 50)
    errors = [rms_error(pressure(run, step), flow[2]) for step, flow in enumerate(flows)]
    assert max(errors[1:-1]) < 5e-3 and max(errors) < 0.03
    assert run.points[3]["time"] == approx(0.06)
    assert rms_error(pressure(piv(texts[0])), flows[0][2]) > 0.1


def test_neighbouring_planes_give_the_out_of_plane_terms(piv):
    x, y = grid(48)
    levels = [-0.1, 0, 0.15]
    flows = [taylor_green(x - z, y) for z in levels]  # leaning vortices, carried through the plane
    texts = [
        csv(x=x, y=y, z=z, u=u + 2, v=v, w=2) for z, (u, v, _) in zip(levels, flows, strict=True)
    ]
    run = piv(texts, "--plane", "z=0")
    assert len(run.points) == 1 and run.point["terms"] == "out-of-plane"
    assert rms_error(pressure(run), flows[1][2]) < 6e-3


def test_the_average_of_frames_has_their_mean_pressure(piv):
    x, y = grid(48)
    u, v, p = taylor_green(x, y)
    gains = 1 + np.sin(np.linspace(0, 2 * np.pi, 24, endpoint=False))
    run = piv([csv(x=x, y=y, u=gain * u, v=gain * v) for gain in gains], "--average")
    assert len(run.points) == 1
    assert rms_error(pressure(run), 1.5 * p) < 6e-3
    given = piv(csv(x=x, y=y, u=u, v=v, uu=u * u / 2, uv=u * v / 2, vv=v * v / 2), out="given")
    assert pressure(given) == approx(pressure(run), abs=1e-4)


def test_outliers_are_counted_and_mended(piv):
    x, y = grid(64)
    u, v, exact = lamb_oseen(x, y)
    spoilt = [5, 200, 1000, 2080, 3333]
    u[spoilt] += 1
    run = piv(csv(x=x, y=y, u=u, v=v))
    assert run.point["outliers"] == len(spoilt)
    assert rms_error(pressure(run), exact) < 3e-3
    assert piv(csv(x=x, y=y, u=u, v=v), "--outliers", 0).point["outliers"] == 0


def test_a_reversed_v_is_pointed_out(piv):
    x, y = grid(32)
    u, v, exact = lamb_oseen(x, y)
    assert "--flip-v" in piv(csv(x=x, y=y, u=u, v=-v)).stderr
    mended = piv(csv(x=x, y=y, u=u, v=-v), "--flip-v")
    assert mended.stderr == "" and rms_error(pressure(mended), exact) < 0.01


@pytest.mark.parametrize("method", ["gradient", "paper"])
def test_a_gain_of_4_percent_deepens_the_depression_by_8_16(piv, method):
    point = piv(plane(lamb_oseen, 110, 59)[0], "--noise", "gain:4%", "--method", method).point
    assert point["depression_with_noise"] / point["depression"] == approx(1.0816, abs=2e-5)


@pytest.mark.parametrize(
    ("kind", "scatter"), [("normal", 1), ("uniform", 3**-0.5), ("exponential", 2**0.5)]
)
def test_error_bars_match_a_study_done_by_hand(piv, kind, scatter):
    x, y = grid(16)
    u, v, _ = lamb_oseen(x, y)
    noise = 1 + 0.02 * scatter * np.random.default_rng(1).standard_normal((200, 2, len(x)))
    series = piv([csv(x=x, y=y, u=u * a, v=v * b) for a, b in noise], "--outliers", 0)
    by_hand = np.std([pressure(series, point) for point in range(200)], axis=0)
    run = piv(csv(x=x, y=y, u=u, v=v), "--noise", f"{kind}:2%", "--samples", 400, "--outliers", 0)
    assert run.point["p_std_mean"] == approx(by_hand.mean(), rel=0.04)
    assert run.table("csv")["p_std"] == approx(by_hand, rel=0.3)


def test_the_seed_alone_sets_the_noise(piv):
    text, _ = plane(lamb_oseen, 24)
    options = "--noise", "normal:0.01", "--samples", 21, "--device", "cpu"
    one, two, other = (
        piv(text, *options, "--threads", threads, "--seed", seed).table("csv")["p_std"]
        for threads, seed in [(1, 7), (2, 7), (2, 8)]
    )
    assert (one == two).all() and (one != other).all()


@needs_shared
def test_the_hump_has_the_wall_pressure_of_its_simulation(fudo):
    run = fudo("piv", PIV / "hump_les_block.dat", "--density", 1, "--viscosity", 1 / 935892)
    wall, known = run.table("csv")[:207], np.loadtxt(PIV / "hump_les_wall_cp.dat")
    error = rms_error(2 * wall["p"], np.interp(wall["x"], *known.T))
    print(error)
    assert error < 0.035


@needs_shared
def test_the_wing_tip_vortex_has_its_measured_pressure(fudo):
    options = "--columns", "x,y,z,u,v,w", "--length-unit", "in", "--density", 2, "--viscosity", 0
    run = fudo("piv", PIV / "wingtip_velocity.dat", *options)
    known = np.genfromtxt(PIV / "wingtip_pressure.dat", usecols=range(5), invalid_raise=False)
    assert len(run.points) == 12
    for point, level in [(9, 11.568), (10, 21.479), (11, 32.297)]:
        rows = known[known[:, 0] == level]
        error = rms_error(pressure(run, point), rows[np.lexsort((rows[:, 1], rows[:, 2])), 4])
        print(error)
        assert error < 0.025
