"""The wing job against published values and exact solutions. docs/validation.md has the sources."""

import numpy as np
import pytest
from harness import ROOT, SHARED, binary_stl, needs_shared, plank, rows
from pytest import approx

TRANSONIC = "wing", "naca0012", "--mach", 0.8, "--alpha", 1.25
AIRFOILS = "ag35 clarky e387 goe417a naca64a010 nlr7301 rae2822 s1223 sc20714 whitcomb".split()


def shocks(x, cp, least_slope):
    """Where pressure rises steeply on the upper side of a section that is listed from its tail."""
    x, cp = x[np.argmin(x) :: -1], cp[np.argmin(x) :: -1]
    slope, middle = np.diff(cp) / np.diff(x), (x[1:] + x[:-1]) / 2
    steep = np.flatnonzero((slope > least_slope) & (middle > 0.09) & (middle < 0.9))
    runs = np.split(steep, np.flatnonzero(np.diff(steep) > 2) + 1)
    return [np.average(middle[run], weights=np.diff(cp)[run]) for run in runs]


def upper_shock(run):
    wall = run.table("csv")
    (x,) = shocks(wall["x"], wall["cp"], 10)
    return x


def test_transonic_naca0012_has_the_published_forces_and_shock(fudo):
    run = fudo(*TRANSONIC)
    assert run.point["cl"] == approx(0.352, rel=0.015)
    assert run.point["cd"] == approx(0.0226, rel=0.04)
    assert upper_shock(run) == approx(0.63, abs=0.015)
    assert run.summary["warnings"] == []


def test_the_shock_stays_put_as_the_mesh_is_refined(fudo):
    places = [upper_shock(fudo(*TRANSONIC, "--resolution", n)) for n in (100, 200, 400)]
    assert np.ptp(places) < 0.015


def test_barth_jespersen_converges_to_the_same_flow(fudo):
    run = fudo(*TRANSONIC, "--limiter", "barth-jespersen")
    assert run.point["cl"] == approx(0.352, rel=0.015)
    assert run.point["cd"] == approx(0.0226, rel=0.04)


def test_subsonic_flow_has_lift_and_no_drag(fudo):
    point = fudo("wing", "naca0012", "--mach", 0.5, "--alpha", 1.25).point
    assert point["cl"] == approx(0.180, rel=0.015)
    assert abs(point["cd"]) < 0.0008


def test_a_symmetric_section_at_no_angle_has_no_lift(fudo):
    for point in fudo("wing", "naca0012", "--mach", "0.1,0.3,0.5,0.8,2").points:
        assert abs(point["cl"]) < 1e-4


def test_slow_flow_has_the_lift_of_a_joukowski_section(fudo, tmp_path):
    centre, alpha = -0.1 + 0.05j, np.radians(4)
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(0, 2 * np.pi, 161))
    z = circle + 1 / circle
    (tmp_path / "j.dat").write_text(rows(np.c_[z.real, z.imag] * 100))
    exact = 8 * np.pi * abs(1 - centre) * np.sin(alpha - np.angle(1 - centre)) / np.ptp(z.real)
    point = fudo("wing", "j.dat", "--mach", 0.1, "--alpha", 4).point
    assert point["cl"] == approx(exact / np.sqrt(1 - 0.1**2), rel=0.01)


def bisect(function, low, high):
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def prandtl_meyer(mach):
    root = np.sqrt(mach**2 - 1)
    return np.sqrt(6) * np.arctan(root / np.sqrt(6)) - np.arctan(root)


@pytest.mark.parametrize("mach", [2, 3])
def test_a_diamond_has_the_pressures_of_shock_expansion_theory(fudo, mach):
    turn = np.arctan(0.1)

    def deflection(wave):
        rise = (mach * np.sin(wave)) ** 2 - 1
        return np.arctan(2 / np.tan(wave) * rise / (mach**2 * (1.4 + np.cos(2 * wave)) + 2))

    wave = bisect(lambda angle: deflection(angle) - turn, np.arcsin(1 / mach), 1.1)
    normal = (mach * np.sin(wave)) ** 2
    front = (7 * normal - 1) / 6
    behind = np.sqrt((normal + 5) / (7 * normal - 1)) / np.sin(wave - turn)
    expanded = bisect(lambda m: prandtl_meyer(m) - prandtl_meyer(behind) - 2 * turn, 1, 10)
    rear = front * ((5 + behind**2) / (5 + expanded**2)) ** 3.5

    run = fudo("wing", ROOT / "meshes/diamond.csv", "--mach", mach)
    wall, dynamic = run.table("csv"), 0.7 * mach**2
    assert np.median(wall["cp"][abs(wall["x"] - 0.25) < 0.2]) == approx(
        (front - 1) / dynamic, rel=0.01
    )
    assert np.median(wall["cp"][abs(wall["x"] - 0.75) < 0.2]) == approx(
        (rear - 1) / dynamic, rel=0.01
    )
    assert run.point["cd"] == approx(0.1 * (front - rear) / dynamic, rel=0.01)


def test_a_bow_shock_leaves_rayleighs_pitot_pressure(fudo):
    pitot = (7.2 * 9 / 6) ** 3.5 * (6 / (7 * 9 - 1)) ** 2.5
    wall = fudo("wing", "naca0012", "--mach", 3).table("csv")
    assert wall["cp"].max() == approx((pitot - 1) / (0.7 * 9), rel=0.02)


def test_onera_m6_has_the_published_forces(onera_m6):
    assert onera_m6.point["cl"] == approx(0.293, rel=0.03)
    assert 0.0095 < onera_m6.point["cd"] < 0.0135
    assert onera_m6.summary["warnings"] == []


def test_onera_m6_has_two_shocks_that_meet_near_the_tip(onera_m6):
    table = onera_m6.table("sections")
    cuts = {f: table[table["span_fraction"] == f] for f in (0, 0.44, 0.8, 0.95, 1)}
    found = {f: shocks(cut["x_over_c"], cut["cp"], 3.5) for f, cut in cuts.items() if 0 < f < 1}
    assert [len(places) for places in found.values()] == [2, 2, 1]
    assert found[0.8][0] == approx(0.29, abs=0.02)
    assert cuts[0.8]["y"] == approx(0.8 * 1.1963)
    assert np.ptp(cuts[0]["x"]) == approx(0.8105, abs=0.005)
    assert np.ptp(cuts[1]["x"]) == approx(0.4559, abs=0.005)


@needs_shared
def test_onera_m6_from_its_stl_agrees_with_the_built_in_wing(fudo, onera_m6):
    options = "--mach 0.84 --alpha 3.06 --symmetry y --ref-area 0.7532".split()
    run = fudo("wing", SHARED / "public/surfaces/onera_m6.stl", *options)
    assert run.point["cl"] == approx(onera_m6.point["cl"], rel=0.02)


@needs_shared
@pytest.mark.parametrize("name", AIRFOILS)
def test_real_airfoils_converge(fudo, name):
    slow, fast = fudo(
        "wing", SHARED / f"public/airfoils/{name}.dat", "--mach", "0.3,0.73", "--alpha", 2
    ).points
    assert slow["converged"] and fast["converged"]
    assert slow["cl"] > 0.2 and abs(slow["cd"]) < 0.002


@needs_shared
def test_a_flat_back_is_doubted_and_stays_finite(fudo):
    path = SHARED / "public/airfoils/ah93w480b.dat"
    run = fudo("wing", path, "--mach", "0.3,0.73", "--alpha", 2, status=(0, 3))
    assert "tail is blunt" in run.summary["warnings"][0]
    assert all(np.isfinite(run.table("csv", point)["cp"]).all() for point in (0, 1))


def solve_plank(fudo, tmp_path, triangles, *options):
    (tmp_path / "plank.stl").write_bytes(binary_stl(triangles))
    return fudo("wing", "plank.stl", "--mach", 0.5, "--alpha", 3, "--resolution", 10, *options)


def test_forces_do_not_depend_on_the_axes_units_or_half_that_is_solved(fudo, tmp_path):
    whole = solve_plank(fudo, tmp_path, plank())
    assert whole.summary["reference"]["area"] == approx(2, rel=1e-3)
    assert whole.point["cl"] > 0.2 and whole.point["cm"] < 0
    y_up_in_mm = plank()[:, :, [0, 2, 1]] * 1000 + np.float32([5000, 0, 0])
    for triangles, options in [
        (plank(), ["--symmetry", "y"]),
        (plank((-1, 0)), ["--symmetry", "y"]),
        (y_up_in_mm, ["--up", "y"]),
        (y_up_in_mm, ["--symmetry", "z"]),
    ]:
        run = solve_plank(fudo, tmp_path, triangles, *options)
        assert run.forces() == approx(whole.forces(), abs=0.003)


def test_wind_from_starboard_blows_to_port(fudo, tmp_path):
    right, left = (solve_plank(fudo, tmp_path, plank(), "--beta", beta).point for beta in (10, -10))
    assert right["cl"] == approx(left["cl"], rel=0.01)
    x, y, z = right["force"]
    a, b = np.radians([3, 10])
    assert right["cd"] == approx((x * np.cos(a) + z * np.sin(a)) * np.cos(b) - y * np.sin(b))
    assert y == approx(-left["force"][1], abs=1e-3)


def test_the_moment_moves_with_its_reference_point(fudo):
    quarter = fudo(*TRANSONIC, "--resolution", 50).point
    nose = fudo(*TRANSONIC, "--resolution", 50, "--ref-point", "0,0").point
    assert nose["cm"] == approx(quarter["cm"] - 0.25 * quarter["force"][1], abs=2e-4)


def test_a_half_model_without_its_plane_is_pointed_out(fudo, tmp_path):
    assert "--symmetry y" in solve_plank(fudo, tmp_path, plank((0, 1))).stderr


@pytest.mark.parametrize("resolution", [150, 170, 190, 280])
def test_the_multigrid_converges_whatever_cells_it_groups(fudo, resolution):
    run = fudo("wing", "naca0012", "--mach", 0.8, "--alpha", 1.25, "--resolution", resolution)
    assert run.point["iterations"] <= 150
    assert run.point["cd"] == approx(0.0226, rel=0.01)
