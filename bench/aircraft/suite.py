"""Each row of the aircraft's validation."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench import bodies
from bench.aircraft import avl
from bench.measure import ROOT, WORK, run_fudo, within
from bench.stl import write_stl

UAV = ROOT / "meshes/uav.step", "--mach", 0.1
CHORD = 0.25333
SHARES = {
    "cl_alpha": 10,
    "c_roll_p": 10,
    "cm_q": 20,
    "cs_beta": 20,
    "c_roll_beta": 20,
    "c_yaw_beta": 20,
    "c_yaw_r": 20,
}


def solve(*words: object) -> Any:
    return run_fudo(["wing", *words], runs=1)[1]["points"][0]


def saved(triangles: Any) -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    write_stl(WORK / "body.stl", triangles)
    return WORK / "body.stl"


def near(name: str, value: float, reference: float, percent: float) -> str:
    return within(
        f"{name}, {value:.5g}, % from {reference:.5g}",
        100 * (value / reference - 1),
        -percent,
        percent,
    )


def cad(options: Namespace) -> Iterator[str]:
    for drawn, faceted, words in (
        (
            "surfaces/AileM6_with_sharp_TE.stp",
            "surfaces/onera_m6.stl",
            "--symmetry y --mach 0.84 --alpha 3.06",
        ),
        ("dlr-f4/dlr-f4.iges", "dlr-f4/dlr-f4.obj.gz", "--mach 0.75"),
    ):
        if not (options.public / drawn).exists():
            yield f"{drawn}: skipped, since {options.public} lacks it"
            continue
        ours, theirs = (solve(options.public / name, *words.split()) for name in (drawn, faceted))
        yield from (near(f"{drawn}, {key}", ours[key], theirs[key], 0.5) for key in ("cl", "cd"))


def drag_by_cause() -> Iterator[str]:
    point = solve(saved(bodies.elliptic_wing()), "--symmetry", "y", "--mach", 0.2, "--alpha", 4)
    yield within("elliptic wing, span efficiency", point["span_efficiency"], 0.97, 1.01)
    yield within("elliptic wing, wave drag", point["cd_wave"], 0, 1e-4)
    loads = np.genfromtxt(WORK / "fudo/loads.csv", delimiter=",", names=True)
    off = loads["lift"] / loads["lift"][0] - np.sqrt(1 - (loads["span"] / 4) ** 2)
    yield within("elliptic wing, loading off an ellipse", float(np.abs(off).max()), 0, 0.03)
    lift = np.sum(loads["lift"] * loads["width"]) / (0.7 * 101325 * 0.2**2 * 4)
    yield near("elliptic wing, integrated lift", float(lift), point["cl"], 0.5)
    for alpha in 0, 1.25:
        half, fine = (
            solve("naca0012", "--mach", 0.8, "--alpha", alpha, "--resolution", n)
            for n in (100, 800)
        )
        yield near(f"NACA 0012 at {alpha}, wave drag", half["cd_wave"], fine["cd"], 3)
    words = (
        saved(bodies.sears_haack()),
        *"--mach 1.5 --symmetry y --ref-length 10 --ref-area 0.3927".split(),
    )
    yield near(
        "Sears-Haack, wave drag",
        solve(*words)["cd_wave"],
        solve(*words, "--resolution", 300)["cd"],
        3,
    )


def stability() -> Iterator[str]:
    cost, summary = run_fudo(
        ["wing", *UAV, "--alpha", 2, "--stability", "--ref-point", "0.525,0,0"], runs=1
    )
    point = summary["points"][0]
    ours = {**point["derivatives"], "neutral_point": point["neutral_point"]}
    ours["cs_beta"] -= point["cd"]  # AVL's side force is on the body's axis
    theirs = avl.derivatives(2, is_thick=False, has_body=True)
    yield near("aircraft, area", summary["reference"]["area"], 0.6, 1)
    yield within("aircraft, minutes for its derivatives", cost.seconds / 60, 0, 3)
    yield from (
        near(f"aircraft, {key}", ours[key], theirs[key], share) for key, share in SHARES.items()
    )
    yield within(
        f"aircraft, neutral point {ours['neutral_point']:.4f}, % of the chord from AVL's",
        100 * (ours["neutral_point"] - theirs["neutral_point"]) / CHORD,
        -4,
        4,
    )
    for is_thick, has_body in (False, False), (True, True):
        found = avl.derivatives(2, is_thick, has_body)
        yield f"AVL, {is_thick=}, {has_body=}: " + ", ".join(
            f"{k} {v:.4g}" for k, v in found.items()
        )


def trim_and_thrust() -> Iterator[str]:
    words = "--symmetry y --control elevator=tail:0.7 --trim elevator --target-cl 0.6".split()
    yield within("aircraft, trimmed CM", solve(*UAV, *words)["cm"], -0.001, 0.001)
    wind, load = 0.1 * 340.294, 1  # the second is the thrust over q and the disk's area
    thrust = load * 0.7 * 101325 * 0.1**2 * np.pi / 4 * 2**2
    words = f"--symmetry y --mach 0.1 --resolution 4 --propeller=-20:0:0:2:{thrust}".split()
    speed = solve(saved(bodies.sears_haack()), *words, "--ref-length", 1)["propellers"][0]["speed"]
    yield near("disk, speed added", speed - wind, wind * ((1 + load) ** 0.5 - 1) / 2, 3)


def aircraft(options: Namespace) -> Iterator[str]:
    for rows in cad(options), drag_by_cause(), stability(), trim_and_thrust():
        yield from rows
