"""Spalart-Allmaras beside SU2, which has the coarsest mesh tried that is within the tolerances."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

import numpy as np

from bench import su2
from bench.measure import WORK
from bench.race import as_accurate, enter_fudo, judge
from bench.su2 import structured
from bench.viscous.cases import NACA0012_AT_10, ONERA_M6, RAE2822, Case
from bench.walls.row import Site

MESH = WORK / "rans/mesh.su2"
SETTLED = "--tolerance", 0.005  # drag within 1% of its limit
SECTION_RESOLUTIONS = 25, 30, 35, 42, 50, 60, 70, 85, 100, 120, 140, 170, 200, 240, 280
WING_RESOLUTIONS = 16, 18, 20, 24, 28, 32, 40, 48, 64
SU2_NAMES = {
    "--mach": "MACH_NUMBER",
    "--alpha": "AOA",
    "--reynolds": "REYNOLDS_NUMBER",
    "--temperature": "FREESTREAM_TEMPERATURE",
}


def race(
    name: str,
    case: Case,
    resolutions: Sequence[int],
    settings: str,
    iterations: int,
    options: Namespace,
) -> Iterator[str]:
    """SU2 has its mesh in MESH, and these settings besides those of rans.cfg."""
    reference = {key: value for key, (value, _) in case.targets.items()}
    given = case.command.split()
    lines = [f"{key}={given[given.index(flag) + 1]}" for flag, key in SU2_NAMES.items()]
    config = "\n".join([*lines, *settings.split(), ""])
    peers = su2.enter(MESH.parent, iterations, reference, options, {"Roe": config})
    words = [*Site(MESH.parent, options).words(case.command), *SETTLED]
    resolution = as_accurate(words, resolutions, reference, peers, options)
    yield f"{name}, fudo at resolution {resolution}"
    ours = enter_fudo([*words, "--resolution", resolution], reference, [], options)
    yield from judge(name, ours, peers, 15, options)
    for entry in ours + peers:
        errors = (f"{k.upper()} {entry.answer[k] / v - 1:+.1%}" for k, v in reference.items())
        outcome = "within" if case.is_met(entry.answer) else "NOT within"
        yield f"{name}, {entry.program} is {outcome} the tolerances: {', '.join(errors)}"


def rae2822(options: Namespace) -> Iterator[str]:
    shape = options.public / "airfoils/rae2822.dat"
    if not shape.exists():
        yield f"rans-rae2822: skipped, for want of {shape}"
        return
    structured.write_section(MESH, np.loadtxt(shape, skiprows=1) @ [1, 1j], 72, 64, 100)
    settings = "REF_AREA=1 CFL_ADAPT_PARAM=(0.5,1.2,10,1e4) USE_VECTORIZATION=YES"
    yield from race("rans-rae2822", RAE2822, SECTION_RESOLUTIONS, settings, 120, options)


def naca0012(options: Namespace) -> Iterator[str]:
    """With less dissipation, SU2 gets by with under half the points of NASA's 225 by 65."""
    structured.write_section(MESH, structured.naca0012(), 40, 52, 500)
    settings = "REF_AREA=1 CFL_ADAPT_PARAM=(0.5,1.2,10,1e3) MUSCL_KAPPA_FLOW=0.5 LOW_MACH_CORR=YES"
    yield from race("rans-naca0012", NACA0012_AT_10, SECTION_RESOLUTIONS, settings, 350, options)


def onera_m6(options: Namespace) -> Iterator[str]:
    structured.write_onera_m6(MESH, 40, 48, 20, 8)
    settings = (
        "REF_AREA=0.7532 REYNOLDS_LENGTH=0.64607 MARKER_SYM=(symmetry) "
        "CFL_ADAPT_PARAM=(0.5,1.2,10,1e3) MUSCL_KAPPA_FLOW=0.5 USE_VECTORIZATION=YES"
    )
    yield from race("rans-onera-m6", ONERA_M6, WING_RESOLUTIONS, settings, 70, options)
