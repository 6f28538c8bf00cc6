"""Every instability of a deck, its 18 derivatives, its admittance and its lock-in."""

import numpy as np
import pytest
from pytest import approx

IABSE = "--width 31 --mass 22740 --inertia 2.47e6 --pitch-frequency 0.278 --density 1.22".split()
THEORY = "deck plate --derivatives theodorsen".split()
EIGHT = [f"{load}{k}" for load in "ha" for k in range(1, 5)]


def divergence_speed(moment_slope):
    return 2 * np.pi * 0.278 / 31 * np.sqrt(2 * 2.47e6 / 1.22 / moment_slope)


def test_divergence_and_galloping_have_their_closed_forms(fudo):
    slopes = "--moment-slope 1.17 --lift-slope -3 --drag 0.5 --design-speed 2".split()
    stability = fudo(*THEORY, *IABSE, "--heave-frequency", 0.1, *slopes).summary["stability"]
    galloping = 4 * 22740 * 0.003 * 2 * np.pi * 0.1 / (1.22 * 31 * 2.5)
    assert stability["divergence_speed"] == approx(divergence_speed(1.17))
    assert stability["galloping_speed"] == stability["critical_speed"] == approx(galloping)
    assert stability["critical_kind"] == "galloping"
    assert stability["margin"] == approx(galloping / 2 - 1)
    assert stability["selberg_speed"] == approx(76.4, abs=0.1)


def test_a_deck_with_close_frequencies_diverges_before_it_flutters(fudo):
    run = fudo(*THEORY, *IABSE, "--heave-frequency", 0.27, "--design-speed", 95)
    stability = run.summary["stability"]
    assert stability["critical_kind"] == "divergence" and stability["galloping_speed"] is None
    assert stability["critical_speed"] == approx(divergence_speed(np.pi / 2))
    assert "below the design speed" in run.stderr


def test_one_broadband_run_gives_theodorsen_s_and_sears_s_functions(fudo):
    """On a coarse grid; `./dev bench plate` holds the defaults to a tenth."""
    coarse = "--reynolds 3e6 --grid 129x41 --y-plus 30 --time-step 0.05 --frames 1".split()
    structure = *IABSE, "--heave-frequency", 0.1
    theory = fudo(*THEORY, *structure).summary["flutter"]
    run = fudo("deck", "plate", *coarse, *structure, "--admittance")
    found = run.summary["flutter"]["derivatives"][:6]
    exact = [row for row in theory["derivatives"] if row["reduced_velocity"] in range(4, 15, 2)]
    for key in EIGHT:
        curve = [row[key] for row in exact]
        assert [row[key] for row in found] == approx(curve, abs=0.2 * np.abs(curve).max()), key
    sears = [0.435, 0.517, 0.578, 0.626, 0.665, 0.697]
    assert [row["lift"] for row in run.summary["admittance"]["rows"][:6]] == approx(sears, rel=0.1)
    assert run.summary["stability"]["critical_speed"] == approx(theory["critical_speed"], rel=0.03)
    assert run.summary["flutter"]["critical_speed_ci"] < 3
    again = fudo("deck", "plate", "--derivatives", "out/all_derivatives.csv", *structure, out="b")
    assert again.summary["flutter"]["critical_speed"] == approx(
        run.summary["flutter"]["critical_speed"]
    )


def test_slow_motions_give_the_quasi_steady_derivatives_of_drag_and_sway(fudo):
    flow = "deck great-belt --grid 65x33 --y-plus 30 --time-step 0.25 --frames 1".split()
    static = fudo(*flow, "--alpha", "-6,-5,-4", "--time", 150)
    at, slopes = static.points[1], static.summary["slopes"][1]
    slow = "--alpha -5 --sway --reduced-velocity 100 --pitch-amplitude 0.5 --time 240"
    (row,) = fudo(*flow, *slow.split(), "--average-from", 40).summary["flutter"]["derivatives"]
    k = 2 * np.pi / 100
    expected = {
        "p1": -2 * at["cd"] / k,
        "h5": 2 * at["cl"] / k,
        "a5": -2 * at["cm"] / k,
        "p3": slopes["cd_slope"] / k**2,
    }
    assert {key: row[key] for key in expected} == approx(expected, rel=0.2)
    assert k * row["p5"] == approx(slopes["cd_slope"] - at["cl"], abs=0.1 * abs(at["cl"]))


def test_a_scan_finds_a_cylinder_s_lock_in_and_its_amplitude_in_metres(fudo):
    """At Re 100 and a mass ratio of 10 it peaks near 0.55 D (Prasanth and Mittal 2008)."""
    flow = "deck cylinder --reynolds 100 --grid 49x29 --frames 1 --vortex-scan".split()
    structure = "--width 2 --density 1 --mass 31.4 --inertia 100 --damping 0.001".split()
    springs = "--heave-frequency 1 --pitch-frequency 1 --wind-speed 6.6,10.6,20".split()
    (lock_in,) = fudo(*flow, *structure, *springs).summary["vortex_scan"]["lock_in"]
    assert lock_in["mode"] == "heave" and lock_in["from"] == approx(10.6) == lock_in["to"]
    assert lock_in["amplitude"] == approx(1.1, rel=0.1)


@pytest.mark.parametrize("options", ["--vortex-scan", "--drag 1", "--sway --motion heave"])
def test_options_that_lack_their_partners_are_refused(fudo, options):
    assert "--" in fudo("deck", "square", *options.split(), status=2).stderr


def test_a_search_for_flutter_that_ends_too_soon_claims_no_margin(fudo, tmp_path):
    structure = *IABSE, "--heave-frequency", 0.1, "--design-speed", 85
    rows = fudo(*THEORY, *structure).summary["flutter"]["derivatives"]
    keys = ["reduced_velocity", *EIGHT]
    short = [[row[key] for key in keys] for row in rows if row["reduced_velocity"] <= 10]
    np.savetxt(tmp_path / "short.csv", short, delimiter=",", header=",".join(keys), comments="")
    run = fudo("deck", "plate", "--derivatives", tmp_path / "short.csv", *structure)
    stability = run.summary["stability"]
    assert stability["critical_speed"] > 85 and "at most" in run.stdout
    assert not stability["complete"] and "margin" not in stability


def test_a_steady_lift_is_within_its_interval_of_a_long_run_s(fudo, tmp_path):
    """The starting vortex holds it back for tens of widths."""
    (tmp_path / "box.csv").write_text("0,0\n1,-0.6\n11,-0.6\n12,0\n11,0.6\n1,0.6\n")
    coarse = "--alpha 3 --grid 97x33 --y-plus 30 --time-step 0.1 --frames 1".split()
    (short,) = fudo("deck", tmp_path / "box.csv", *coarse).summary["points"]
    (long,) = fudo("deck", tmp_path / "box.csv", *coarse, "--time", 200).summary["points"]
    for key in "cl", "cm":
        assert short[key] == approx(long[key], abs=short[f"{key}_ci"])
        assert short[key] == approx(long[key], rel=0.015)
