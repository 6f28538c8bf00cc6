"""Runs the command as a user does, and reads what it leaves."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("FUDO_BUILD", "build")
FUDO = BUILD / "fudo"
IS_SANITIZED = BUILD.name == "sanitized"
EMULATED = ROOT / "build/emulated/fudo"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="../shared is not here")


class Run:
    def __init__(self, folder, *words, program=None, env=None, status=0, out="out", fresh=True):
        """If `fresh`, it overwrites what the test's last run left, unless that has a checkpoint."""
        if (
            fresh
            and out
            and (Path(folder) / out / "summary.json").is_file()
            and "--resume" not in words
        ):
            words = *words, "--overwrite"
        if program and words[0] in ("wing", "car", "deck", "piv") and "--device" not in words:
            words = words[0], "--device", "prefer-gpu", *words[1:]  # however small the case
        command = [program or FUDO, *map(str, words), *(["--out", out] if out else [])]
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
        )
        self.stdout, self.stderr, self.status = done.stdout, done.stderr, done.returncode
        assert self.status in np.atleast_1d(status), done.stdout + done.stderr
        self.out = Path(folder) / (out or "")
        if (self.out / "summary.json").is_file():
            self.summary = json.loads((self.out / "summary.json").read_text())
            self.points = self.summary["points"]
            self.point = self.points[0] if self.points else None

    def table(self, key, point=0):
        return np.genfromtxt(self.out / self.points[point][key], delimiter=",", names=True)

    def forces(self):
        return [self.point[key] for key in ("cl", "cd", "cm")]


def naca_points(count=41, thickness=0.12, camber=0.02, closed=True):
    """Upper and lower sides, each from nose to tail."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    last = 0.1036 if closed else 0.1015
    half = (
        5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - last * x**4)
    )
    mean = 4 * camber * x * (1 - x)
    return np.c_[x, mean + half].round(6), np.c_[x, mean - half].round(6)


def selig(upper, lower):
    return np.vstack([upper[::-1], lower[1:]])


def rows(points, separator=" "):
    return "".join(separator.join(f"{v:.6f}" for v in point) + "\n" for point in points)


def plank(span=(-1, 1)):
    """Triangles of a closed rectangular wing of unit chord, with its span along y."""
    upper, lower = naca_points(13)
    ring = selig(upper, lower)
    left, right = (np.insert(ring, 1, y, axis=1) for y in span)
    triangles = []
    for i in range(len(ring) - 1):
        triangles += [[left[i], left[i + 1], right[i]], [right[i], left[i + 1], right[i + 1]]]
    for end in (left, right):
        for i in range(len(upper) - 1):
            triangles += [[end[i], end[i + 1], end[-1 - i]], [end[-1 - i], end[i + 1], end[-2 - i]]]
    return np.array(triangles, dtype=np.float32)


def binary_stl(triangles, title=b""):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *t.ravel(), 0) for t in triangles)
    return title.ljust(80) + struct.pack("<I", len(triangles)) + facets


def ascii_stl(triangles):
    lines = ["solid wing"]
    for triangle in triangles:
        vertices = ["  vertex " + " ".join(repr(float(v)) for v in corner) for corner in triangle]
        lines += ["facet normal 0 0 0", " outer loop", *vertices, " endloop", "endfacet"]
    return "\n".join([*lines, "endsolid wing", ""])
