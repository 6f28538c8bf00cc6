"""A steady run stops where it says, and warns of what is so and of nothing else."""

import numpy as np
import pytest
from harness import ROOT, binary_stl
from pytest import approx


def warnings(run):
    return "\n".join(run.summary["warnings"])


def wing(fudo, words, status=0):
    return fudo("wing", *words.split(), status=status)


def test_a_converged_lift_is_within_the_tolerance_of_its_limit(fudo):
    assert wing(fudo, "naca0012 --alpha 2").point["cl"] == approx(0.254325, rel=0.002)


def test_a_residual_at_rounding_is_no_stall_but_the_precision_is_named(fudo):
    run = wing(fudo, "naca0012 --alpha 2 --tolerance 1e-6")
    assert run.point["cl"] == approx(0.254325, abs=1e-5)
    (warning,) = run.summary["warnings"]
    assert "single precision cannot meet --tolerance 1e-06" in warning
    double = wing(fudo, "naca0012 --alpha 2 --tolerance 1e-6 --resolution 40 --precision double")
    assert not warnings(double)


def test_a_search_that_ends_at_its_first_angle_says_so(fudo):
    run = wing(fudo, "naca0012 --target-cl 0.5 --max-iterations 30 --resolution 60", 3)
    assert "its first angle, alpha 0" in warnings(run)
    assert f"{0.5 - run.point['cl']:.4f} short" in warnings(run)


def test_a_target_out_of_reach_is_named_and_leaves_the_next_alone(fudo):
    run = wing(fudo, "naca0012 --mach 2 --resolution 16 --target-cl 9,0.1", 3)
    (warning,) = run.summary["warnings"]
    assert "--target-cl 9 was missed" in warning and "out of reach" in warning
    assert run.points[1]["cl"] == approx(0.1, abs=5e-4)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("naca0012 --mach 0.8 --alpha 4 --resolution 50", "strong shock"),
        ("naca2412 --mach 0.75 --alpha=-6 --resolution 50", "strong shock"),
        ("naca0012 --mach 0.2 --alpha 16 --resolution 100", "past stall"),
        ("naca2412 --mach 0.2 --alpha=-18 --resolution 30", "past stall"),
        ("onera-m6 --mach 0.84 --alpha 7 --resolution 16", "strong shock"),
    ],
)
def test_what_a_boundary_layer_would_not_stand_is_warned_of(fudo, words, expected):
    assert expected in warnings(wing(fudo, words))


@pytest.mark.parametrize(
    "words",
    [
        "naca0012 --mach 0.2 --alpha 10 --resolution 60",
        "naca0012 --mach 0.8,2 --alpha 1.25 --resolution 60",
        f"{ROOT}/meshes/three-elements.dat --mach 0.2 --alpha 4 --ref-length 1 --resolution 100",
    ],
)
def test_attached_flow_draws_no_warning(fudo, words):
    assert not warnings(wing(fudo, words))


def test_cells_at_first_order_are_counted_and_placed(fudo, tmp_path):
    (tmp_path / "square.dat").write_text("0 -0.5\n1 -0.5\n1 0.5\n0 0.5\n")
    said = warnings(wing(fudo, "square.dat --mach 0.6 --alpha 5 --resolution 16", (0, 3)))
    assert "oscillating cells were taken at first order, as at (" in said


def revolved(x, radius):
    turn = np.linspace(0, 2 * np.pi, 25)
    grid = np.array(
        [
            np.c_[np.full(25, a), r * np.cos(turn), r * np.sin(turn)]
            for a, r in zip(x, radius, strict=True)
        ]
    )
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return binary_stl(np.r_[np.stack([a, b, c], 2), np.stack([a, c, d], 2)].reshape(-1, 3, 3))


ALONG = np.linspace(0, 1, 21)
BODIES = {
    "cone": ([0, 1, 1], [0, 0.2, 0]),
    "sears-haack": (ALONG, 0.1 * (4 * ALONG * (1 - ALONG)) ** 0.75),
    "sphere": (-np.cos(np.pi * ALONG), np.sin(np.pi * ALONG)),
}


@pytest.mark.parametrize("name", BODIES)
def test_a_body_of_revolution_is_blunt_only_if_it_has_no_point(fudo, tmp_path, name):
    (tmp_path / "body.stl").write_bytes(revolved(*BODIES[name]))
    run = wing(fudo, "body.stl --resolution 12 --mesh-only")
    assert ("blunt" in warnings(run)) == (name == "sphere")


@pytest.mark.parametrize("model", ["k-epsilon", "rng-k-epsilon", "k-omega-sst"])
def test_k_epsilon_in_the_sublayer_is_warned_of(fudo, model):
    words = "car sedan --resolution 40 --reynolds 2e4 --max-iterations 60 --model".split()
    run = fudo(*words, model, status=(0, 3))
    assert ("no viscous sublayer" in warnings(run)) == (model != "k-omega-sst")


@pytest.mark.parametrize(
    ("words", "unused"),
    [
        ("wing naca0012 --mesh-only", ""),
        ("wing naca0012 --mesh-only --mach 0.5 --alpha 2 --tolerance 0.01", "mach tolerance alpha"),
        ("wing naca0012 --mesh-only --alpha 2 --wake 1", ""),
        ("car sedan --mesh-only --model k-omega-sst --relaxation 0.9", "model relaxation"),
        ("car sedan --mesh-only --ground none --clearance 0.2", "clearance"),
        (
            "car cavity --production strain --turbulence-intensity 0.1",
            "turbulence-intensity production",
        ),
    ],
)
def test_an_option_that_does_not_apply_is_named(fudo, words, unused):
    said = fudo(*words.split(), "--resolution", 16).summary["warnings"]
    assert [w.split()[0][2:] for w in said if "has no effect" in w] == unused.split()
