"""Wall-clock time and peak memory of whole commands."""

import json
import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build/bench"


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float = 0  # of all threads


def measure(
    command: Sequence[object],
    folder: Path,
    env: Mapping[str, str] | None = None,
    statuses: Sequence[int] = (0,),
) -> Cost:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "log").open("w") as log:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M %U %S", "-o", "usage", *map(str, command)],
            cwd=folder,
            env={**os.environ, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    seconds = time.perf_counter() - start
    if done.returncode not in statuses:
        raise SystemExit(f"{command[0]} failed; see {folder / 'log'}")
    kilobytes, user, system = map(float, (folder / "usage").read_text().split()[-3:])
    return Cost(seconds, kilobytes / 1024, user + system)


def run_fudo(
    words: Sequence[object],
    build: str = "build",
    runs: int = 3,
    statuses: Sequence[int] = (0,),
    launcher: Sequence[object] = (),
    folder: Path = WORK / "fudo",
) -> tuple[Cost, Any]:
    """The run of the median time, and its summary."""
    command = [*launcher, ROOT / build / "fudo", *words, "--out", ".", "--overwrite"]

    def attempt() -> tuple[Cost, Any]:
        cost = measure(command, folder, statuses=statuses)
        return cost, json.loads((folder / "summary.json").read_text())

    return sorted((attempt() for _ in range(runs)), key=lambda run: run[0])[runs // 2]


def spread(seconds: Sequence[float]) -> str:
    least, most = min(seconds), max(seconds)
    return f"{median(seconds):.3g} s ({least:.3g} to {most:.3g} in {len(seconds)} runs)"


def verdict(ratio: float, target: float) -> str:
    return f"{ratio:.3g} times (target {target:g}: {'met' if ratio >= target else 'MISSED'})"


def at_most(name: str, value: float, target: float) -> str:
    return (
        f"{name}: {value:.3g} (target {target:g} at most: {'met' if value <= target else 'MISSED'})"
    )


def within(name: str, value: float, low: float, high: float) -> str:
    word = "met" if low <= value <= high else "MISSED"
    return f"{name}: {value:.4g} (target {low:.4g} to {high:.4g}: {word})"
