"""The car job beside snappyHexMesh and simpleFoam, and the studies in its manual."""

import re
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from bench.ahmed import ahmed_stl
from bench.figures import draw
from bench.measure import ROOT, WORK, run_fudo
from bench.peers import OpenFoamCase
from bench.race import (
    Entry,
    devices,
    first_settled,
    fudo_entry,
    judge,
    repeated,
    worst_error,
)

LIKE_RESOLUTION = 144  # at which fudo has about as many cells as the peer
MEASURED = {"cd": 0.299}
MESHING = "surfaceFeatureExtract", "blockMesh", "snappyHexMesh -overwrite"


def run_openfoam(stl: str, options: Namespace) -> Entry:
    """Timed until the drag stays within 1% of its last 50 iterations' mean."""
    case = OpenFoamCase("ahmed", options.openfoam)
    (case.folder / "constant/triSurface").mkdir()
    (case.folder / "constant/triSurface/ahmed.stl").write_text(stl)
    costs = [case.run(step) for step in (*MESHING, "renumberMesh -overwrite -constant")]
    cells = int(re.findall(r"size: (\d+)", case.log())[0])
    (case.folder / "start").rename(case.folder / "0")
    costs.append(case.run("potentialFoam"))
    before, solver = sum(cost.seconds for cost in costs), case.run("simpleFoam")
    clock = [(before + seconds) / options.cores for seconds in case.clock()]
    drag = np.loadtxt(case.folder / "postProcessing/coefficients/0/coefficient.dat")[:, 1]
    answer = {"cd": float(drag[-50:].mean())}
    settled = first_settled(drag, answer["cd"])
    return Entry(
        "OpenFOAM",
        case.version(),
        cells,
        settled + 1,
        answer,
        worst_error(answer, MEASURED),
        [clock[settled]],
        max(cost.megabytes for cost in [*costs, solver]),
        [(t, worst_error({"cd": cd}, MEASURED)) for t, cd in zip(clock, drag, strict=False)],
    )


def run_stopped(words: list[object]) -> Entry:
    return fudo_entry(*run_fudo(words, runs=1, statuses=(0, 3)), MEASURED)


def ahmed(options: Namespace) -> Iterator[str]:
    stl = ahmed_stl(25)
    WORK.mkdir(parents=True, exist_ok=True)
    (WORK / "ahmed.stl").write_text(stl)
    words, ours = ["car", WORK / "ahmed.stl", "--resolution", LIKE_RESOLUTION], []
    for device in devices(options):
        whole = fudo_entry(*run_fudo([*words, *device], runs=1), MEASURED)
        yield f"ahmed, until it stops itself, {whole.account()}"
        history = np.genfromtxt(WORK / "fudo/history.csv", delimiter=",", names=True)
        needed = int(history["iteration"][first_settled(history["cd"], whole.answer["cd"])])
        stopped = [*words, *device, "--max-iterations", needed]  # by the same rule as the peer
        ours.append(repeated(partial(run_stopped, stopped), options))
        ours[-1].trace = [(entry.seconds[0], entry.error) for entry in (ours[-1], whole)]
    theirs = repeated(lambda: run_openfoam(stl, options), options)
    yield from judge("ahmed", ours, [theirs], 10, options)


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
