"""Viscous flow round wings: exact and published answers, the results, and the messages."""

import numpy as np
import pytest
from harness import SHARED, needs_shared
from pytest import approx

NACA = "wing naca0012 --mach 0.15 --reynolds 6e6 --resolution 100".split()
COARSE = "wing naca0012 --mach 0.15 --reynolds 3e6 --resolution 30".split()
PLATE = "wing --mesh plate.su2 --boundary plate=wall --mach 0.2 --ref-length 1 --ref-area 2".split()


def write_plate(folder, first):
    """Of length 2, behind a strip of symmetry plane."""
    x = np.r_[
        -np.geomspace(2, 0.002, 20), 0, np.geomspace(0.002, 0.2, 26), np.linspace(0.23, 2, 60)
    ]
    y = np.r_[0, np.geomspace(first, 2, 1000)]
    y = np.interp(np.linspace(0, np.log1p(2 / (6 * first)), 81), np.log1p(y / (6 * first)), y)
    n = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    quads = np.stack([n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]], axis=-1).reshape(-1, 4)
    lines = ["NDIME= 2", f"NELEM= {len(quads)}", *(f"9 {a} {b} {c} {d}" for a, b, c, d in quads)]
    lines += [f"NPOIN= {n.size}", *(f"{a:.12g} {b:.12g}" for a in x for b in y), "NMARK= 3"]
    far = np.r_[n[0], n[1:, -1], n[-1, -2::-1]]
    for name, row in ("plate", n[20:, 0]), ("symmetry", n[:21, 0]), ("farfield", far):
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(row) - 1}"]
        lines += [f"3 {a} {b}" for a, b in zip(row, row[1:], strict=False)]
    (folder / "plate.su2").write_text("\n".join(lines) + "\n")


def wall_of(run, point=0):
    return np.sort(run.table("csv", point), order="x")


def test_a_laminar_plate_has_blasius_friction(fudo, tmp_path):
    write_plate(tmp_path, 5e-5)
    wall = wall_of(fudo(*PLATE, "--model", "laminar", "--reynolds", 4e5))
    middle = wall[abs(wall["x"] - 1) < 0.7]
    assert middle["cf"] * np.sqrt(4e5 * middle["x"]) == approx(0.664, rel=0.01)


@pytest.mark.parametrize(
    ("model", "first", "cf", "within"),
    [
        ("sa", 2e-6, 0.0027055, 0.01),
        ("sa", 4e-4, 0.0027055, 0.03),
        ("k-omega-sst", 1e-6, 0.002691, 0.03),
        ("k-omega-sst", 4e-4, 0.002691, 0.05),
    ],
)
def test_a_turbulent_plate_has_nasas_friction(fudo, tmp_path, model, first, cf, within):
    write_plate(tmp_path, first)
    wall = wall_of(fudo(*PLATE, "--model", model, "--reynolds", 5e6, "--temperature", 300))
    assert np.interp(0.97, wall["x"], wall["cf"]) == approx(cf, rel=within)


def test_a_plate_turns_turbulent_where_schubauer_and_skramstads_did(fudo, tmp_path):
    """Between Re_x of 2.8e6 and 3.9e6."""
    write_plate(tmp_path, 5e-6)
    words = "--reynolds 3e6 --transition free --tolerance 0.002".split()
    wall = wall_of(fudo(*PLATE, *words))
    assert 3e6 * wall["x"][wall["cf"].argmin()] == approx(2.8e6, rel=0.25)
    assert wall["cf"][-5] > 0.002


def test_naca_0012_has_nasas_forces_resolved_or_by_wall_functions(fudo):
    resolved = fudo(*NACA, "--alpha", "0,10").points
    assert resolved[0]["cd"] == approx(0.00819, rel=0.03) and abs(resolved[0]["cl"]) < 1e-3
    assert resolved[1]["cl"] == approx(1.091, rel=0.015)
    assert resolved[1]["cd_friction"] == approx(0.00621, rel=0.03)
    assert resolved[1]["cd"] == approx(0.01227, rel=0.09)
    for ours, theirs in zip(
        fudo(*NACA, "--alpha", "0,10", "--y-plus", 50).points, resolved, strict=True
    ):
        assert ours["cd"] == approx(theirs["cd"], rel=0.04)
        assert ours["y_plus"]["mean"] == approx(50, rel=0.25)


@pytest.mark.parametrize(
    ("options", "within"),
    [
        ("--precision double", 1e-4),
        ("--mach 0.02", 2e-4),
        ("--qcr", 2e-4),
        ("--model k-omega-sst", 6e-4),
    ],
)
def test_drag_depends_little_on(fudo, options, within):
    usual = fudo(*COARSE, "--alpha", 4).point
    other = fudo(*COARSE, "--alpha", 4, *options.split()).point
    assert other["cd"] == approx(usual["cd"], abs=within) and other["cd"] != usual["cd"]
    assert other["cl"] == approx(usual["cl"], rel=0.03)


def test_the_wall_file_adds_up_to_the_forces(fudo):
    run = fudo(*COARSE, "--alpha", 6, "--estimate-error")
    wall, point, wind = run.table("csv"), run.point, (np.cos(np.pi / 30), np.sin(np.pi / 30))
    friction = wall["area"] @ (wall["cf_x"] * wind[0] + wall["cf_y"] * wind[1])
    pressure = -(wall["area"] * wall["cp"]) @ (
        wall["normal_x"] * wind[0] + wall["normal_y"] * wind[1]
    )
    assert (friction, pressure) == approx((point["cd_friction"], point["cd_pressure"]), abs=1e-5)
    assert point["parts"][0]["cd"] == approx(point["cd"], abs=1e-5)
    assert point["lift_to_drag"] == approx(point["cl"] / point["cd"])
    assert abs(wall["cf"]) == approx(np.hypot(wall["cf_x"], wall["cf_y"]))
    assert point["separated"] < 0.01 and wall["cp"].max() == approx(1, abs=0.03)
    assert "Skin friction" in (run.out / "report.html").read_text() and not run.stderr


def test_a_trip_keeps_the_layer_laminar_as_far_as_it_lies(fudo):
    wall = wall_of(fudo(*NACA, "--reynolds", 2e6, "--transition", 0.3))
    before, behind = np.interp([0.27, 0.45], wall["x"], wall["cf"])
    assert before < 0.0013 and behind > 0.003


def test_a_layer_that_separates_before_its_trip_turns_turbulent_there(fudo):
    """XFOIL 6.99 has 0.895 and 0.0108."""
    point = fudo(*NACA, *"--mach 0.1 --reynolds 3e6 --transition 0.3 --alpha 8".split()).point
    assert (point["cl"], point["cd"]) == approx((0.895, 0.0108), rel=0.05)


def test_a_supersonic_nose_has_the_pitot_pressure(fudo):
    assert wall_of(fudo(*NACA, "--mach", 2.5))["cp"].max() == approx(1.720, rel=0.025)


@needs_shared
def test_a_c_grid_with_a_thin_wake_cut_converges(fudo):
    mesh = SHARED / "public/viscous/naca0012/n0012_225-65.su2.gz"
    point = fudo(
        "wing", "--mesh", mesh, *"--mach 0.15 --reynolds 6e6 --tolerance 2e-3".split()
    ).point
    assert point["cd"] == approx(0.00819, rel=0.02)


def test_a_target_near_stall_is_found_though_coarser_meshes_stall_before_it(fudo):
    point = fudo(
        *"wing naca2412 --mach 0.15 --reynolds 3e6 --target-cl 1.55 --resolution 80".split()
    ).point
    assert point["alpha"] == approx(13.4, abs=0.5)


def test_free_transition_gives_xfoils_drag(fudo):
    """XFOIL 6.99 has 0.00545 at an Ncrit of 9."""
    assert fudo(*NACA, "--reynolds", 1e6, "--transition", "free").point["cd"] == approx(
        0.00545, rel=0.15
    )


def test_a_polar_has_its_maximum_lift_and_best_glide(fudo):
    run = fudo(*COARSE, "--alpha", "4,9,15,23", "--max-iterations", 500, status=(0, 3))
    (polar,) = run.summary["polars"]
    assert (polar["alpha_at_cl_max"], polar["alpha_at_lift_to_drag_max"]) == (15, 9)
    assert polar["cl_max_is_peak"] and polar["cl_max"] == approx(1.5, rel=0.1)
    assert run.points[3]["separated"] > 0.25 and "alpha 23" in run.stderr
    assert "lift_to_drag" in (run.out / "polar.csv").read_text()


def test_a_flow_that_will_not_settle_gives_its_mean_and_swing(fudo):
    words = "--model laminar --reynolds 1e5 --alpha 12 --max-iterations 500".split()
    run = fudo(*COARSE, *words, status=3)
    history = run.table("history")
    late = history["cl"][-(len(history) // 2) :]
    assert (run.point["cl"], run.point["cl_swing"]) == approx((late.mean(), late.std()))
    assert "will not settle" in run.stderr and run.point["cd_swing"] > 0


def test_a_target_lift_is_the_flow_at_the_angle_found(fudo):
    trimmed = fudo(*COARSE, "--target-cl", 0.8).point
    assert trimmed["cl"] == approx(0.8, abs=5e-4)
    plain = fudo(*COARSE, "--alpha", trimmed["alpha"]).point
    assert (plain["cl"], plain["cd"]) == approx((0.8, trimmed["cd"]), rel=0.004)
    assert "was missed" in fudo(*COARSE, "--target-cl", 3, "--max-iterations", 200, status=3).stderr


def test_adapting_brings_the_drag_nearer(fudo):
    words = *COARSE, "--reynolds", 6e6, "--alpha", 10
    plain, adapted = fudo(*words).point["cd"], fudo(*words, "--adapt", 2).point["cd"]
    assert abs(adapted - 0.01227) < 0.7 * abs(plain - 0.01227)


def test_a_wing_has_friction_lines_and_a_plates_friction(fudo):
    run = fudo(
        *"wing onera-m6 --mach 0.84 --alpha 3.06 --reynolds 11.7e6 --resolution 7".split(),
        "--y-plus",
        50,
        "--sections",
        0.5,
    )
    assert run.point["cd_friction"] == approx(0.0053, rel=0.08)
    assert run.point["cl"] == approx(0.27, rel=0.05)
    assert "cf" in run.table("sections").dtype.names
    assert "Skin-friction lines" in (run.out / "report.html").read_text()


@pytest.mark.parametrize(
    ("altitude", "per_metre"), [(0, 2.330e7), (11000, 7.554e6), (25000, 8.132e5)]
)
def test_an_altitude_gives_the_standard_atmospheres_reynolds_number(fudo, altitude, per_metre):
    words = "wing naca0012 --mach 0.5 --resolution 20 --max-iterations 5".split()
    point = fudo(*words, "--altitude", altitude, status=3).point
    assert point["reynolds"] == approx(0.5 * per_metre, rel=2e-3)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--reynolds 0", 2, "--reynolds"),
        ("--reynolds 1e6 --altitude 0", 2, "not both"),
        ("--mach 0.05", 2, "give that, or --reynolds"),
        ("--reynolds 1e6 --transition 30%", 2, "a share of the chord"),
        ("--reynolds 1e6 --transition free --model k-omega-sst", 2, "needs --model sa"),
        ("--reynolds 1e6 --layers 0", 2, "suits inviscid flow only"),
        ("--reynolds 1e6 --transition 0.2 --y-plus 30", 3, "too coarse for a laminar"),
        ("--reynolds 1e6 --y-plus 7", 3, "too coarse for its model"),
        ("--reynolds 2e5", 3, "fully turbulent"),
        ("--qcr", 3, "without --reynolds"),
    ],
)
def test_what_is_wrong_is_said(fudo, options, status, words):
    case = "wing naca0012 --resolution 20 --max-iterations 10".split()
    assert words in fudo(*case, *options.split(), status=status).stderr


def test_a_flow_that_is_meant_to_be_fully_turbulent_draws_no_warning(fudo):
    assert not fudo(*COARSE, "--reynolds", 3e5, "--transition", "none").stderr


def test_an_inviscid_mesh_is_refused_a_reynolds_number(fudo):
    fudo("wing", "naca0012", "--mesh-only", out="made")
    said = fudo("wing", "--mesh", "made/mesh.cgns", "--reynolds", 6e6, status=2).stderr
    assert "suits inviscid flow only" in said
