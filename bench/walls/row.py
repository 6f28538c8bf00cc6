"""What a row has to work with: a folder of its own, the shapes, and words for its verdict."""

import shlex
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bench import bodies
from bench.measure import ROOT, Cost, run_fudo
from bench.stl import write_stl

WORST_NON_ORTHOGONALITY = 85  # degrees

DRIVAER = "car public/surfaces/drivaer_*.obj.gz"
DLR_F4 = "wing public/dlr-f4/dlr-f4.obj.gz --symmetry y"
UAV = "wing cases/uav/*.stl.gz --symmetry y"
WINGLET = "wing public/surfaces/wing_and_winglet.stl --symmetry z"
YF23 = "wing public/surfaces/yf23.stl --nose=+x --up=-z"


class Absent(Exception):
    """A shape that is no part of the project is not here."""


class Failed(Exception):
    """fudo gave no answer, or no valid mesh."""


@dataclass
class Site:
    folder: Path
    options: Namespace

    def expanded(self, word: str) -> Sequence[object]:
        """public/, cases/ and meshes/ start patterns of files; bodies/ names one of bodies.py."""
        public = self.options.public
        homes = {"public": public, "cases": public.parent / "cases", "meshes": ROOT / "meshes"}
        home, _, name = word.partition("/")
        if home == "bodies":
            write_stl(self.folder / f"{name}.stl", getattr(bodies, name)())
            return [self.folder / f"{name}.stl"]
        if home not in homes:
            return [word]
        if files := sorted(homes[home].resolve().glob(name)):
            return files
        raise Absent(homes[home] / name)

    def words(self, command: str) -> list[object]:
        return [each for word in command.split() for each in self.expanded(word)]

    def timed(
        self, words: Sequence[object], runs: int = 1, statuses: Sequence[int] = (0,)
    ) -> tuple[Cost, Any]:
        try:
            return run_fudo(words, runs=runs, statuses=statuses, folder=self.folder)
        except SystemExit:
            said = (self.folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
            raise Failed(f"{said}\n    {command_line(words)}") from None

    def run(self, command: str) -> Any:
        """The summary."""
        return self.timed(self.words(command))[1]

    def wall(self) -> Any:
        """The table of the last run."""
        return np.genfromtxt(self.folder / "wall.csv", delimiter=",", names=True)


Row = Callable[[Site], Iterator[str]]


def command_line(words: Sequence[object], program: Path = ROOT / "build/fudo") -> str:
    return shlex.join(map(str, [program, *words]))


def target(wanted: str, is_met: bool) -> str:
    return f"(target {wanted}: {'met' if is_met else 'MISSED'})"


def mesh_faults(mesh: Any) -> list[str]:
    """Of a summary's `mesh`."""
    is_sound = {
        "least_volume": mesh["least_volume"] > 0,
        "worst_closure": mesh["worst_closure"] < 1e-8,
        "worst_non_orthogonality": mesh["worst_non_orthogonality"] < WORST_NON_ORTHOGONALITY,
        "wall_area": mesh["wall_area"] > 0,
    }
    return [f"{key} is {mesh[key]:.4g}" for key, holds in is_sound.items() if not holds]
