"""Finds the programs that fudo is compared with, or fetches them from conda-forge."""

import os
import shutil
import subprocess
from pathlib import Path

from bench.measure import WORK


def find_program(name: str, package: str) -> Path:
    if program := shutil.which(name):
        return Path(program)
    prefix = WORK / package.split("=")[0]
    if not (prefix / "bin" / name).exists():
        if not shutil.which("micromamba"):
            raise SystemExit(f"{name} was not found: put it on PATH, or install micromamba")
        fetch = ["micromamba", "create", "-qy", "-p", str(prefix), "-c", "conda-forge", package]
        subprocess.run(fetch, check=True)
    return prefix / "bin" / name


def peer_environment(program: Path) -> dict[str, str]:
    return {
        "PATH": f"{program.parent}:{os.environ['PATH']}",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }


def mpirun(cores: int) -> list[object]:
    return ["mpirun", "-n", cores]
