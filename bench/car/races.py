"""The car job beside snappyHexMesh and simpleFoam."""

import gzip
import re
import shutil
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.ahmed import ahmed_stl
from bench.measure import run_fudo
from bench.peers import OpenFoamCase
from bench.race import Entry, enter_fudo, first_settled, judge, repeated, worst_error

AHMED = {"cd": 0.299}
DRIVAER = {"cd": 0.275}
MESHING = "surfaceFeatureExtract", "blockMesh", "snappyHexMesh -overwrite"
AVERAGED = 20  # iterations
SAME_RULE = "--tolerance", 0.01  # as the peer is timed by


def run_openfoam(case: OpenFoamCase, reference: dict[str, float], cores: int) -> Entry:
    """The drag swings by over 1% for ever, so it is timed until its running mean has settled."""
    costs = [case.run(step) for step in (*MESHING, "renumberMesh -overwrite -constant")]
    cells = int(re.findall(r"size: (\d+)", case.log())[0])
    (case.folder / "start").rename(case.folder / "0")
    costs.append(case.run("potentialFoam"))
    before, solver = sum(cost.seconds for cost in costs), case.run("simpleFoam")
    clock = [(before + seconds) / cores for seconds in case.clock()]
    drag = np.loadtxt(case.folder / "postProcessing/coefficients/0/coefficient.dat")[:, 1]
    answer = {"cd": float(drag[-50:].mean())}
    means = [drag[max(k + 1 - AVERAGED, 0) : k + 1].mean() for k in range(len(drag))]
    settled = first_settled(means, answer["cd"])
    return Entry(
        "OpenFOAM",
        case.version(),
        cells,
        settled + 1,
        answer,
        worst_error(answer, reference),
        [clock[settled]],
        max(cost.megabytes for cost in [*costs, solver]),
        [(t, worst_error({"cd": cd}, reference)) for t, cd in zip(clock, drag, strict=False)],
    )


def ahmed_in_openfoam(options: Namespace) -> Entry:
    case = OpenFoamCase("ahmed", options.openfoam)
    (case.folder / "constant/triSurface").mkdir()
    (case.folder / "constant/triSurface/ahmed.stl").write_text(ahmed_stl(25, has_stilts=True))
    return run_openfoam(case, AHMED, options.cores)


def ahmed(options: Namespace) -> Iterator[str]:
    peer = repeated(lambda: ahmed_in_openfoam(options), options)
    coarse = "--resolution", 80, *SAME_RULE
    entries = {"ahmed": SAME_RULE, "ahmed-defaults": (), "ahmed-coarse": coarse}
    for name, more in entries.items():
        ours = enter_fudo(["car", "ahmed", "--stilts", *more], AHMED, [], options)
        yield from judge(name, ours, [peer], 12, options)


def drivaer_parts(options: Namespace) -> list[Path]:
    return sorted(options.public.glob("surfaces/drivaer_*.obj.gz"))


def drivaer_in_openfoam(options: Namespace) -> Entry:
    """A whole car, with turning walls for its wheels. The Ahmed body's numerics diverge on it."""
    case = OpenFoamCase("ahmed", options.openfoam)
    shutil.copytree(Path(__file__).parents[1] / "openfoam/drivaer", case.folder, dirs_exist_ok=True)
    (case.folder / "constant/triSurface").mkdir()
    for part in drivaer_parts(options):
        lines = gzip.decompress(part.read_bytes()).splitlines(keepends=True)
        one_region = b"".join(line for line in lines if line.startswith((b"v ", b"f ")))
        (case.folder / "constant/triSurface" / part.stem).write_bytes(one_region)
    for field in "k", "epsilon", "nut", "p":
        case.edit(f"start/{field}", "(ground|body)", "(ground|body|front|rear)")
    case.edit("system/fvSolution", "U 0.92", "U 0.9")
    case.edit("system/fvSolution", "0.95", "0.7")
    case.edit("system/fvSchemes", " corrected;", " limited corrected 0.5;")
    case.edit("system/controlDict", "patches (body)", "patches (body front rear)")
    case.edit("system/controlDict", "0.056016;  // half of 0.389 m x 0.288 m", "2.17;")
    return run_openfoam(case, DRIVAER, options.cores)


def drivaer(options: Namespace) -> Iterator[str]:
    if not drivaer_parts(options):
        yield f"drivaer: skipped, since {options.public} has no surfaces/drivaer_*.obj.gz"
        return
    words = ["car", *drivaer_parts(options), "--ground", "moving", "--resolution", 64, *SAME_RULE]
    peer = repeated(lambda: drivaer_in_openfoam(options), options)
    yield from judge("drivaer", enter_fudo(words, DRIVAER, [], options), [peer], 12, options)


def motorbike(options: Namespace) -> Iterator[str]:
    """Beside OpenFOAM's own tutorial, whose wheels stand still."""
    case = OpenFoamCase("ahmed", options.openfoam)
    tutorials = case.prefix / "tutorials"
    shape = tutorials / "resources/geometry/motorBike.obj.gz"
    shutil.rmtree(case.folder)
    shutil.copytree(tutorials / "incompressible/simpleFoam/motorBike", case.folder)
    (case.folder / "constant/triSurface").mkdir(exist_ok=True)
    shutil.copy(shape, case.folder / "constant/triSurface")
    for step in MESHING:
        case.run(step)
    shutil.copytree(case.folder / "0.orig", case.folder / "0", dirs_exist_ok=True)
    case.edit("system/controlDict", "endTime         500", "endTime 300")
    control = case.folder / "system/controlDict"
    control.write_text(re.sub(r'#include "(?!forceCoeffs)\w+"', "", control.read_text()))
    case.run("potentialFoam")
    case.run("simpleFoam")
    (table,) = case.folder.glob("postProcessing/*/0/coefficient.dat")
    theirs = np.loadtxt(table)[-100:, 1].mean()
    words = "--speed 20 --ground moving --wheels none --ref-area 0.75 --resolution 64".split()
    ours = run_fudo(["car", shape, *words], runs=1)[1]["points"][0]["cd"]
    yield f"motorbike: CD {ours:.4f}; simpleFoam {theirs:.4f} ({ours / theirs - 1:+.1%}; target 8%)"
