"""The car job beside wind tunnels and itself, and the studies in its manual."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.car.races import DRIVAER, drivaer_parts
from bench.figures import draw
from bench.measure import ROOT, WORK, run_fudo, within

MEILE = {25: (0.299, 0.345), 35: (0.279, 0.004)}  # CD and CL by the slant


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


def solve(*words: object) -> Any:
    return run_fudo(["car", *words], runs=1)[1]["points"]


def real_cars(options: Namespace) -> Iterator[str]:
    for model in "k-epsilon", "k-omega-sst":
        for point in solve("ahmed", "--stilts", "--slant", "25,35", "--model", model):
            name, (cd, cl) = f"ahmed, {model}, {point['slant']:g}", MEILE[point["slant"]]
            yield within(f"{name}, CD", point["cd"], 0.97 * cd, 1.03 * cd)
            yield within(f"{name}, CL", point["cl"], cl - 0.05, cl + 0.05)
    for mesher in "octree", "multiblock", "voronoi":
        yield from describe(
            f"ahmed, {mesher}", solve("ahmed", "--slant", "25,35", "--mesher", mesher)
        )
    if not drivaer_parts(options):
        yield f"drivaer: skipped, since {options.public} has no surfaces/drivaer_*.obj.gz"
        return
    cost, summary = run_fudo(["car", *drivaer_parts(options), "--ground", "moving"], runs=1)
    measured = DRIVAER["cd"]
    yield within("drivaer, CD", summary["points"][0]["cd"], 0.94 * measured, 1.06 * measured)
    yield within("drivaer, minutes", cost.seconds / 60, 0, 5)


def deltas(options: Namespace) -> Iterator[str]:
    """The README's example, and the same car with the foot of its rear window raised by 0.04."""
    plain, raised = ROOT / "meshes/hatchback.obj", WORK / "raised.obj"
    WORK.mkdir(parents=True, exist_ok=True)
    raised.write_text(plain.read_text().replace("0.85 1\n", "0.85 1.04\n"))
    found = {
        resolution: [
            solve(shape, "--speed", 30, "--resolution", resolution)[0] for shape in (plain, raised)
        ]
        for resolution in (64, 90, 128)
    }
    changes = [after["cd"] - before["cd"] for before, after in found.values()]
    yield within(
        f"hatchback, spread of the changes {np.round(changes, 4)}", float(np.ptp(changes)), 0, 0.003
    )
    coarse, fine = found[64][0], found[128][0]
    yield within("hatchback, % of CD from 64 to 128", 100 * (fine["cd"] / coarse["cd"] - 1), -3, 3)
    yield within("hatchback, CL from 64 to 128", fine["cl"] - coarse["cl"], -0.03, 0.03)
