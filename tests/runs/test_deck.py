"""The deck job against published values and theory, and its files."""

import subprocess

import numpy as np
import pytest
from harness import EMULATED, SHARED, needs_shared, rows
from paraview import field, read_zones
from pytest import approx

GREAT_BELT = "--width 31 --mass 22740 --inertia 2.47e6 --heave-frequency 0.099".split()
GREAT_BELT += "--pitch-frequency 0.272 --damping 0.003".split()
SMALL = "--reynolds 200 --grid 49x25 --time 3".split()
BOX = [(-15.5, 3), (-9.5, 0), (9.5, 0), (15.5, 3), (13.5, 4), (0, 4.4), (-13.5, 4)]


def mirrored(half):
    return half + [(-x, y) for x, y in reversed(half)]


PI = mirrored([(6, 1.5), (6, 1.2), (4.5, 1.2), (4.5, 0), (4.2, 0), (4.2, 1.2)])
H = mirrored([(6, 0.15), (6, 1.2), (6.3, 1.2), (6.3, -1.2), (6, -1.2), (6, -0.15)])


def test_the_cylinder_at_re_40_is_steady_with_its_published_drag(fudo):
    point = fudo("deck", "cylinder", "--reynolds", 40).point
    assert 1.50 <= point["cd"] <= 1.56
    assert point["strouhal"] is None


def test_the_cylinder_at_re_100_has_its_published_drag_and_frequency(fudo):
    run = fudo("deck", "cylinder", "--reynolds", 100)
    assert 1.32 <= run.point["cd"] <= 1.37 and run.point["cd_ci"] < 0.005
    assert 0.162 <= run.point["strouhal"] <= 0.168
    assert run.point["cl_rms"] == approx(0.23, abs=0.01)
    assert run.point["worst_divergence"] <= 1e-4 and run.summary["warnings"] == []


def test_the_cylinder_at_re_200_has_its_published_frequency(fudo):
    case = "deck", "cylinder", "--reynolds", 200
    fifth, third = (fudo(*case, "--order", order).point["strouhal"] for order in (5, 3))
    assert 0.192 <= fifth <= 0.2
    assert 0.96 * fifth < third < fifth  # more dissipation sheds more slowly


def test_a_turbulent_reynolds_number_without_a_model_comes_with_a_warning(fudo):
    run = fudo("deck", "great-belt", "--model", "none", "--grid", "97x49", "--time", 2)
    assert "three-dimensional" in run.summary["warnings"][0]


def test_theodorsen_s_derivatives_give_the_known_flutter_speed(fudo):
    flutter = fudo("deck", "plate", "--derivatives", "theodorsen", *GREAT_BELT).summary["flutter"]
    assert flutter["critical_speed"] == approx(75.30, abs=0.01)
    assert flutter["frequency"] == approx(0.1899, abs=1e-4)
    again = fudo("deck", "plate", "--derivatives", "out/derivatives.csv", *GREAT_BELT, out="b")
    assert again.summary["flutter"]["critical_speed"] == approx(flutter["critical_speed"])


@pytest.mark.parametrize("above, below", [("sep=,\n", ""), ("Test 12,,\n\n", "-," * 8 + "-\n")])
def test_a_table_of_derivatives_may_have_a_title_and_units(fudo, tmp_path, above, below):
    made = fudo("deck", "plate", "--derivatives", "theodorsen", *GREAT_BELT)
    heading, rows = (made.out / "derivatives.csv").read_text().split("\n", 1)
    (tmp_path / "saved.csv").write_text(f"{above}{heading}\n{below}{rows}")
    read = fudo("deck", "plate", "--derivatives", "saved.csv", *GREAT_BELT, out="b")
    assert read.summary["flutter"]["critical_speed"] == approx(75.30, abs=0.01)


@needs_shared
def test_the_reference_table_gives_that_speed_too(fudo):
    table = SHARED / "reference/theodorsen_flutter_derivatives.csv"
    flutter = fudo("deck", "plate", "--derivatives", table, *GREAT_BELT).summary["flutter"]
    assert flutter["critical_speed"] == approx(75.30, abs=0.1)


@pytest.mark.long
def test_a_sprung_cylinder_locks_in_near_its_shedding_frequency(fudo):
    options = (
        "--reynolds 100 --motion free --reduced-velocity 3,5.5 --width 1 --density 1 --mass 7.85"
    )
    springs = "--inertia 100 --heave-frequency 1 --pitch-frequency 1 --damping 0 --time 200"
    far, near = fudo("deck", "cylinder", *options.split(), *springs.split()).points
    assert far["heave_rms"] < 0.02 and near["converged"] and not near["unstable"]
    assert 0.45 < np.sqrt(2) * near["heave_rms"] < 0.62


def test_furniture_adds_drag_and_less_if_it_is_porous(fudo, tmp_path):
    post = np.array([(0, 4.4), (0.5, 4.4), (0.5, 7), (0, 7)])
    (tmp_path / "posts.txt").write_text(rows(post) + "\n" + rows(post - [12, 0.35]))
    case = "deck great-belt --reynolds 500 --time 8".split()
    bare, bars, porous, solid = (
        fudo(*case, *furniture).point["cd"]
        for furniture in (
            [],
            ["--furniture", "posts.txt", "--porosity", 0.6, "--screen", "round"],
            ["--furniture", "posts.txt", "--porosity", 0.6],
            ["--furniture", "posts.txt"],
        )
    )
    assert bare < bars < porous < solid


@pytest.mark.parametrize("grid", ["129x65", "221x101", "331x151"])
@pytest.mark.parametrize("section", ["great-belt", "square", "rectangle:5", "plate", "pi", "h"])
def test_every_section_gets_a_grid_of_positive_cells_that_keeps_its_corners(
    fudo, tmp_path, section, grid
):
    corners = {"pi": PI, "h": H, "great-belt": BOX}.get(section, [])
    if section in ("pi", "h"):
        (tmp_path / section).write_text(rows(corners))
    run = fudo("deck", section, "--grid", grid, "--mesh-only")
    assert run.summary["mesh"]["least_volume"] > 0
    zone = read_zones(run.out / "mesh.cgns")["Field"]
    wall = np.array([zone.GetPoint(i)[:2] for i in range(run.summary["mesh"]["ni"])])
    assert all(np.hypot(*(wall - corner).T).min() < 1e-5 for corner in corners)


def drawing(entities):
    pairs = [(0, "SECTION"), (2, "ENTITIES"), *entities, (0, "ENDSEC"), (0, "EOF")]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in pairs)


def test_a_section_gives_one_answer_in_any_form_unit_and_direction(fudo, tmp_path):
    in_mm = [[(10, 1000 * x + 5e4), (20, 1000 * y)] for x, y in reversed(BOX)]
    files = {
        "a.csv": "x,y\n" + rows(BOX[3:] + BOX[:4], ","),
        "b.dxf": drawing([(0, "LWPOLYLINE"), (70, 1), *sum(in_mm, [])]),
        "c.dxf": drawing(
            [
                (0, "POLYLINE"),
                (10, 0),
                (20, 0),
                *sum(([(0, "VERTEX"), *v] for v in in_mm), []),
                (0, "SEQEND"),
            ]
        ),
    }
    expected = fudo("deck", "great-belt", *SMALL).forces()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        assert fudo("deck", name, *SMALL).forces() == approx(expected, abs=2e-4)


def test_arcs_and_circles_in_a_drawing_are_round(fudo, tmp_path):
    arcs = [(0, "LWPOLYLINE"), (10, 0), (20, 0), (42, 1), (10, 2), (20, 0), (42, 1)]
    expected = fudo("deck", "cylinder", *SMALL).point["cd"]
    for entities in (arcs, [(0, "CIRCLE"), (10, 3), (20, 4), (40, 7)]):
        (tmp_path / "round.dxf").write_text(drawing(entities))
        assert fudo("deck", "round.dxf", *SMALL).point["cd"] == approx(expected, rel=2e-3)


def test_smagorinskys_model_survives_the_sudden_start_on_the_default_grid(fudo):
    point = fudo("deck", "great-belt", "--model", "smagorinsky", "--time", 0.1, "--frames", 1).point
    assert point["steps"] == 10 and point["worst_divergence"] < 0.01


BOTTLE = mirrored([(0.01, 1), (0.01, 0.9), (1.9, 0.9), (1.9, 0.1)][::-1] + [(2, 1), (2, 0)])
REFUSED = {
    "the outline crosses itself near (0, 0)": [rows([(0, 0), (2, 1), (2, 0), (0, 1)])],
    "no O-grid can wrap it": [rows(BOTTLE)],
    "--grid": [rows(BOX), "--grid", "221"],
    "the structure needs all of": [rows(BOX), "--flutter", "--mass", 3],
    "lies inside the section or far": [rows(BOX), "--furniture", "section.txt"],
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_section_is_refused_with_its_place(fudo, tmp_path, words):
    text, *options = REFUSED[words]
    (tmp_path / "section.txt").write_text(text)
    run = fudo("deck", "section.txt", *options, "--mesh-only", status=2)
    assert words in run.stderr and ("wrap" not in words or "section.txt, near (" in run.stderr)


@pytest.mark.parametrize("motion", ["none", "pitch"])
def test_the_films_play_and_pass_the_checkers(fudo, motion):
    run = fudo(
        "deck", "great-belt", *SMALL, "--motion", motion, "--reduced-velocity", 1, "--frames", 8
    )
    for path in run.out.glob("*.cgns"):
        report = subprocess.run(["cgnscheck", path], capture_output=True, text=True, check=True)
        remarks = [line for line in report.stdout.splitlines() if "WARN" in line or "ERROR" in line]
        assert all("not a CGNS data-name identifier" in line for line in remarks)
        if SHARED.exists():
            subprocess.run(
                [SHARED / "tools/inspect-cgns", path, "--strict"], capture_output=True, check=True
            )
    first, last = (read_zones(run.out / "flow.cgns", time)["Field"] for time in (0, 1e6))
    assert field(first, "Vorticity").ndim == 1 and np.ptp(field(first, "Vorticity")) > 0
    assert (field(first, "CoefPressure") != field(last, "CoefPressure")).any()
    assert (first.GetPoint(0) != last.GetPoint(0)) == (motion == "pitch")


@pytest.mark.parametrize(
    "options",
    [
        "--alpha 0,5",
        "--model k-omega-sst --admittance --reduced-velocity 0.5 --time-step 0.1 --grid 66x25",
        "--motion pitch --reduced-velocity 0.5 --model smagorinsky --furniture railings",
    ],
)
def test_the_gpu_gives_the_forces_of_the_cpu_in_either_order(fudo, gpu_program, options):
    case = "deck great-belt --reynolds 200 --grid 38x21 --time 1".split() + options.split()
    cpu = fudo(*case, "--device", "cpu").forces()
    assert fudo(*case, "--device", "gpu", program=gpu_program).forces() == approx(cpu, abs=1e-4)
    forward, backward = (
        fudo(*case, program=EMULATED, env=env).forces()
        for env in (None, {"FUDO_EMULATOR_REVERSE": "1"})
    )
    assert forward == backward
    assert fudo(*case, "--device", "cpu", "--threads", 1).forces() == cpu


def test_the_gpu_solves_a_line_that_is_deeper_than_a_block_of_threads(fudo, gpu_program):
    case = "deck cylinder --reynolds 40 --grid 25x141 --time 0.2".split()
    gpu = fudo(*case, "--device", "gpu", program=gpu_program)
    assert gpu.forces() == approx(fudo(*case, "--device", "cpu").forces(), abs=1e-3)


@pytest.mark.parametrize("points", [35, 66, 67, 69, 81, 130])
def test_a_grid_of_any_size_gives_the_cylinder_s_first_drag(fudo, points):
    case = "deck cylinder --reynolds 2000 --model k-omega-sst --time 2 --average-from 1".split()
    plain = fudo(*case, "--grid", "65x25").point["cd"]
    assert fudo(*case, "--grid", f"{points}x25").point["cd"] == approx(plain, rel=0.25)


@pytest.mark.parametrize("first", ["5,n/a", "5,", "5;#DIV/0!"])
def test_a_damaged_first_point_is_not_taken_for_a_title_in_silence(fudo, tmp_path, first):
    (tmp_path / "box.csv").write_text(f"{first}\n0,1\n0,0\n5,0\n5,0.5\n")
    assert "box.csv:1" in fudo("deck", "box.csv", "--mesh-only").stderr
