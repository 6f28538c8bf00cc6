"""Each hot kernel's share of its roofline, from counts of what it really does.

Valgrind counts a small run's instructions, and its traffic past a cache that is as much too small
for it as the real one is for the large run that is timed.
"""

import json
import re
import subprocess
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from bench.measure import ROOT, WORK, measure, run_fudo
from bench.piv import plane_file

COUNTED = ROOT / "build/counted/fudo"
ARITHMETIC = re.compile(
    r"v(fn?m(?:add|sub)\d+|add|sub|mul|div|sqrt|rsqrt|min|max)([ps])s\s.*%(.)mm\d+"
)
LINE = 64  # bytes
MODEL_BANDWIDTH = 600e9  # 60% of a large workstation card's


def machine_limits() -> tuple[float, float]:
    """Bytes and operations a second."""
    WORK.mkdir(parents=True, exist_ok=True)
    flags = "-O2 -ftree-vectorize -march=native -ffp-contract=fast -fopenmp".split()
    subprocess.run(["gcc", *flags, ROOT / "bench/machine.c", "-o", WORK / "machine"], check=True)
    bandwidth, peak = subprocess.check_output([WORK / "machine"]).split()
    return float(bandwidth), float(peak)


def operations_by_address() -> dict[int, int]:
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", COUNTED], text=True)
    found = {}
    for address, _, instruction in (line.partition(":\t") for line in listing.splitlines()):
        if match := ARITHMETIC.match(instruction):
            lanes = 1 if match[2] == "s" else {"x": 4, "y": 8}[match[3]]
            found[int(address, 16)] = lanes * (2 if match[1].startswith("f") else 1)
    return found


def read_counts(path: Path, operations: dict[int, int]) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    kernel, events, is_call = None, [], False
    for line in path.read_text().splitlines():
        if line.startswith("events:"):
            events = line.split()[1:]
        elif line.startswith("fn="):
            along_lines = re.search(r"sweep_lines<\d, [\w:]*?(\w+)[<(]", line)
            by_items = r"Queue::(?:run<(?:\w+::ByFaces<)?|add_up<\d, )[\w:]*?(\w+)[<(]"
            kernel = along_lines or re.search(by_items, line)
        elif kernel and line.startswith("0x") and not is_call:
            address, *numbers = line.split()
            seen = Counter(dict(zip(events, map(int, numbers), strict=False)))
            counts[kernel[1]]["operations"] += seen["Ir"] * operations.get(int(address, 16), 0)
            misses = seen["DLmr"] + seen["DLmw"] + seen["DLdmr"] + seen["DLdmw"]  # and write-backs
            counts[kernel[1]]["bytes"] += LINE * misses
        is_call = line.startswith("calls=")
    return counts


def count_per_item(words: list[object]) -> dict[str, tuple[float, float]]:
    """Bytes and operations, by kernel."""
    tool = """valgrind --tool=callgrind --callgrind-out-file=counts --dump-instr=yes --dump-line=no
        --compress-pos=no --compress-strings=no --simulate-wb=yes
        --D1=32768,8,64 --LL=262144,16,64"""
    options = "--threads 1 --profile --out . --overwrite".split()
    measure([*tool.split(), COUNTED, *words, *options], WORK / "counted", statuses=(0, 3))
    counts = read_counts(WORK / "counted/counts", operations_by_address())
    kernels = json.loads((WORK / "counted/summary.json").read_text())["profile"]["kernels"]
    return {
        name: (counts[name]["bytes"] / spent["items"], counts[name]["operations"] / spent["items"])
        for name, spent in kernels.items()
        if spent["items"]
    }


def rooflines(options: Namespace) -> Iterator[str]:
    bandwidth, peak = machine_limits()
    yield f"this machine: {bandwidth / 1e9:.1f} GB/s, {peak / 1e9:.0f} Gflop/s"
    fluid = ["--density", 1, "--viscosity", 0]
    cases: list[tuple[Sequence[object], Sequence[object], Sequence[object]]] = [
        (
            "wing onera-m6 --mach 0.84 --alpha 3".split(),
            ["--resolution=10", "--max-iterations=5"],
            [],
        ),
        (["car", "ahmed"], ["--resolution=40", "--max-iterations=1"], ["--max-iterations=30"]),
        (
            ["deck", "great-belt", "--model", "none"],
            ["--grid=129x65", "--time=0.01"],
            ["--grid=513x257", "--time=0.1"],
        ),
        (["piv", *fluid], [plane_file(256)], [plane_file(1024)]),
    ]
    for words, small, large in cases:
        per_item = count_per_item([*words, *small])
        timed = [*words, *large, "--device=cpu", "--threads", options.cores, "--profile"]
        summary = run_fudo(timed, runs=1, statuses=(0, 3))[1]
        kernels = summary["profile"]["kernels"]
        moved = sum(per_item.get(name, (0, 0))[0] * k["items"] for name, k in kernels.items())
        each = moved / summary["mesh"]["cells"] / summary["points"][0]["iterations"]
        yield (
            f"{words[0]}: {each:.0f} bytes a cell and iteration; modelled, not measured, a GPU "
            f"that reaches {MODEL_BANDWIDTH / 1e9:.0f} GB/s takes "
            f"{each / MODEL_BANDWIDTH * 1e9:.1f} ns"
        )
        total, covered = sum(spent["seconds"] for spent in kernels.values()), 0.0
        for name, spent in kernels.items():  # the slowest come first
            if covered > 0.8 * total:
                break
            covered += spent["seconds"]
            size, operations = per_item[name]
            share = max(size / bandwidth, operations / peak) * spent["items"] / spent["seconds"]
            yield (
                f"{words[0]}, {name}: {spent['seconds'] / total:.0%} of the kernels' time, "
                f"{size:.0f} bytes and {operations:.0f} operations an item, {share:.0%} of its "
                f"roofline (target 60%: {'met' if share >= 0.6 else 'MISSED'})"
            )
