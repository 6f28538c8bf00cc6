"""Tables of flutter derivatives, the critical speed, free motion, and options that do not apply."""

import numpy as np
import pytest
from harness import ROOT
from pytest import approx

DATA = ROOT / "tests/data/flutter"
BELT = {"width": 31, "mass": 22740, "inertia": 2.47e6}
BELT |= {"heave-frequency": 0.099, "pitch-frequency": 0.272}
PLATE = np.loadtxt(DATA / "derivatives_reference.csv", delimiter=",", skiprows=1)
TWO_MODES = np.loadtxt(DATA / "derivatives_two_modes.csv", delimiter=",", skiprows=1)
NAMES = "H1,H2,H3,H4,A1,A2,A3,A4"


def flags(structure):
    return [f"--{name}={value}" for name, value in structure.items()]


def text_of(heading, rows, separator=","):
    lines = [heading, *(",".join(f"{v:.10g}" for v in row) for row in rows), ""]
    return "\n".join(lines).replace(",", separator)


@pytest.fixture
def table(fudo, tmp_path):
    def solve(source, *options, structure=BELT, **how):
        if isinstance(source, str):
            (tmp_path / "table.csv").write_text(source, encoding="utf-8")
            source = "table.csv"
        words = "deck", "great-belt", "--derivatives", source, *flags(structure)
        return fudo(*words, *options, **how)

    return solve


@pytest.mark.parametrize("name", ["reference", "speed_first", "vr"])
def test_the_plate_s_table_gives_its_speed_and_mode(table, name):
    run = table(DATA / f"derivatives_{name}.csv")
    flutter = run.summary["flutter"]
    assert flutter["critical_speed"] == approx(75.31, abs=0.005) and flutter["mode"] == "pitch"
    assert '"H1*" as H1' in run.stdout and run.summary["warnings"] == []
    assert ('not used: "U"' in run.stdout) == (name == "speed_first")


def test_the_critical_speed_is_the_lowest_and_not_the_first(table):
    flutter = table(DATA / "derivatives_two_modes.csv").summary["flutter"]
    assert flutter["critical_speed"] == approx(32.31, abs=0.005) and flutter["mode"] == "heave"


def state_space_speed(rows, structure):
    """Raises the wind until the equations in time have a growing solution: the p-k method."""
    width, mass, inertia, *frequencies = structure.values()
    own = 2 * np.pi * np.array(frequencies)
    powers = np.array([1, 1, 2, 0] * 2)
    scaled = rows[:, 1:] / rows[:, :1] ** powers
    air = 1.225 / 2 * np.array([[width**2 / mass], [width**4 / inertia]])

    def is_unstable(speed, mode):
        omega = np.sort(own)[mode]
        for _ in range(40):
            reduced = 2 * np.pi * speed / (omega * width)
            at = [np.interp(reduced, rows[:, 0], column) for column in scaled.T] * reduced**powers
            damping = np.diag(0.006 * own) - air * omega * at[[[0, 1], [4, 5]],]
            stiffness = np.diag(own**2) - air * omega**2 * at[[[3, 2], [7, 6]],]
            roots = np.linalg.eigvals(np.block([[0 * damping, np.eye(2)], [-stiffness, -damping]]))
            root = roots[np.argsort(roots.imag)[2 + mode]]
            if abs(root.imag - omega) < 1e-7 or root.imag < 0.01:
                break
            omega = root.imag
        return root.real > 0 and rows[0, 0] <= reduced <= rows[-1, 0]

    speed = 20
    for step in (2, 0.2, 0.02):
        while not (is_unstable(speed + step, 0) or is_unstable(speed + step, 1)):
            speed += step
            assert speed < 200
    return speed + 0.01


GALLOPING = PLATE + np.outer(PLATE[:, 0] ** 2, [0, 0.06, 0, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    "rows, change",
    [
        (PLATE, {"mass": 12000, "pitch-frequency": 0.2}),
        (GALLOPING, {}),
        (TWO_MODES, {"heave-frequency": 0.25}),
        (TWO_MODES + 0.02 * np.sin(TWO_MODES[:, :1] * np.arange(9)), {}),
    ],
)
def test_the_critical_speed_is_that_of_the_equations_in_time(table, rows, change):
    run = table(text_of(f"Ur,{NAMES}", rows), structure=BELT | change)
    expected = state_space_speed(rows, BELT | change)
    assert run.summary["flutter"]["critical_speed"] == approx(expected, abs=0.03)


def test_a_mode_that_is_unstable_from_the_start_is_named(table):
    run = table(text_of(f"Ur,{NAMES}", TWO_MODES[3:]))
    assert "already at U/fB 8, in the pitch mode" in run.stderr
    assert run.summary["flutter"]["critical_speed"] == approx(32.31, abs=0.005)
    flutter = table(text_of(f"Ur,{NAMES}", TWO_MODES[5:])).summary["flutter"]
    assert flutter["critical_speed"] is None and flutter["unstable_at"] == approx(36.8, abs=0.1)


def test_a_table_that_ends_before_a_slower_mode_flutters_is_questioned(table):
    assert "heave mode only to 30.7 m/s" in table(text_of(f"Ur,{NAMES}", TWO_MODES[:5])).stderr


def test_static_divergence_is_said_if_it_comes_first(table):
    rows = TWO_MODES * [1, 1, 0, 0, 0, 0, 0, 0, 0]
    rows[:, 7] = 20 * (rows[:, 0] / 2 / np.pi) ** 2
    run = table(text_of(f"Ur,{NAMES}", rows))
    expected = 2 * np.pi * 0.272 / 31 * np.sqrt(2 * 2.47e6 / 1.225 / 20)
    assert run.summary["flutter"]["divergence_speed"] == approx(expected)
    assert "static divergence comes before flutter" in run.stderr


def test_each_angle_gets_its_own_speed(table):
    path = DATA / "derivatives_two_angles.csv"
    run = table(path)
    level, inclined = run.summary["flutter"]["angles"]
    assert level["critical_speed"] == run.summary["flutter"]["critical_speed"]
    assert level["critical_speed"] == approx(75.31, abs=0.005) and not inclined["critical_speed"]
    assert "alpha 3: no flutter was found up to U/fB 16" in run.stderr
    run = table(path, "--alpha", 3)
    assert run.summary["flutter"]["critical_speed"] is None and "at alpha 0 the deck" in run.stderr
    assert "choose with --alpha from 0, 3" in table(path, "--alpha", 5, status=2).stderr


def test_missing_h4_and_a4_are_zero(table):
    run = table(DATA / "derivatives_six.csv")
    assert "no column H4" in run.stderr and "no flutter was found up to U/fB 8" in run.stderr
    assert run.summary["flutter"]["derivatives"][0]["a4"] == 0


BY_K = np.c_[2 * np.pi / PLATE[:, 0], PLATE[:, 1:]]
CLEAN = text_of(f"Ur,{NAMES}", PLATE)
FORMS = {
    "numpy": text_of(f"# U*,{NAMES}", PLATE, " "),
    "pandas": text_of(f",Reduced velocity,{NAMES}", np.c_[range(8), PLATE]),
    "latex": text_of("$U/(fB)$," + ",".join(f"${n[0]}_{n[1]}^*$" for n in NAMES.split(",")), PLATE),
    "excel": "Derivatives H1 to A4 of the section model, from the tests of May, by Ur\nB;31\n"
    + text_of("U/(f B) [-],H₁*,H₂*,H₃*,H₄*,A₁*,A₂*,A₃*,A₄*", PLATE, ";").replace(".", ","),
    "scatter": text_of(f"H1 std,Ur = U/fB,{NAMES}", np.c_[np.ones(8), PLATE], "\t"),
    "K": text_of(f"K,{NAMES}", BY_K),
    "k defined": text_of(f"k (ωB/U),{NAMES}", BY_K),
    "at rest, and a row twice": text_of(f"Ur,{NAMES}", [np.zeros(9), *PLATE, PLATE[-1]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_one_speed_in_any_form(table, form):
    run = table(FORMS[form])
    assert run.summary["flutter"]["critical_speed"] == approx(75.31, abs=0.005)
    assert run.summary["warnings"] == []


REFUSED = {
    ":1: the heading has no column reduced_velocity": CLEAN.replace("Ur", "U (m/s)"),
    "may be on half the width": text_of(f"k,{NAMES}", BY_K),
    "on the whole width": text_of(f"k = ωb/U,{NAMES}", BY_K),
    ":1: the heading has no column h1": CLEAN.replace("H1", "H10"),
    "are both H1": CLEAN.replace("H4", "H1*"),
    ":10: U/fB 4 is repeated from line 2": CLEAN + "4,1,1,1,1,1,1,1,1\n",
    ":2: ur must be a positive number": CLEAN.replace("\n4,", "\n#REF!,"),
    ":3: h1 must be a number": CLEAN.replace("-2.872", ""),
    ":3: this row has not one cell": CLEAN.replace("-2.872", "-2,872"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_an_ambiguous_or_damaged_table_is_refused_with_its_line(table, words):
    assert words in table(REFUSED[words], status=2).stderr


def test_a_line_of_words_is_not_passed_over_in_silence(table):
    assert "table.csv:10: this line is no row" in table(CLEAN + "Source: our tests\n").stderr


def test_a_growing_free_motion_is_unstable_and_not_converged(fudo):
    case = "deck plate --reynolds 1000 --grid 33x21 --time-step 0.2 --time 300 --frames 1"
    motion = "--motion free --reduced-velocity 16,28".split()
    calm, growing = (run := fudo(*case.split(), *motion, *flags(BELT), status=3)).points
    assert calm["converged"] and not calm["unstable"] and calm["strouhal"] is None
    assert growing["unstable"] and not growing["converged"]
    history = run.table("history", 1)
    early, late = (part.std() for part in np.array_split(history["pitch"], 4)[2:])
    seconds = history["time"][-1] / 4 * 31 / growing["speed"]
    assert growing["growth_rate"] == approx(np.log(late / early) / seconds, rel=0.15)


def test_the_start_of_a_run_gives_no_strouhal_number(fudo):
    run = fudo(*"deck cylinder --reynolds 100 --grid 33x21 --time 12 --frames 1".split())
    assert run.point["strouhal"] is None


@pytest.mark.parametrize(
    "used, unused",
    [
        ("--time 1", "--porosity 0.5 --pitch-amplitude 5 --reduced-velocity 4 --damping 0.1"),
        ("--motion heave --reduced-velocity 1 --time 2 --heave-amplitude 0.1", "--width 3"),
        ("--derivatives theodorsen", "--time 3 --alpha 2 --frames 2 --reynolds 9"),
        ("--mesh-only --far-field 30", "--order 3 --motion pitch"),
    ],
)
def test_each_option_that_does_not_apply_draws_a_warning(fudo, used, unused):
    flow = "--reynolds 100 --grid 33x21" if "--time" in used else ""
    run = fudo("deck", "cylinder", *f"{flow} {used} {unused}".split())
    named = {line.split()[0] for line in run.summary["warnings"] if "has no effect" in line}
    assert named == set(unused.split()[::2])


@pytest.mark.parametrize("heading", ["-H3*", "\u2212H3* [-]", "$-H_3^*$", "-H3 (run 2)", "-H3*(K)"])
def test_a_minus_in_a_heading_is_applied(table, heading):
    rows = PLATE * [1, 1, 1, -1, 1, 1, 1, 1, 1]
    run = table(text_of(f"Ur,{NAMES}".replace("H3", heading), rows))
    assert run.summary["flutter"]["critical_speed"] == approx(75.31, abs=0.005)
    assert " as -H3" in run.stdout


@pytest.mark.parametrize(
    "name, heading",
    [("H3", f"H3* {remark}") for remark in ("(x10)", "(\u00d7100) [-]", "[%]", "(-1)", "(negated)")]
    + [("A2", "10*A2"), ("A4", "A4*x10"), ("Ur", "Ur (1e-1)")],
)
def test_a_heading_with_a_factor_is_refused_by_name(table, name, heading):
    run = table(text_of(f"Ur,{NAMES}".replace(name, heading), PLATE), status=2)
    assert f'"{heading}"' in run.stderr
