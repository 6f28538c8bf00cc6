"""Friction, forces and pressures beside theory, other codes and tunnels, as a Markdown table."""

import re
import subprocess
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.cut_cell import shock_between
from bench.su2 import structured
from bench.viscous import uiuc
from bench.viscous.cases import (
    NACA0012_AT_0,
    NACA0012_AT_10,
    NOT_CONVERGED,
    ONERA_M6,
    RAE2822,
    Case,
)
from bench.walls.row import Failed, Row, Site
from bench.walls.suite import run_rows

COLUMNS = "row", "quantity", "value", "target", "tolerance", "verdict", "cells", "seconds"
PLATE = "wing --boundary wall=wall --mach 0.2 --temperature 300 --ref-length 1 --ref-area 2"
THREE_ELEMENT = Case(
    "wing public/viscous/three-element/crmhl-three-element.dat --mach 0.2 --alpha 16"
    " --reynolds 5e6 --ref-length 1 --ref-area 1",
    {"cl": (3.803, 0.03), "cd": (0.0605, 0.1)},
)
DLR_F4 = Case(
    "wing public/dlr-f4/dlr-f4.obj.gz --symmetry y --mach 0.75 --target-cl 0.5 --reynolds 3e6"
    " --ref-area 0.0727 --ref-length 0.1412",
    {"cd": (0.0286, 0.1)},
)
SD7037 = "public/airfoils/sd7037.dat"
M6_STATIONS = 0.2, 0.44, 0.65, 0.8, 0.9, 0.96, 0.99


def line(*cells: object) -> str:
    return " | ".join(map(str, cells))


def met(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


class Run:
    """One point, and the table's lines about it. One that has not converged misses its targets."""

    def __init__(self, site: Site, command: str, *more: object) -> None:
        words = [*site.words(command), *more, "--threads", site.options.cores]
        self.cost, self.summary = site.timed(words, statuses=(0, NOT_CONVERGED))
        self.point = self.summary["points"][0]
        self.effort = line(f"{self.point['cells']:,}", f"{self.cost.seconds:.1f}")

    def note(self, quantity: str, value: float) -> str:
        return line(quantity, f"{value:.5g}", "", "", "", self.effort)

    def check(
        self, quantity: str, value: float, target: float, most: float, is_share: bool = True
    ) -> str:
        error = value / target - 1 if is_share else value - target
        shown = f"{value:.5g} ({error:+.1%})" if is_share else f"{value:.5g} ({error:+.1g})"
        verdict = met(abs(error) <= most) if self.point["converged"] else "MISSED: not converged"
        tolerance = f"{100 * most:g}%" if is_share else f"{most:g}"
        return line(quantity, shown, f"{target:.5g}", tolerance, verdict, self.effort)

    def forces(self, case: Case, suffix: str = "") -> Iterator[str]:
        for key, target in case.targets.items():
            yield self.check(key.upper() + suffix, self.point[key], *target)


def forces(case: Case, more: str, site: Site) -> Iterator[str]:
    return Run(site, f"{case.command} {more}").forces(case)


def laminar_plate(site: Site) -> Iterator[str]:
    """Of length 2, behind a strip of symmetry plane."""
    x = np.r_[-structured.geometric(0.002, 2, 24)[:0:-1], structured.geometric(0.002, 2, 80)]
    points = np.stack(np.meshgrid(x, structured.geometric(4e-5, 2, 80), indexing="ij"), axis=-1)
    patches: dict[str, list[Any]] = {
        "wall": [np.s_[24:, 0]],
        "symmetry": [np.s_[:25, 0]],
        "farfield": [0, -1, np.s_[:, -1]],
    }
    structured.write(site.folder / "plate.su2", points, patches)
    run = Run(site, f"{PLATE} --model laminar --reynolds 1e6 --mesh", site.folder / "plate.su2")
    wall = site.wall()
    blasius = (wall["cf"] * np.sqrt(1e6 * wall["x"]))[abs(wall["x"] - 1) < 0.75]
    worst = blasius[abs(blasius - 0.664).argmax()]
    yield run.check("Cf √Re, at its worst from x = 0.25 to 1.75", worst, 0.664, 0.01)


def turbulent_plate(model: str, site: Site) -> Iterator[str]:
    mesh = "public/viscous/plate/mesh_flatplate_turb_137x97.su2.gz"
    run = Run(site, f"{PLATE} --model {model} --reynolds 5e6 --mesh {mesh}")
    wall = np.sort(site.wall(), order="x")
    cf = "Cf at x = 0.97", float(np.interp(0.97, wall["x"], wall["cf"]))
    yield run.check(*cf, 0.0027055, 0.01) if model == "sa" else run.note(*cf)


def double(case: Case, site: Site) -> Iterator[str]:
    single = Run(site, case.command).point["cd"]
    run = Run(site, f"{case.command} --precision double")
    yield from run.forces(case)
    yield run.check("CD, beside single precision's", run.point["cd"], single, 1e-4, is_share=False)


def rae2822(site: Site) -> Iterator[str]:
    run = Run(site, RAE2822.command)
    yield from run.forces(RAE2822)
    shock = shock_between((site.wall()["x"], site.wall()["cp"]), 0.4, 0.8)
    yield run.check("shock's x/c", shock, 0.55, 0.03, is_share=False)


def xfoil_drag(shape: object, reynolds: float, alpha: float, folder: Path) -> float:
    """With free transition at an Ncrit of 9. Debian's XFOIL crashes if it may not plot."""
    (folder / "shape.dat").write_bytes(Path(str(shape)).read_bytes())  # XFOIL cuts long paths
    script = f"load shape.dat\npane\noper\nvisc {reynolds}\nvpar\nn 9\n\niter 200\nalfa {alpha}\n"
    command = "xvfb-run", "-a", "xfoil"
    said = subprocess.run(
        command, input=f"{script}\nquit\n", cwd=folder, text=True, capture_output=True
    )
    if said.returncode or "VISCAL:  Convergence failed" in said.stdout:
        raise Failed(f"XFOIL gave no drag at {alpha} degrees")
    return float(re.findall(r"CD =\s*(\S+)", said.stdout)[-1])


def sd7037(alpha: float, site: Site) -> Iterator[str]:
    target = xfoil_drag(site.expanded(SD7037)[0], 2e5, alpha, site.folder)
    run = Run(site, f"wing {SD7037} --mach 0.1 --alpha {alpha} --reynolds 2e5 --transition free")
    yield run.check("CD, beside XFOIL's", run.point["cd"], target, 0.15)


def cp_errors(cut: Any, taps: Any) -> Any:
    """At each tap, whose columns are the station, its number, x/c, z/c and Cp."""
    nose = cut["x_over_c"].argmin()
    upper, lower = (
        np.interp(taps[:, 2], s["x_over_c"], s["cp"]) for s in (cut[nose::-1], cut[nose:])
    )
    return np.where(taps[:, 3] > 0, upper, lower) - taps[:, 4]


def onera_m6(site: Site) -> Iterator[str]:
    run = Run(site, f"{ONERA_M6.command} --sections {','.join(map(str, M6_STATIONS))}")
    yield from run.forces(ONERA_M6)
    rows = Path(str(site.expanded("public/measurements/onera_m6_cp.dat")[0])).read_text()
    taps = np.loadtxt([row for row in rows.splitlines() if re.match(r"\s*[-\d]", row)])
    cuts = np.genfromtxt(site.folder / "sections.csv", delimiter=",", names=True)
    for number, span in enumerate(M6_STATIONS, 1):
        errors = cp_errors(cuts[cuts["span_fraction"] == span], taps[taps[:, 0] == number])
        rms = np.sqrt(np.mean(errors**2))
        yield run.note(f"rms of Cp less the tunnel's, at {span:.0%} of the span", rms)


def dlr_f4(share: float, site: Site) -> Iterator[str]:
    """At that share of the default resolution."""
    more = []
    if share != 1:
        summary = site.run(f"{DLR_F4.command} --mesh-only")
        more = ["--resolution", share * summary["mesh"]["resolution"]]
    run = Run(site, DLR_F4.command, *more)
    yield from run.forces(DLR_F4, f" at resolution {run.summary['mesh']['resolution']:g}")
    yield run.note("peak memory, MB", round(run.cost.megabytes))
    yield run.note("bytes a cell", round(run.cost.megabytes * 2**20 / run.point["cells"]))


def database(site: Site) -> Iterator[str]:
    """Each angle is a run of its own, from the free stream."""
    cases = [(shape, alpha) for shape in uiuc.draw(50) for alpha in (0, 4, 8)]
    converged, seconds = 0, 0.0
    for shape, alpha in cases:
        name = f"{shape.stem} at {alpha}°"
        try:
            run = Run(site, f"wing --mach 0.15 --reynolds 3e6 --alpha {alpha}", shape)
        except Failed as failure:
            yield line(name, str(failure).splitlines()[0])
            continue
        converged, seconds = converged + run.point["converged"], seconds + run.cost.seconds
        if not run.point["converged"]:
            yield line(name, "not converged", "", "", "", run.effort)
    verdict = met(converged == len(cases))
    yield line("points that converge", converged, len(cases), "", verdict, "", f"{seconds:.0f}")


NACA0012 = {"naca0012/0": NACA0012_AT_0, "naca0012/10": NACA0012_AT_10}
ROWS: dict[str, Row] = {
    "plate/laminar": laminar_plate,
    **{f"plate/{model}": partial(turbulent_plate, model) for model in ("sa", "k-omega-sst")},
    **{
        f"{name}/{variant}": row
        for name, case in NACA0012.items()
        for variant, row in {
            "default": partial(forces, case, ""),
            "y-plus-50": partial(forces, case, "--y-plus 50"),
            "double": partial(double, case),
        }.items()
    },
    "rae2822": rae2822,
    "three-element": partial(forces, THREE_ELEMENT, ""),
    **{f"sd7037/{alpha}": partial(sd7037, alpha) for alpha in (0, 2, 4, 6)},
    "onera-m6": onera_m6,
    **{f"dlr-f4/{share}": partial(dlr_f4, share) for share in (0.5, 0.7, 1)},
    "uiuc": database,
}


def labelled(name: str, cells: str) -> str:
    return f"| {name} | {' '.join(cells.split())} |"


def viscous(options: Namespace) -> Iterator[str]:
    heading = f"| {line(*COLUMNS)} |", "|---" * len(COLUMNS) + "|"
    return run_rows("viscous", ROWS, options, labelled, heading)
