"""SU2 in each of several settings, timed only until its forces have settled."""

import csv
import re
from argparse import Namespace
from functools import partial
from pathlib import Path

from bench.measure import measure
from bench.peers import find_program, mpirun, peer_environment
from bench.race import Entry, first_settled, repeated, worst_error

SETTINGS = {
    "one grid": "MGLEVEL= 0\nCFL_NUMBER= 1000\n",
    "multigrid": "MGLEVEL= 2\nMGCYCLE= W_CYCLE\nCFL_NUMBER= 1000\n",
}


def run(
    folder: Path,
    setting: str,
    lines: str,
    iterations: int,
    reference: dict[str, float],
    options: Namespace,
) -> Entry:
    """The iterations after the forces stay within 1% are taken off the time."""
    program = options.su2.absolute() if options.su2 else find_program("SU2_CFD", "su2=8.5")
    config = (Path(__file__).parent / f"{folder.name}.cfg").read_text() + lines
    (folder / "case.cfg").write_text(f"{config}ITER= {iterations}\n")
    cost = measure([*mpirun(options.cores), program, "case.cfg"], folder, peer_environment(program))
    with (folder / "history.csv").open() as file:
        header, *rows = csv.reader(file)
    columns = {
        name.strip(' "').lower(): [float(row[k]) for row in rows] for k, name in enumerate(header)
    }
    clock = [mean * done for done, mean in enumerate(columns["time(sec)"], 1)]
    clock = [cost.seconds - clock[-1] + seconds for seconds in clock]
    answers = [{key: columns[key][k] for key in reference} for k in range(len(rows))]
    needed = max(first_settled(columns[key], columns[key][-1]) for key in reference)
    with (folder / "mesh.su2").open() as mesh:
        points = next(int(re.findall(r"\d+", line)[0]) for line in mesh if "NPOIN" in line)
    return Entry(
        f"SU2 ({setting})",
        re.findall(r"Release (\S+)", (folder / "log").read_text())[0],
        points,
        needed + 1,
        answers[-1],
        worst_error(answers[-1], reference),
        [clock[needed]],
        cost.megabytes * options.cores,  # the largest rank's, for each
        [(t, worst_error(answer, reference)) for t, answer in zip(clock, answers, strict=True)],
    )


def enter(
    folder: Path,
    iterations: int,
    reference: dict[str, float],
    options: Namespace,
    settings: dict[str, str] = SETTINGS,
) -> list[Entry]:
    """Each setting's lines are added to the configuration that has the folder's name."""
    attempts = (partial(run, folder, *s, iterations, reference, options) for s in settings.items())
    return [repeated(attempt, options) for attempt in attempts]
