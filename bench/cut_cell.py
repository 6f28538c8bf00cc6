"""The tables of Sugaya, Tamaki and Imamura: the cut cell beside the immersed boundary."""

import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench.figures import Curves, draw
from bench.measure import WORK, run_fudo

WALLS = "projected", "immersed"


def shock_between(section: tuple[Any, Any], first: float, last: float) -> float:
    """The middle of the steepest rise in pressure on the upper side of a section."""
    x, cp = section
    nose = int(np.argmin(x))
    stations = np.linspace(0, 1, 2001)
    upper = np.interp(stations, x[nose::-1], cp[nose::-1])
    rise = np.where((stations > first) & (stations < last), np.gradient(upper), 0)
    steepest = stations[np.argmax(np.convolve(rise, np.ones(21), "same"))]
    near = abs(stations - steepest) < 0.03
    return float(np.average(stations[near], weights=np.maximum(rise[near], 0) ** 2))


def solve(case: str, wall: str, resolution: int, table: str) -> tuple[str, Any]:
    """The start of a row of the manual's table, and the pressures."""
    words = [*case.split(), "--wall", wall, "--resolution", resolution, "--tolerance", 2e-4]
    point = run_fudo(words, runs=1)[1]["points"][0]
    row = f"| {wall} | {resolution} | {point['cells']:,} | {point['cl']:.4f} | {point['cd']:.4f} |"
    return row, np.genfromtxt(WORK / "fudo" / point[table], delimiter=",", names=True)


def naca0012() -> Iterator[str]:
    panels: dict[str, Curves] = {}
    for wall in WALLS:
        curves = {}
        for resolution in 100, 200, 400:
            row, table = solve("wing naca0012 --mach 0.8 --alpha 1.25", wall, resolution, "csv")
            curves[str(resolution)] = table["x"], table["cp"]
            yield f"{row} {shock_between(curves[str(resolution)], 0.4, 0.9):.3f} |"
        panels[f"Cp, {wall}"] = curves
    draw("cut-cell-naca0012", "x / c", panels, style="-")


def measured_cp(path: Path, section: int) -> tuple[Any, Any]:
    rows = np.loadtxt([row for row in path.read_text().splitlines() if re.match(r"\s*[-\d]", row)])
    taps = rows[rows[:, 0] == section]
    return taps[:, 2], taps[:, 4]


def onera_m6(measurements: Path) -> Iterator[str]:
    case = "wing onera-m6 --mach 0.84 --alpha 3.06 --sections 0.44,0.8"
    curves: dict[float, dict[str, Any]] = {0.44: {}, 0.8: {}}
    for wall in WALLS:
        for resolution in 132, 265:
            row, table = solve(case, wall, resolution, "sections")
            for span, panel in curves.items():
                cut = table[table["span_fraction"] == span]
                panel[f"{wall}, {resolution}"] = cut["x_over_c"], cut["cp"]
            places = (
                shock_between(curves[span][f"{wall}, {resolution}"], first, last)
                for span, first, last in ((0.8, 0.1, 0.35), (0.8, 0.36, 0.7), (0.44, 0.4, 0.8))
            )
            yield row + "".join(f" {place:.3f} |" for place in places)
    if not measurements.exists():
        yield f"the ONERA M6's figure is not redrawn, for want of {measurements}"
        return
    for span, section in (0.44, 2), (0.8, 4):
        curves[span]["measured"] = measured_cp(measurements, section)
    panels = {f"Cp at {span:.0%} of the span": panel for span, panel in curves.items()}
    draw("cut-cell-onera-m6", "x / c", panels, style="-")


def tables(options: Namespace) -> Iterator[str]:
    yield from naca0012()
    yield from onera_m6(options.public / "measurements/onera_m6_cp.dat")
