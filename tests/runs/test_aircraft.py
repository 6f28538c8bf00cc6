"""An aircraft's references, loads, drag by cause, derivatives, controls, trim and thrust."""

import numpy as np
import pytest
from harness import ROOT, Run, binary_stl, naca_points, selig
from paraview import cell_centres, field, read_zones
from pytest import approx

UAV = "wing", ROOT / "meshes/uav.step", "--mach", 0.2
COARSE = "--resolution", 6
THIN = "wing naca0006 --mach 0.15 --resolution 100".split()
GAIN = 1.05 / np.sqrt(1 - 0.15**2)  # over thin-airfoil theory, by thickness and Mach number


def loft(stations, closed=True):
    """A half wing through sections at (x of the nose, y, z, chord), rolled as the span bends."""
    ring = selig(*naca_points(25, 0.1, 0, closed))
    at = np.array(stations, float)
    roll = np.arctan2(np.gradient(at[:, 2]), np.gradient(at[:, 1]))
    ribs = [
        np.c_[ring[:, 0], -np.sin(angle) * ring[:, 1], np.cos(angle) * ring[:, 1]] * c + [x, y, z]
        for (x, y, z, c), angle in zip(at, roll, strict=True)
    ]
    ribs.append((ribs[-1] + ribs[-1][::-1]) / 2)
    a, b = np.array(ribs[:-1]), np.array(ribs[1:])
    halves = (a[:, :-1], a[:, 1:], b[:, :-1]), (b[:, :-1], a[:, 1:], b[:, 1:])
    return np.concatenate([np.stack(half, axis=2).reshape(-1, 3, 3) for half in halves])


@pytest.fixture
def wing(fudo, tmp_path):
    def run(triangles, *options, **how):
        (tmp_path / "wing.stl").write_bytes(binary_stl(triangles))
        return fudo("wing", "wing.stl", "--mach", 0.2, *options, **how)

    return run


@pytest.fixture(scope="module")
def uav(tmp_path_factory):
    words = "--alpha 2 --stability --ref-point 0.525,0,0 --sections 0.2 --resolution 8".split()
    return Run(tmp_path_factory.mktemp("uav"), *UAV, *words)


def test_the_references_are_the_main_wing_s_and_each_part_is_cut_alone(uav):
    reference = uav.summary["reference"]
    assert [reference[key] for key in ("area", "length", "span")] == approx(
        [0.6, 0.2533, 2.4], rel=0.002
    )
    cut = uav.table("sections")
    for part in 0, 1:
        assert np.ptp(cut["x_over_c"][cut["part"] == part]) > 0.95


def test_a_wing_and_a_tail_in_one_part_have_the_wing_s_references_and_their_own_loads(wing):
    both = np.r_[loft([(0, 0, 0, 1), (0.3, 3, 0, 0.5)]), loft([(3, 0, 0, 0.6), (3, 1.5, 0, 0.6)])]
    run = wing(both, "--alpha", 3, *COARSE)
    assert run.summary["reference"]["area"] == approx(2.25, rel=0.005)
    assert "(the rest)" in (run.out / "loads.csv").read_text()
    refused = wing(both, "--control", "flap=wing:0.7:0-0.4", status=2)
    assert "more than one surface" in refused.stderr


def test_the_derivatives_are_near_avl_s(uav):
    avl = {"cl_alpha": 5.67, "cm_q": -17.6, "c_roll_p": -0.552, "c_roll_r": 0.138}
    avl |= {"cs_beta": -0.277, "c_roll_beta": -0.066, "c_yaw_beta": 0.062, "c_yaw_r": -0.073}
    assert {key: uav.point["derivatives"][key] for key in avl} == approx(avl, rel=0.17)
    assert uav.point["neutral_point"] == approx(0.585, abs=0.01)
    assert uav.point["static_margin"] == approx(
        (uav.point["neutral_point"] - 0.525) / 0.2533, rel=0.01
    )


def test_span_loads_sum_to_the_totals(uav):
    loads, q = uav.table("loads"), 0.7 * 101325 * 0.2**2
    area, chord = (uav.summary["reference"][key] for key in ("area", "length"))
    for column, key in ("lift", "cl"), ("drag", "cd"):
        assert np.sum(loads[column] * loads["width"]) == approx(
            q * area * uav.point[key], rel=0.005
        )
    right = loads[
        (loads["span"] > 0)
        & (loads["chord"] > 0.19)
        & (loads["chord"] < 0.31)
        & (loads["x"] < 0.6)
        & (loads["z"] > 0.02)
    ]
    arms = right["span"] - right["inner_edge"][0]
    assert right["bending"][0] == approx(np.sum(right["lift"] * right["width"] * arms), rel=0.02)
    assert right["shear"][0] == approx(q * area * uav.point["parts"][0]["cl"] / 2, rel=0.01)


def test_an_elliptic_wing_has_the_least_induced_drag_and_no_wave_drag(wing):
    angle = np.linspace(0, 0.99, 25) * np.pi / 2
    shape = loft([(-np.cos(a) / 4, 3 * np.sin(a), 0, np.cos(a)) for a in angle])
    point = wing(shape, "--alpha", 5, "--resolution", 12).point
    assert point["span_efficiency"] == approx(0.99, abs=0.02) and point["cd_wave"] == 0
    causes = sum(point[f"cd_{cause}"] for cause in ("induced", "wave", "viscous", "spurious"))
    assert causes == approx(point["cd"])


def test_winglets_raise_the_span_efficiency(wing):
    flat = [(0, 0, 0, 1), (0, 2.8, 0, 1), (0, 2.85, 0, 1)]
    bent = [
        (0, 2.85 + 0.15 * np.sin(a), 0.15 - 0.15 * np.cos(a), 1) for a in np.linspace(0.2, 1.57, 6)
    ]
    plain, tipped = (
        wing(loft(flat + tip), "--alpha", 5, "--resolution", 12).point["span_efficiency"]
        for tip in ([(0, 3, 0, 1)], [*bent, (0, 3, 0.2, 1), (0, 3, 0.75, 1)])
    )
    assert plain == approx(0.98, abs=0.05) and 1.15 < tipped / plain < 1.35


def test_wave_drag_on_a_coarse_mesh_is_the_converged_drag(fudo):
    run = fudo("wing", "naca0012", "--mach", 0.8, "--alpha", "0,1.25", "--resolution", 100)
    assert [point["cd_wave"] for point in run.points] == approx([0.00828, 0.02263], rel=0.03)


def test_a_viscous_section_s_drag_is_nearly_all_viscous(fudo):
    point = fudo("wing", "naca0012", "--reynolds", 6e6, "--alpha", 2).point
    assert point["cd_viscous"] == approx(point["cd"], rel=0.04) and point["cd_wave"] == 0


@pytest.mark.parametrize(("options", "rel"), [((), 0.02), (("--reynolds", 1e7), 0.12)])
def test_a_pitching_section_has_thin_airfoil_theory_s_derivatives(fudo, options, rel):
    found = fudo(*THIN, "--stability", *options).point["derivatives"]
    exact = GAIN * np.array([2 * np.pi, 2 * np.pi, -np.pi / 4])
    assert [found[key] for key in ("cl_alpha", "cl_q", "cm_q")] == approx(exact, rel=rel)


def test_a_flap_has_thin_airfoil_theory_s_lift(fudo):
    flap = "--control", "flap=naca0006:0.75"
    run = fudo(*THIN, *flap, "--deflect", "flap=-5,5")
    lift = GAIN * (2 * np.pi / 3 + np.sqrt(3)) * np.radians(5)
    assert [point["cl"] for point in run.points] == approx([-lift, lift], rel=0.03)
    assert len({point["cgns"] for point in run.points}) == 2


def test_an_all_moving_section_has_the_lift_of_that_angle(fudo):
    turned = fudo(*THIN, "--control", "all=naca0006:all", "--deflect", "all=4").point
    assert turned["cl"] == approx(fudo(*THIN, "--alpha", 4).point["cl"], rel=0.01)


def test_sideslip_ailerons_and_rudder_have_their_stated_signs_in_one_table(fudo):
    controls = "--control aileron=wing:0.75:0.5-0.95 --control rudder=fin:0.6".split()
    moved = "--deflect aileron=0,10 --deflect rudder=0,15 --beta 0,4 --resolution 4".split()
    run = fudo(*UAV, *controls, *moved)
    table = np.genfromtxt(run.out / "table.csv", delimiter=",", names=True)
    assert table["delta_aileron"].tolist() == [0] * 4 + [10] * 4
    _, slip, rudder, _, aileron, *_ = table
    assert slip["cs"] < -0.01 and slip["c_roll"] < 0 < slip["c_yaw"]
    assert rudder["cs"] > 0.02 and rudder["c_yaw"] < -0.005 and aileron["c_roll"] < -0.03
    assert sum(slip[key] ** 2 for key in ("cx", "cy", "cz")) == approx(
        sum(slip[key] ** 2 for key in ("cl", "cd", "cs"))
    )


def test_it_trims_at_a_target_lift(fudo):
    words = "--symmetry y --control elevator=tail:0.7 --trim elevator --target-cl 0.6".split()
    point = fudo(*UAV, *words, *COARSE).point
    assert point["cl"] == approx(0.6, abs=5e-4) and abs(point["cm"]) < 1e-3
    assert -4 < point["deflections"]["elevator"] < -1


def test_a_control_that_is_too_weak_leaves_the_point_untrimmed(fudo):
    run = fudo(
        *THIN,
        "--control",
        "tab=naca0006:0.95",
        "--trim",
        "tab",
        "--alpha",
        4,
        "--ref-point=0.45,0",
        status=3,
    )
    assert "too weak" in run.stderr and not run.point["converged"]


@pytest.mark.parametrize("viscous", [(), ("--reynolds", 1e6, "--y-plus", 100)])
def test_a_disk_s_slipstream_follows_momentum_theory(wing, viscous):
    thrust = 0.7 * 101325 * 0.2**2 * np.pi / 4  # the dynamic pressure on a disk of 1 m
    run = wing(
        loft([(0, 0, 0, 1), (0, 1, 0, 1)]), f"--propeller=0:0:3:1:{thrust}", *COARSE, *viscous
    )
    wind = 0.2 * 340.294
    assert run.point["propellers"][0]["speed"] / wind == approx((1 + 2**0.5) / 2, rel=0.015)
    assert run.point["thrust"]["cm"] == approx(-3 * np.pi / 8, rel=0.01)
    flow = read_zones(run.out / "flow.cgns")["Field"]
    behind = np.linalg.norm(cell_centres(flow) - [1.7, 0, 3], axis=1) < 0.2
    assert field(flow, "Velocity")[behind, 0].mean() / wind == approx(2**0.5, rel=0.03)


def test_an_open_trailing_edge_is_closed(wing):
    run = wing(loft([(0, 0, 0, 1), (0, 2, 0, 1)], closed=False), "--mesh-only", *COARSE)
    assert "open trailing edge is closed: it is 2 long" in run.stdout


def test_the_gpu_gives_the_cpu_s_derivatives_and_thrust(wing, gpu_program):
    case = (
        loft([(0, 0, 0, 1), (0, 1, 0, 1)]),
        "--stability",
        "--propeller=-1:0:0:3:500",
        "--resolution",
        4,
        "--symmetry",
        "y",
    )
    cpu, gpu = (wing(*case, "--device", kind, program=gpu_program).point for kind in ("cpu", "gpu"))
    assert gpu["derivatives"] == approx(cpu["derivatives"], rel=0.01, abs=0.005)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--control flap=wings:0.7", "it has wing, tail, fin, fuselage"),
        ("--control flap=wing", "NAME=PART:HINGE"),
        ("--control flap=wing:70", "up to 0.95"),
        ("--control flap=wing:0.7:0.5-0.2", "two rising shares"),
        ("--control flap=wing:0.7 --deflect slat=5", "--control defines flap"),
        ("--control flap=wing:0.7 --deflect flap=90", "--deflect flap"),
        ("--trim elevator", "define it with --control"),
        ("--control rudder=fin:0.7 --trim rudder", "rolls or yaws"),
        ("--control rudder=fin:0.7 --deflect rudder=5 --symmetry y", "--symmetry none"),
        ("--stability --adapt 1", "leave out --adapt"),
        ("--propeller 0:0:0:0.3", "X:Y:Z:DIAMETER:THRUST"),
        ("--propeller 0:0:0:300:10", "in metres"),
        ("--propeller 0:0:0:0.3:1e5", "times the dynamic pressure"),
    ],
)
def test_bad_controls_and_propellers_are_refused_with_their_cause(fudo, words, cause):
    assert cause in fudo(*UAV, *words.split(), status=2).stderr


def test_a_slipstream_that_misses_an_aircraft_leaves_its_lift_alone(fudo):
    words = *UAV, *COARSE, "--alpha", 4, "--symmetry", "y"
    plain, driven = fudo(*words).point, fudo(*words, "--propeller", "p=-0.05:0:1:0.4:120").point
    assert driven["cl"] == approx(plain["cl"], rel=0.02)
    assert driven["propellers"][0]["speed"] == approx(73.4, rel=0.015)


def test_a_fin_on_the_plane_of_symmetry_has_no_side_load(fudo):
    run = fudo(*UAV, *COARSE, "--alpha", 4, "--symmetry", "y")
    fin = [row for row in (run.out / "loads.csv").read_text().splitlines() if "fin" in row]
    assert fin and all(float(row.split(",")[-2]) == approx(0, abs=0.01) for row in fin)


def test_a_wing_carries_its_nacelle(fudo, tmp_path):
    nacelle = loft([(-0.8, y, -0.03, 1.4) for y in (0.9, 0.9001, 1.2)]) * [1, 1, 2]
    nacelle = np.r_[nacelle, (nacelle * [1, -1, 1] + [0, 1.8, 0])[:, ::-1]]
    parts = {
        "wing": loft([(0, 0, 0, 1), (0, 3, 0, 1)]),
        "nacelle": nacelle,
        "tail": loft([(4, 0, 0, 0.5), (4, 0.8, 0, 0.5)]),
    }
    for name, triangles in parts.items():
        (tmp_path / f"{name}.stl").write_bytes(binary_stl(triangles))
    run = fudo("wing", *(f"{name}.stl" for name in parts), "--mach", 0.2, "--alpha", 4, *COARSE)
    rows = (run.out / "loads.csv").read_text().splitlines()
    root = next(row for row in rows if row.startswith('"wing"')).split(",")
    lift = sum(part["cl"] for part in run.point["parts"] if part["name"] != "tail")
    assert float(root[-3]) == approx(lift * 0.7 * 101325 * 0.2**2 * 3, rel=0.02)


def test_the_centre_of_moments_moves_with_the_drawing(wing):
    both = np.r_[loft([(0, 0, 0.1, 1), (0, 3, 0.1, 1)]), loft([(3, 0, 1, 0.6), (3, 1, 1, 0.6)])]
    for rise in 0, 2:
        run = wing(both + [0, 0, rise], "--mesh-only", *COARSE)
        assert run.summary["reference"]["point"] == approx([0.25, 0, 0.1 + rise], abs=1e-3)


def test_a_biplane_has_no_blunt_tail(wing):
    one = loft([(0, 0, 0, 1), (0, 3, 0, 1)])
    assert "blunt" not in wing(np.r_[one, one + [0, 0, 1]], "--mesh-only", *COARSE).stderr


def test_the_wave_drag_does_not_vanish_just_below_mach_1(wing):
    run = wing(loft([(0, 0, 0, 1), (0, 2.5, 0, 1)]), "--mach", "0.97,1", "--alpha", 3, *COARSE)
    assert run.points[0]["cd_wave"] == approx(run.points[1]["cd_wave"], rel=0.1)
