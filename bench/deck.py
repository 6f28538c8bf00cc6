"""The deck job beside OpenFOAM's pimpleFoam, and on the Great Belt's section."""

import shutil
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.measure import WORK, measure, run_fudo, verdict
from bench.peers import find_program, peer_environment

END = 120  # in D / U, as in the case's controlDict


def run_openfoam(program: Path) -> tuple[float, float, float]:
    """Seconds for pimpleFoam alone, then CD and St over its last three periods."""
    folder = WORK / "cylinder"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(Path(__file__).parent / "openfoam/cylinder", folder)
    env = {**peer_environment(program), "PWD": str(folder)}
    prefix = program.parents[1]
    inside = ["micromamba", "run", "-p", prefix] if (prefix / "conda-meta").exists() else []
    for step in ("blockMesh", "renumberMesh -overwrite", "potentialFoam"):
        measure([*inside, *step.split()], folder, env)
    seconds = measure([*inside, program], folder, env).seconds
    time, drag, lift = np.loadtxt(folder / "postProcessing/coefficients/0/coefficient.dat").T
    first, *_, last = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))[-4:]
    start, end = (np.interp(0, lift[i : i + 2], time[i : i + 2]) for i in (first, last))
    return seconds, drag[first:last].mean(), 3 / (end - start)


def beside_openfoam(options: Namespace) -> Iterator[str]:
    program = options.openfoam or find_program("pimpleFoam", "openfoam=2412")
    words = ["deck", "cylinder", "--reynolds", 100, "--time", END, "--average-from", 80]
    cost, summary = run_fudo([*words, "--device", "cpu", "--threads", options.cores])
    point = summary["points"][0]
    ours = cost.seconds / END / point["strouhal"]
    yield f"cylinder, fudo: {ours:.3f} s a period, CD {point['cd']:.4f}, St {point['strouhal']:.4f}"
    seconds, drag, strouhal = run_openfoam(program)
    # conda-forge's build runs on one core, so it is credited with a perfect speed-up on the rest.
    theirs = seconds / options.cores / END / strouhal
    yield f"cylinder, pimpleFoam: {theirs:.3f} s a period, CD {drag:.4f}, St {strouhal:.4f}"
    yield f"cylinder, sooner than pimpleFoam: {verdict(theirs / ours, 5)}"


def great_belt(options: Namespace) -> Iterator[str]:
    words = ["deck", "great-belt", "--alpha", "-10,-5,0,5,8,10", "--threads", options.cores]
    cost, summary = run_fudo(words, runs=1)
    for point in summary["points"]:
        keys = "cd_depth", "cl", "cm", "strouhal"
        yield f"great-belt, {point['alpha']:g}: " + ", ".join(f"{k} {point[k]:.3f}" for k in keys)
    low, high = summary["points"][1], summary["points"][3]
    for key, tunnel in (("cl", 4.37), ("cm", 1.17)):
        slope = (high[key] - low[key]) / np.radians(10)
        yield f"great-belt, slope of {key}: {slope:.2f}, {slope / tunnel - 1:+.0%} on the tunnel"
    yield f"great-belt, six angles: {cost.seconds / 60:.1f} minutes (target 20)"
