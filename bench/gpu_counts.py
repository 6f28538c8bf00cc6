"""What can be known of the GPU build without a GPU."""

import json
import re
import shutil
import subprocess
from argparse import Namespace
from collections.abc import Iterator

from bench.measure import ROOT, WORK, measure
from bench.piv import plane_file


def registers() -> Iterator[str]:
    nvcc = shutil.which("nvcc") or shutil.which("/usr/local/cuda/bin/nvcc")
    if not nvcc:
        yield "registers: skipped, for want of nvcc"
        return
    flags = "-std=c++17 -O3 --extended-lambda -arch=sm_86 -cubin -Xptxas=-v -o /dev/null".split()
    build = [
        f"-I{ROOT / 'device'}",
        f"-I{ROOT / 'host'}",
        "-DON_GPU",
        "-DBUILD=gpu_single",
        "-DREAL=float",
    ]
    for source in sorted(ROOT.glob("device/*/*.cu")):
        done = subprocess.run(
            [nvcc, *flags, *build, source], capture_output=True, text=True, check=True
        )
        used = [int(count) for count in re.findall(r"Used (\d+) registers", done.stderr)]
        spilt = sum(int(count) for count in re.findall(r"(\d+) bytes spill stores", done.stderr))
        yield f"{source.stem}: up to {max(used)} registers, {spilt} bytes spilt"


def emulate(words: list[object], counted: str = "COUNTS") -> dict[str, int]:
    command = [ROOT / "build/emulated/fudo", *words, "--device=gpu", "--out=.", "--overwrite"]
    folder = WORK / "emulated"
    measure(command, folder, {f"FUDO_EMULATOR_{counted}": "1"}, statuses=(0, 3))
    counts = {key: int(n) for key, n in re.findall(r"(\w+)=(\d+)", (folder / "log").read_text())}
    point = json.loads((folder / "summary.json").read_text())["points"][0]
    return {**counts, "iterations": point["iterations"]}


def difference(case: str, lengths: tuple[float, float], counted: str) -> dict[str, float]:
    """For each iteration that the longer run has more."""
    first, second = (emulate([*case.split(), length], counted) for length in lengths)
    iterations = second["iterations"] - first["iterations"]
    return {key: (second[key] - first[key]) / iterations for key in first}


def per_iteration() -> Iterator[str]:
    """Loads are slow to count, and so are those of a smaller mesh."""
    piv = f"piv {plane_file(128)} --density 1 --viscosity 0"
    for name, case, smaller in (
        ("airfoil", "wing naca0012", ""),
        ("M6", "wing onera-m6", "--resolution 10"),
        ("viscous M6", "wing onera-m6 --reynolds 1e7 --resolution 13", "--resolution 6"),
        ("Ahmed body", "car ahmed", "--resolution 32"),
        ("deck", "deck cylinder --frames 1", "--grid 65x33"),
        ("piv", piv, ""),
    ):
        limit = "--time" if name == "deck" else "--max-iterations"
        lengths = {"deck": (0.1, 0.2), "piv": (1, 3)}.get(name, (5, 10))
        each = difference(f"{case} {limit}", lengths, "COUNTS")
        loads = difference(f"{case} {smaller} {limit}", lengths, "LOADS")
        yield (
            f"{name}, an iteration: {each['nodes']:.0f} kernels, {each['launches']:.1f} launches, "
            f"{each['waits']:.1f} waits, {each['bytes_up']:.0f} bytes up; "
            f"{loads['bytes_asked'] / loads['bytes_fetched']:.0%} of the fetched bytes are used"
        )


def batch_threads() -> Iterator[str]:
    """The mean threads at work, but for the grids in one block, times the streams of a batch."""
    for case, streams, names in (
        ("wing naca0012 --max-iterations 5", 16, ("find_residuals", "relax")),
        ("deck great-belt --model none --frames 1 --time 0.01", 6, ("find_fluxes", "relax_lines")),
    ):
        words = case.split()
        emulate([*words, "--profile"])
        kernels = json.loads((WORK / "emulated/summary.json").read_text())["profile"]["kernels"]
        for name in names:
            threads = streams * kernels[name]["items"] / kernels[name]["calls"]
            yield f"{words[0]}, {streams} points, {name}: {threads:.0f} threads (target 50000)"


def counts(options: Namespace) -> Iterator[str]:
    yield from registers()
    yield from per_iteration()
    yield from batch_threads()
