"""SU2, at its best: the fastest of several settings, stopped as soon as its forces have settled."""

import csv
from dataclasses import dataclass
from pathlib import Path

from bench.measure import Cost, measure
from bench.peers import find_program, mpirun, peer_environment

SETTINGS = {
    "one grid": "MGLEVEL= 0\nCFL_NUMBER= 1000\n",
    "multigrid": "MGLEVEL= 2\nMGCYCLE= W_CYCLE\nCFL_NUMBER= 1000\n",
}


@dataclass(frozen=True, order=True)
class Result:
    cost: Cost
    setting: str
    iterations: int
    cl: float
    cd: float


def find(given: Path | None) -> Path:
    return given.absolute() if given else find_program("SU2_CFD", "su2=8.5")


def run(
    program: Path, folder: Path, config: str, cores: int
) -> tuple[Cost, list[tuple[float, float]]]:
    """The cost, and CL and CD after each iteration."""
    (folder / "case.cfg").write_text(config)
    command = [*mpirun(cores), program, "case.cfg"]
    cost = measure(command, folder, peer_environment(program))
    with (folder / "history.csv").open() as file:
        header, *rows = csv.reader(file)
    lift, drag = ([name.strip(' "') for name in header].index(key) for key in ("CL", "CD"))
    return cost, [(float(row[lift]), float(row[drag])) for row in rows]


def solve(program: Path, folder: Path, most_iterations: int, cores: int) -> Result:
    """A long run shows from when the forces stay within 1%; only that many iterations are timed."""
    results = []
    for name, setting in SETTINGS.items():
        config = (Path(__file__).parent / f"{folder.name}.cfg").read_text() + setting
        _, forces = run(program, folder, f"{config}ITER= {most_iterations}\n", cores)
        cl, cd = forces[-1]
        settled = [abs(lift / cl - 1) < 0.01 and abs(drag / cd - 1) < 0.01 for lift, drag in forces]
        needed = min(len(settled) - settled[::-1].index(False) + 1, len(settled))
        cost = min(run(program, folder, f"{config}ITER= {needed}\n", cores)[0] for _ in range(2))
        print(f"  SU2, {name}: {needed} iterations, {cost.seconds:.2f} s", flush=True)
        results.append(Result(cost, name, needed, cl, cd))
    return min(results)
