"""The deck job beside wind tunnels and thin-airfoil theory."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.figures import draw
from bench.measure import ROOT, run_fudo, within

EIGHT = [f"{load}{k}" for load in "ha" for k in range(1, 5)]

# The IABSE benchmark's tunnel values at 0 degrees, and its structure.
TUNNEL = {"cd_depth": 0.543, "cl": 0.067, "cm": 0.028, "cl_slope": 4.37, "cm_slope": 1.17}
STRUCTURE = "--width 31 --mass 22740 --inertia 2.47e6 --heave-frequency 0.1 --pitch-frequency 0.278"
FLUTTER_SPEED = 72.3


def solve(words: str, options: Namespace) -> tuple[float, Any]:
    cost, summary = run_fudo(["deck", *words.split(), "--threads", options.cores], runs=1)
    return cost.seconds, summary


def rectangles(options: Namespace) -> Iterator[str]:
    """Each on its defaults, with half the time step, and with twice the points."""
    for section, bands in (
        ("rectangle:5", {"cd_depth": (0.95, 1.2), "strouhal": (0.105, 0.125)}),
        ("square --reynolds 22000", {"cd_depth": (1.9, 2.35), "strouhal": (0.12, 0.15)}),
    ):
        summary = solve(section, options)[1]
        point = summary["points"][0]
        yield from (within(f"{section}, {key}", point[key], *bands[key]) for key in bands)
        grid = "x".join(str(round(2**0.5 * summary["mesh"][key])) for key in ("ni", "nj"))
        for finer in (f"--time-step {point['time'] / point['steps'] / 2:g}", f"--grid {grid}"):
            other = solve(f"{section} {finer}", options)[1]["points"][0]
            for key in bands:
                change = 100 * (other[key] / point[key] - 1)
                yield within(f"{section} {finer}, % change of {key}", change, -5, 5)
    slopes = solve("square --reynolds 22000 --alpha -4,0,4", options)[1]["slopes"][1]
    yield f"square: lift slope {slopes['cl_slope']:.2f}, and CL' + CD {slopes['den_hartog']:.2f}"


def draw_polar(points: Any) -> None:
    """The tunnel's lift and moment are lines through its values at 0 degrees, with its slopes."""
    panels = {}
    for key, label in (("cd_depth", "CD by H"), ("cl", "CL"), ("cm", "CM")):
        angles = [0.0] if key == "cd_depth" else [-5.0, 0.0, 5.0]
        panels[label] = {
            "fudo": ([point["alpha"] for point in points], [point[key] for point in points]),
            "tunnel": (
                angles,
                list(TUNNEL[key] + TUNNEL.get(f"{key}_slope", 0) * np.radians(angles)),
            ),
        }
    draw("great-belt", "angle of attack, degrees", panels)


def draw_derivatives(name: str, rows: Any, label: str, others: Any) -> None:
    def curve(of: Any, key: str) -> tuple[list[float], list[float]]:
        return [row["reduced_velocity"] for row in of], [row[key] for row in of]

    panels = {key.upper(): {"fudo": curve(rows, key), label: curve(others, key)} for key in EIGHT}
    draw(name, "U / fB", panels, rows=2)


def polar_rows(name: str, points: Any) -> Iterator[str]:
    for point in points:
        loads = (f"{key} {point[key]:.3f} +- {point[f'{key}_ci']:.3f}" for key in list(TUNNEL)[:3])
        yield f"{name}, {point['alpha']:g} degrees: {', '.join(loads)}"


def great_belt(options: Namespace) -> Iterator[str]:
    section = "great-belt --furniture railings"
    polar_seconds, polar = solve(f"{section} --alpha -10,-5,0,5,8,10", options)
    yield from polar_rows("great-belt", polar["points"])
    draw_polar(polar["points"])
    seconds, summary = solve(f"{section} {STRUCTURE} --density 1.22", options)
    found = polar["points"][2] | summary["slopes"][0]
    for key in ("cd_depth", "cl_slope", "cm_slope"):
        yield within(f"great-belt, {key}", found[key], 0.88 * TUNNEL[key], 1.12 * TUNNEL[key])
    yield within("great-belt, cl", found["cl"], TUNNEL["cl"] - 0.08, TUNNEL["cl"] + 0.08)
    speed = summary["flutter"]["critical_speed"]
    yield within("great-belt, flutter", speed, 0.95 * FLUTTER_SPEED, 1.05 * FLUTTER_SPEED)
    yield within("great-belt, minutes for both", (polar_seconds + seconds) / 60, 0, 10)
    table = options.public / "measurements/great-belt-flutter-derivatives.csv"
    if table.exists():
        measured = solve(f"great-belt --derivatives {table}", options)[1]["flutter"]["derivatives"]
        rows = summary["flutter"]["derivatives"]
        draw_derivatives("great-belt-derivatives", rows[:-1], "measured", measured[:-1])


def plate(options: Namespace) -> Iterator[str]:
    theory = solve("plate --derivatives theodorsen", options)[1]["flutter"]["derivatives"]
    for excitation in ("sine", "broadband"):
        summary = solve(f"plate --flutter --admittance --excitation {excitation}", options)[1]
        rows = summary["flutter"]["derivatives"]
        velocities = [row["reduced_velocity"] for row in rows]
        exact = [row for row in theory if row["reduced_velocity"] in velocities]
        for key in EIGHT:
            error = max(abs(a[key] - b[key]) for a, b in zip(rows, exact, strict=True))
            share = 100 * error / max(abs(row[key]) for row in exact)
            yield within(f"plate, {excitation}, % error of {key}", share, 0, 10)
        error = max(abs(row["lift"] / row["sears"] - 1) for row in summary["admittance"]["rows"])
        yield within(f"plate, {excitation}, % error of the admittance", 100 * error, 0, 10)


def kuroda(options: Namespace) -> Iterator[str]:
    """The paper's run, and then at 0 degrees with the pseudocompressibility of fudo's defaults."""
    words = ["run", ROOT / "meshes/kuroda.yaml", "--threads", options.cores]
    for name, more in (("kuroda", []), ("auto", ["--alpha", 0, "--pseudocompressibility", "auto"])):
        yield from polar_rows(name, run_fudo([*words, *more], runs=1)[1]["points"])
