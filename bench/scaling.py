"""How time and memory grow with the cells, and how the time falls with the threads."""

from argparse import Namespace
from collections.abc import Iterator

from bench.measure import run_fudo, verdict
from bench.wing import ONERA_M6

# Resolutions with about ten times the cells between them, and the most bytes a cell.
CASES = (ONERA_M6, 48, 160, 600), (["car", "ahmed"], 96, 240, 700)


def scaling(options: Namespace) -> Iterator[str]:
    for words, coarse, fine, most_bytes in CASES:
        (alone, _), (small, few), (large, many) = (
            run_fudo([*words, "--device=cpu", "--resolution", size, "--threads", threads], runs=1)
            for size, threads in ((coarse, 1), (coarse, 2), (fine, 2))
        )
        cells = many["mesh"]["cells"]
        size = large.megabytes * 2**20 / cells
        yield f"{words[1]}, two threads over one: {verdict(alone.seconds / small.seconds, 1.7)}"
        yield (
            f"{words[1]}, {cells} cells are {cells / few['mesh']['cells']:.1f} times as many: "
            f"{large.seconds / small.seconds:.1f} times the time (target 15 at 10), "
            f"{large.megabytes / small.megabytes:.1f} times the memory (target 10), {size:.0f} "
            f"bytes a cell (target {most_bytes}: {'met' if size < most_bytes else 'MISSED'})"
        )
