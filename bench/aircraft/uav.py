"""Draws meshes/uav.step, when it is run as a module."""

import re
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from scipy.interpolate import PchipInterpolator

from bench.aircraft.avl import RADII, STATIONS
from bench.measure import ROOT

Section = tuple[float, float, float, float]

# By surface: its thickness, camber and incidence, and each section's leading edge and chord.
SURFACES: dict[str, tuple[float, float, float, list[Section]]] = {
    "wing": (
        0.12,
        0.02,
        2,
        [(0.475, -1.2, 0.1157, 0.2), (0.45, 0, 0.0326, 0.3), (0.475, 1.2, 0.1157, 0.2)],
    ),
    "tail": (0.09, 0, 0, [(1.35, -0.35, 0.005, 0.15), (1.35, 0.35, 0.005, 0.15)]),
    "fin": (0.09, 0, 0, [(1.3, 0, 0, 0.2), (1.356, 0, 0.28, 0.13)]),
}


def naca_sides(thickness: float, camber: float, count: int) -> tuple[Any, Any]:
    """As x + i z, from nose to tail, with the most camber at 40%."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 5 * thickness * (0.2969 * x**0.5 + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x))
    mean = camber * (1 - ((x - 0.4) / np.where(x < 0.4, 0.4, 0.6)) ** 2)
    return x + 1j * (mean + half), x + 1j * (mean - half)


def add_section(cad: Any, name: str, section: Section) -> int:
    thickness, camber, incidence, _ = SURFACES[name]
    *nose, chord = section
    upper, lower = naca_sides(thickness, camber, 25)
    ring = np.r_[upper[::-1], lower[1:-1]] * chord * np.exp(-1j * np.radians(incidence))
    across = np.eye(3)[1 if name == "fin" else 2]
    tags = [cad.addPoint(*1000 * (nose + at.real * np.eye(3)[0] + at.imag * across)) for at in ring]
    return int(cad.addWire([cad.addSpline(tags[:25]), cad.addSpline([*tags[24:], tags[0]])]))


def draw_aircraft(path: Path) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    cad = gmsh.model.occ
    for name, (*_, sections) in SURFACES.items():
        cad.addThruSections([add_section(cad, name, at) for at in sections], makeRuled=True)
    x = 0.78 * (1 - np.cos(np.linspace(0, np.pi, 41)))
    radius = np.sqrt(np.maximum(PchipInterpolator(STATIONS, np.square(RADII))(x), 0)).round(6)
    tags = [cad.addPoint(1000 * a, 0, -1000 * b) for a, b in zip(x, radius, strict=True)]
    side = cad.addCurveLoop([cad.addSpline(tags), cad.addLine(tags[-1], tags[0])])
    cad.revolve([(2, cad.addPlaneSurface([side]))], 0, 0, 0, 1, 0, 0, 2 * np.pi)
    cad.synchronize()
    gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 1)
    gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
    gmsh.model.setVisibility(gmsh.model.getEntities(3), 1)
    gmsh.write(str(path))
    gmsh.finalize()
    names = iter(["uav", *SURFACES, "fuselage"])
    text = re.sub(
        r"PRODUCT\(\s*'[^']*',\s*'[^']*'",
        lambda _: "PRODUCT('{0}','{0}'".format(next(names)),
        path.read_text(),
    )
    path.write_text(
        re.sub(
            r"FILE_NAME\(.*?\);", "FILE_NAME('uav','',(''),(''),'','','');", text, flags=re.DOTALL
        )
    )


if __name__ == "__main__":
    draw_aircraft(ROOT / "meshes/uav.step")
