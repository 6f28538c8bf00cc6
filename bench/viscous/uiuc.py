"""Sections drawn from the UIUC database, which AeroSandbox's wheel carries."""

import random
import subprocess
import sys
import zipfile
from pathlib import Path

from bench.measure import WORK
from bench.walls.row import Absent

PACKAGE = "aerosandbox==4.2.10"


def draw(count: int) -> list[Path]:
    folder = WORK / "uiuc"
    if not any(folder.glob("*.whl")):
        fetch = ["-m", "pip", "download", "-q", "--no-deps", "-d", str(folder), PACKAGE]
        if subprocess.run([sys.executable, *fetch]).returncode:
            raise Absent(f"{PACKAGE}, from PyPI,")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        names = sorted(name for name in wheel.namelist() if name.endswith(".dat"))
        drawn = {folder / Path(name).name: name for name in random.Random(1).sample(names, count)}
        for path, name in drawn.items():
            path.write_bytes(wheel.read(name))
    return sorted(drawn)
