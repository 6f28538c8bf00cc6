"""The deck job beside OpenFOAM's pimpleFoam."""

import re
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.deck import block_mesh
from bench.measure import WORK, run_fudo, within
from bench.peers import OpenFoamCase
from bench.race import Entry, enter_fudo, judge, repeated, worst_error

END = 120  # in D / U, as in the cases' controlDict; so both run through the same periods
CYLINDER = {"cd": 1.34, "strouhal": 0.165}
BARC = {"cd_depth": 1.029, "strouhal": 0.111}  # Schewe's tunnel


def last_periods(case: OpenFoamCase, name: str = "coefficients") -> tuple[float, float, int]:
    """CD and St over the last three, and the number of steps."""
    time, drag, lift = np.loadtxt(case.folder / f"postProcessing/{name}/0/coefficient.dat").T
    first, *_, last = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))[-4:]
    start, end = (np.interp(0, lift[i : i + 2], time[i : i + 2]) for i in (first, last))
    return float(drag[first:last].mean()), float(3 / (end - start)), len(time)


def run_openfoam(case: OpenFoamCase, reference: dict[str, float], cores: int) -> Entry:
    """The time is pimpleFoam's alone."""
    case.run("blockMesh")
    cells = int(re.findall(r"nCells: (\d+)", case.log())[0])
    for step in ("renumberMesh -overwrite", "potentialFoam"):
        case.run(step)
    cost = case.run("pimpleFoam")
    *values, steps = last_periods(case)
    answer = dict(zip(reference, values, strict=True))
    error, seconds = worst_error(answer, reference), [cost.seconds / cores]
    return Entry(
        "pimpleFoam", case.version(), cells, int(steps), answer, error, seconds, cost.megabytes
    )


def cylinder(options: Namespace) -> Iterator[str]:
    def attempt() -> Entry:
        return run_openfoam(OpenFoamCase("cylinder", options.openfoam), CYLINDER, options.cores)

    words = ["deck", "cylinder", "--reynolds", 100, "--time", END, "--average-from", 80]
    ours = enter_fudo(words, CYLINDER, [["--grid", "65x33"]], options)
    yield from judge("cylinder", ours, [repeated(attempt, options)], 10, options)


def barc_in_openfoam(options: Namespace, wall: float, step: float) -> Entry:
    case = OpenFoamCase("barc", options.openfoam)
    (case.folder / "system/blockMeshDict").write_text(block_mesh.barc(wall))
    case.edit("system/controlDict", "deltaT 0.1", f"deltaT {step}")
    return run_openfoam(case, BARC, options.cores)


def barc(options: Namespace) -> Iterator[str]:
    """On fudo's defaults, and then with both so coarse that they are a tenth off the tunnel."""
    words = ["deck", "rectangle:5", "--time", END / 5, "--average-from", 16]
    coarse = ["--grid", "129x33", "--y-plus", 15, "--time-step", 0.04]
    for name, more, wall, step in (("barc", [], 0.01, 0.04), ("barc-coarse", coarse, 0.04, 0.2)):
        ours = enter_fudo([*words, *more], BARC, [], options)
        peer = repeated(partial(barc_in_openfoam, options, wall, step), options)
        yield from judge(name, ours, [peer], 10, options)


def tandem(options: Namespace) -> Iterator[str]:
    """Two cylinders, five diameters apart at Re 100; to fudo they are 6 wide."""
    case = OpenFoamCase("cylinder", options.openfoam)
    (case.folder / "system/blockMeshDict").write_text(block_mesh.tandem())
    case.edit("0/U", "    inflow", "    rear_body { type noSlip; }\n    inflow")
    case.edit("0/p", "(body|", "(body|rear_body|")
    case.edit("system/fvSchemes", "uncorrected", "corrected")
    case.edit("system/controlDict", "endTime 120;\ndeltaT 0.1", "endTime 200;\ndeltaT 0.05")
    case.edit(
        "system/controlDict", "    }\n", "    }\n    rear { $coefficients; patches (rear_body); }\n"
    )
    peer = run_openfoam(case, CYLINDER, options.cores)
    angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    for centre in (0, 5):
        np.savetxt(
            WORK / f"cylinder{centre}.txt", np.c_[centre + np.cos(angles) / 2, np.sin(angles) / 2]
        )
    words = ["deck", WORK / "cylinder0.txt", WORK / "cylinder5.txt", "--reynolds", 600]
    point = run_fudo([*words, "--threads", options.cores], runs=1)[1]["points"][0]
    yield f"tandem: St {point['strouhal']:.4f}; pimpleFoam {peer.answer['strouhal']:.4f}"
    for part, name in zip(point["parts"], ("coefficients", "rear"), strict=True):
        ours, theirs = part["cd_depth"], last_periods(case, name)[0]
        yield within(f"tandem, {part['name']}, CD", ours, 0.95 * theirs, 1.05 * theirs)
