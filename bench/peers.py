"""Finds the programs that fudo is compared with, or fetches them from conda-forge."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from bench.measure import WORK, Cost, measure


def find_program(name: str, package: str) -> Path:
    if program := shutil.which(name):
        return Path(program)
    prefix = WORK / package.split("=")[0]
    if not (prefix / "bin" / name).exists():
        if not shutil.which("micromamba"):
            raise SystemExit(
                f"{name} was not found: put it on PATH, or install micromamba, "
                f"with which this fetches {package} from conda-forge"
            )
        fetch = ["micromamba", "create", "-qy", "-p", str(prefix), "-c", "conda-forge", package]
        subprocess.run(fetch, check=True)
    return prefix / "bin" / name


def peer_environment(program: Path) -> dict[str, str]:
    return {
        "PATH": f"{program.parent}:{os.environ['PATH']}",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }


class OpenFoamCase:
    """A fresh copy of a case in bench/openfoam. `program` is any of OpenFOAM's, if it is known.

    conda-forge's build runs on one core, so the suites divide its time by the number of cores.
    """

    def __init__(self, name: str, program: Path | None) -> None:
        program = program or find_program("pimpleFoam", "openfoam=2412")
        self.folder = WORK / name
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(Path(__file__).parent / "openfoam" / name, self.folder)
        self.env = {**peer_environment(program), "PWD": str(self.folder)}
        self.prefix = prefix = program.parents[1]
        in_conda = (prefix / "conda-meta").exists()
        self.inside = ["micromamba", "run", "-p", str(prefix)] if in_conda else []

    def edit(self, name: str, old: str, new: str) -> None:
        path = self.folder / name
        path.write_text(path.read_text().replace(old, new))

    def run(self, step: str) -> Cost:
        return measure([*self.inside, *step.split()], self.folder, self.env)

    def log(self) -> str:
        """Of the last step."""
        return (self.folder / "log").read_text()

    def version(self) -> str:
        return str(re.findall(r"Version:\s*(\S+)", self.log())[0])

    def clock(self) -> list[float]:
        """The solver's seconds after each iteration."""
        return [float(text) for text in re.findall(r"ExecutionTime = (\S+)", self.log())]


def mpirun(cores: int) -> list[object]:
    return ["mpirun", "-n", cores]
