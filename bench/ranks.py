"""Runs under mpirun, and a model of what their messages would cost on many GPUs."""

import math
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from bench.measure import run_fudo
from bench.wing import ONERA_M6

# Seconds that a GPU takes for a cell's iteration, from the suite `rooflines`.
CASES = (ONERA_M6, 6e-9), (["car", "ahmed"], 19e-9)

# Assumed, for InfiniBand through pinned buffers: seconds for an exchange, and bytes a second.
LATENCY, BANDWIDTH = 30e-6, 12e9
PEERS = 6  # times as much halo as one of two parts has, for a part with neighbours on all sides


def mpirun(count: int) -> list[object]:
    no_fabric = "--mca", "pml", "ob1"  # as docs/ranks.md advises for one machine
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", *no_fabric, "-n", count]


def modelled_seconds(part: Any, per_cell: float, cells: float, gpus: int) -> float:
    """An iteration, with no overlap. `part` is one of two; its halo grows as its surface does."""
    own = cells / gpus
    halo_bytes = PEERS * part["bytes_sent"] * (own / part["cells"]) ** (2 / 3)
    exchanges = part["messages"] * math.log(own) / math.log(part["cells"])  # with the grids
    gathered = 1200 * gpus * per_cell  # at most so many cells, on every rank
    waits = LATENCY * (exchanges + part["sums"] * math.log2(gpus))
    return float(own * per_cell + gathered + waits + halo_bytes / BANDWIDTH)


def model(name: object, part: Any, per_cell: float) -> Iterator[str]:
    for cells, counts in (1e7, (2, 8)), (1e8, (8, 64)), (1e9, (64, 512)):
        for gpus in counts:
            seconds = modelled_seconds(part, per_cell, cells, gpus)
            yield (
                f"{name}, modelled and not measured: {cells:.0e} cells on {gpus} GPUs take "
                f"{1e3 * seconds:.0f} ms an iteration, "
                f"{cells / gpus * per_cell / seconds:.0%} efficient"
            )


def ranks(options: Namespace) -> Iterator[str]:
    for case, per_cell in CASES:
        words, name = [*case, "--device=cpu"], case[1]
        alone, whole = run_fudo([*words, "--threads=2"])
        yield f"{name}, two threads: {alone.seconds:.1f} s, {alone.megabytes:.0f} MB"
        for count in 2, 4:
            runs = 3 if count <= options.cores else 1
            cost, split = run_fudo([*words, "--threads=1"], runs=runs, launcher=mpirun(count))
            ours, theirs, parts = split["points"][0], whole["points"][0], split["partition"]
            changes = ", ".join(f"{key} {ours[key] / theirs[key] - 1:+.4%}" for key in ("cl", "cd"))
            held = max(p["cells"] + p["halo_cells"] for p in parts) / whole["mesh"]["cells"]
            memory = max(p["peak_bytes"] for p in parts[1:]) / 2**20 / alone.megabytes
            yield (
                f"{name}, {count} ranks: {changes}, {ours['iterations']} iterations against "
                f"{theirs['iterations']}; {cost.seconds / alone.seconds:.2f} times the time "
                f"(target 1.2 on 2); a solver has {held:.0%} of the cells, and its process "
                f"{memory:.0%} of the memory (target 35% on 4); {parts[-1]}"
            )
            if count == 2:
                yield from model(name, parts[-1], per_cell)
