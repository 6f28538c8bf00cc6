"""The deck job beside OpenFOAM's pimpleFoam, and on the Great Belt's section."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.figures import draw
from bench.measure import run_fudo, verdict
from bench.peers import OpenFoamCase

END = 120  # in D / U, as in the case's controlDict


def run_openfoam(case: OpenFoamCase) -> tuple[float, float, float]:
    """Seconds for pimpleFoam alone, then CD and St over its last three periods."""
    for step in ("blockMesh", "renumberMesh -overwrite", "potentialFoam"):
        case.run(step)
    seconds = case.run("pimpleFoam").seconds
    time, drag, lift = np.loadtxt(case.folder / "postProcessing/coefficients/0/coefficient.dat").T
    first, *_, last = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))[-4:]
    start, end = (np.interp(0, lift[i : i + 2], time[i : i + 2]) for i in (first, last))
    return seconds, drag[first:last].mean(), 3 / (end - start)


def beside_openfoam(options: Namespace) -> Iterator[str]:
    case = OpenFoamCase("cylinder", options.openfoam)
    words = ["deck", "cylinder", "--reynolds", 100, "--time", END, "--average-from", 80]
    cost, summary = run_fudo([*words, "--device", "cpu", "--threads", options.cores])
    point = summary["points"][0]
    ours = cost.seconds / END / point["strouhal"]
    yield f"cylinder, fudo: {ours:.3f} s a period, CD {point['cd']:.4f}, St {point['strouhal']:.4f}"
    seconds, drag, strouhal = run_openfoam(case)
    # conda-forge's build runs on one core, so it is credited with a perfect speed-up on the rest.
    theirs = seconds / options.cores / END / strouhal
    yield f"cylinder, pimpleFoam: {theirs:.3f} s a period, CD {drag:.4f}, St {strouhal:.4f}"
    yield f"cylinder, sooner than pimpleFoam: {verdict(theirs / ours, 5)}"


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
