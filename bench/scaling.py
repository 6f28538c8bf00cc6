"""How time and memory grow with the cells, and how the time falls with the threads."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import median

from bench.measure import at_most, run_fudo, verdict
from bench.wing import ONERA_M6

# Resolutions with about ten times the cells between them, and the most bytes a cell.
CASES = (ONERA_M6, 48, 160, 550), (["car", "ahmed"], 96, 320, 650)
VISCOUS_M6 = [*ONERA_M6, "--reynolds", "11.72e6", "--device=cpu"]


def growth(words: list[str], coarse: int, fine: int, most_bytes: float | None) -> Iterator[str]:
    """The targets are for ten times the cells, so the ratios are scaled to that."""
    (small, few), (large, many) = (
        run_fudo([*words, "--resolution", size], runs=runs)
        for size, runs in ((coarse, 3), (fine, 1))
    )
    for cost, summary in (small, few), (large, many):
        point = summary["points"][0]
        yield (
            f"{words[1]}, {point['cells']} cells: {cost.seconds:.3g} s, {cost.megabytes:.0f} MB, "
            f"{point['iterations']} iterations, CL {point['cl']:.4f}, CD {point['cd']:.5f}"
        )
    cells = many["mesh"]["cells"]
    tenfold = 10 * few["mesh"]["cells"] / cells
    yield at_most(f"{words[1]}, times the time", tenfold * large.seconds / small.seconds, 13)
    yield at_most(f"{words[1]}, times the memory", tenfold * large.megabytes / small.megabytes, 10)
    if most_bytes:
        yield at_most(f"{words[1]}, bytes a cell", large.megabytes * 2**20 / cells, most_bytes)


def two_threads(words: list[object], options: Namespace) -> str:
    """In pairs of runs, since a shared machine's speed drifts."""
    gains = [
        run_fudo([*words, "--threads=1"], runs=1)[0].seconds
        / run_fudo([*words, "--threads=2"], runs=1)[0].seconds
        for _ in range(options.repeats)
    ]
    spread = f"from {min(gains):.2f} to {max(gains):.2f}"
    return f"{words[1]}, two threads over one, {spread}: {verdict(median(gains), 1.8)}"


def scaling(options: Namespace) -> Iterator[str]:
    for words, coarse, fine, most_bytes in CASES:
        yield two_threads([*words, "--device=cpu"], options)
        yield from growth([*words, "--device=cpu"], coarse, fine, most_bytes)
    yield two_threads([*VISCOUS_M6], options)
    asleep = "env", "OMP_WAIT_POLICY=passive"  # a thread that spins would count as busy
    profiled = [*VISCOUS_M6, "--threads=2", "--profile"]
    shares = [
        100 * run_fudo(profiled, runs=1, launcher=asleep)[1]["profile"]["serial"]
        for _ in range(options.repeats)
    ]
    name = f"viscous M6, serial host work, from {min(shares):.1f} to {max(shares):.1f}%"
    yield at_most(name, median(shares), 10)


def ten_million(_options: Namespace) -> Iterator[str]:
    """It needs 10 GB of memory."""
    yield from growth(VISCOUS_M6, 39, 163, None)
