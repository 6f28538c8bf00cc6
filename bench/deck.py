"""The deck job beside OpenFOAM's pimpleFoam, and on the Great Belt's section."""

import re
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.figures import draw
from bench.measure import run_fudo
from bench.peers import OpenFoamCase
from bench.race import Entry, enter_fudo, judge, repeated, worst_error

END = 120  # in D / U, as in the case's controlDict; so both run through the same periods
PUBLISHED = {"cd": 1.34, "strouhal": 0.165}


def run_openfoam(options: Namespace) -> Entry:
    """pimpleFoam alone, with CD and St over its last three periods."""
    case = OpenFoamCase("cylinder", options.openfoam)
    case.run("blockMesh")
    cells = int(re.findall(r"nCells: (\d+)", case.log())[0])
    for step in ("renumberMesh -overwrite", "potentialFoam"):
        case.run(step)
    cost = case.run("pimpleFoam")
    time, drag, lift = np.loadtxt(case.folder / "postProcessing/coefficients/0/coefficient.dat").T
    first, *_, last = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))[-4:]
    start, end = (np.interp(0, lift[i : i + 2], time[i : i + 2]) for i in (first, last))
    answer = {"cd": float(drag[first:last].mean()), "strouhal": float(3 / (end - start))}
    error, seconds = worst_error(answer, PUBLISHED), [cost.seconds / options.cores]
    return Entry(
        "pimpleFoam", case.version(), cells, len(time), answer, error, seconds, cost.megabytes
    )


def cylinder(options: Namespace) -> Iterator[str]:
    words = ["deck", "cylinder", "--reynolds", 100, "--time", END, "--average-from", 80]
    ours = enter_fudo(words, PUBLISHED, [["--grid", "65x33"]], options)
    yield from judge(
        "cylinder", ours, [repeated(lambda: run_openfoam(options), options)], 10, options
    )


def draw_polar(points: Any) -> None:
    """The tunnel's lift and moment are lines through its values at 0 degrees, with its slopes."""
    ends = [-5.0, 0.0, 5.0]
    tunnel = {
        "cd_depth": ([0.0], [0.57]),
        "cl": (ends, list(0.067 + 4.37 * np.radians(ends))),
        "cm": (ends, list(0.028 + 1.17 * np.radians(ends))),
    }
    panels = {
        label: {
            "fudo, bare": ([point["alpha"] for point in points], [point[key] for point in points]),
            "tunnel, with railings": tunnel[key],
        }
        for key, label in (("cd_depth", "CD by H"), ("cl", "CL"), ("cm", "CM"))
    }
    draw("great-belt", "angle of attack, degrees", panels)


def great_belt(options: Namespace) -> Iterator[str]:
    words = ["deck", "great-belt", "--alpha", "-10,-5,0,5,8,10", "--threads", options.cores]
    cost, summary = run_fudo(words, runs=1)
    for point in summary["points"]:
        keys = "cd_depth", "cl", "cm", "strouhal"
        yield f"great-belt, {point['alpha']:g}: " + ", ".join(f"{k} {point[k]:.3f}" for k in keys)
    draw_polar(summary["points"])
    low, high = summary["points"][1], summary["points"][3]
    for key, tunnel in (("cl", 4.37), ("cm", 1.17)):
        slope = (high[key] - low[key]) / np.radians(10)
        yield f"great-belt, slope of {key}: {slope:.2f}, {slope / tunnel - 1:+.0%} on the tunnel"
    yield f"great-belt, six angles: {cost.seconds / 60:.1f} minutes (target 20)"
