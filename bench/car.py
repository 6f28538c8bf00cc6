"""The car job beside snappyHexMesh and simpleFoam, and the studies in its manual."""

import re
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.ahmed import ahmed_stl
from bench.figures import draw
from bench.measure import ROOT, WORK, Cost, run_fudo, verdict
from bench.peers import OpenFoamCase

RESOLUTION = 144  # at which fudo has about as many cells as the peer
MESHING = "surfaceFeatureExtract", "blockMesh", "snappyHexMesh -overwrite"


def run_openfoam(case: OpenFoamCase, stl: str) -> tuple[Cost, int, float]:
    """The cost until the drag stays within 1% of its last 50 iterations' mean, cells and CD."""
    (case.folder / "constant/triSurface").mkdir()
    (case.folder / "constant/triSurface/ahmed.stl").write_text(stl)
    costs = [case.run(step) for step in (*MESHING, "renumberMesh -overwrite -constant")]
    cells = int(re.findall(r"size: (\d+)", case.log())[0])
    (case.folder / "start").rename(case.folder / "0")
    costs.append(case.run("potentialFoam"))
    solver = case.run("simpleFoam")
    clock = [float(text) for text in re.findall(r"ExecutionTime = (\S+)", case.log())]
    drag = np.loadtxt(case.folder / "postProcessing/coefficients/0/coefficient.dat")[:, 1]
    cd = drag[-50:].mean()
    settled = min(np.flatnonzero(abs(drag / cd - 1) > 0.01)[-1] + 1, len(drag) - 1)
    seconds = sum(cost.seconds for cost in costs) + clock[settled]
    return Cost(seconds, max(cost.megabytes for cost in [*costs, solver])), cells, cd


def beside_openfoam(options: Namespace) -> Iterator[str]:
    case, stl = OpenFoamCase("ahmed", options.openfoam), ahmed_stl(25)
    (WORK / "ahmed.stl").write_text(stl)
    words = ["car", WORK / "ahmed.stl", "--resolution", RESOLUTION, "--device", "cpu"]
    ours, summary = run_fudo([*words, "--threads", options.cores], runs=2)
    theirs, cells, cd = run_openfoam(case, stl)
    for name, cost, size, drag in (
        ("fudo", ours, summary["mesh"]["cells"], summary["points"][0]["cd"]),
        ("OpenFOAM on one core", theirs, cells, cd),
    ):
        spent = f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB"
        yield f"ahmed, {name}: {size} cells, CD {drag:.3f}, {spent}"
    # conda-forge's build runs on one core, so it is credited with a perfect speed-up on the rest.
    sooner = theirs.seconds / options.cores / ours.seconds
    yield f"ahmed, sooner than OpenFOAM: {verdict(sooner, 5)}"
    yield f"ahmed, less memory: {verdict(theirs.megabytes / ours.megabytes, 2)}"


def run_case(name: str, *options: object) -> Any:
    return run_fudo(["run", ROOT / "meshes" / f"{name}.yaml", *options], runs=1)[1]["points"]


def describe(name: str, points: Any) -> Iterator[str]:
    for point in points:
        yield f"{name} {point.get('slant', '')}: CD {point['cd']:.3f}, CL {point['cl']:.3f}"


def studies(options: Namespace) -> Iterator[str]:
    sweeps = {"plain": run_case("fastback"), "with the spoiler": run_case("fastback-spoiler")}
    panels = {
        key.upper(): {
            name: ([point["slant"] for point in points], [point[key] for point in points])
            for name, points in sweeps.items()
        }
        for key in ("cd", "cl")
    }
    draw("fastback", "slant, degrees", panels)
    for name, points in sweeps.items():
        yield from describe(f"fastback, {name}", points)

    walls = {}
    for mesher in "voronoi", "multiblock":
        yield from describe(f"sedan, {mesher}", run_case(f"sedan-{mesher}"))
        wall = np.genfromtxt(WORK / "fudo/wall.csv", delimiter=",", names=True)
        walls[mesher] = wall["x"], wall["cp"]
    draw("sedan", "x, m", {"Cp": walls}, style="o")


def real_cars(options: Namespace) -> Iterator[str]:
    for mesher in "octree", "multiblock", "voronoi":
        for model in "k-epsilon", "k-omega-sst":
            words = ["car", "ahmed", "--slant", "25,35", "--mesher", mesher, "--model", model]
            yield from describe(f"ahmed, {mesher}, {model}", run_fudo(words, runs=1)[1]["points"])
    parts = sorted(options.public.glob("surfaces/drivaer_*.obj.gz"))
    if not parts:
        yield f"drivaer: skipped, since {options.public} has no surfaces/drivaer_*.obj.gz"
        return
    cost, summary = run_fudo(["car", *parts], runs=1)
    yield from describe("drivaer", summary["points"])
    yield f"drivaer: {summary['mesh']['cells']} cells, {cost.seconds / 60:.1f} minutes (target 20)"
