"""The small aircraft of meshes/uav.step in AVL, as a vortex lattice with a slender body."""

import contextlib
from pathlib import Path

import numpy as np
from optvl import OVLSolver

from bench.measure import WORK

HEAD = "uav\n0.1\n0 0 0\n0.6 0.25333 2.4\n0.525 0 0\n"
# By surface: its thickness, and each section's leading edge, chord and incidence.
SURFACES = {
    "wing": (0.12, "0.45 0 0.0326 0.3 2", "0.475 1.2 0.1157 0.2 2"),
    "tail": (0.09, "1.35 0 0.005 0.15 0", "1.35 0.35 0.005 0.15 0"),
    "fin": (0.09, "1.301 0 0.005 0.199 0", "1.356 0 0.28 0.13 0"),
}
BODY = "BODY\nfuselage\n40 1\nBFILE\nfuselage.dat\n"
STATIONS = [0, 0.015, 0.061, 0.135, 0.234, 0.355, 0.641, 0.796, 0.949, 1.096, 1.231, 1.5, 1.56]
RADII = [0, 0.0235, 0.045, 0.063, 0.0755, 0.08, 0.08, 0.074, 0.0544, 0.0355, 0.03, 0.02, 0]
NAMES = {
    "cl_alpha": "dCL/dalpha",
    "cm_alpha": "dCm/dalpha",
    "cl_q": "dCL/dq'",
    "cm_q": "dCm/dq'",
    "cs_beta": "dCY/dbeta",
    "c_roll_beta": "dCl'/dbeta",
    "c_yaw_beta": "dCn'/dbeta",
    "c_roll_p": "dCl'/dp'",
    "c_yaw_p": "dCn'/dp'",
    "c_roll_r": "dCl'/dr'",
    "c_yaw_r": "dCn'/dr'",
    "neutral_point": "neutral point",
}


def surface(name: str, is_thick: bool) -> str:
    """The tail and the fin are one component, or AVL would weaken the one as the other's end plate.

    CLAF is AVL's factor for the lift slope of a thick section.
    """
    thickness, *sections = SURFACES[name]
    more = "NACA\n2412\n" * (name == "wing") + f"CLAF\n{1 + 0.77 * thickness * is_thick}\n"
    head = f"SURFACE\n{name}\n12 1 24 1\nCOMPONENT\n{1 + (name != 'wing')}\n"
    return (
        head
        + "YDUPLICATE\n0\n" * (name != "fin")
        + "".join(f"SECTION\n{s}\n{more}" for s in sections)
    )


def derivatives(alpha: float, is_thick: bool, has_body: bool) -> dict[str, float]:
    WORK.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(WORK):
        Path("uav.avl").write_text(
            HEAD + "".join(surface(name, is_thick) for name in SURFACES) + BODY * has_body
        )
        x = 0.78 * (1 - np.cos(np.linspace(0, np.pi, 60)))
        radius = np.interp(x, STATIONS, RADII)
        outline = np.c_[np.r_[x[::-1], x[1:]], np.r_[radius[::-1], -radius[1:]]]
        np.savetxt("fuselage.dat", outline, fmt="%.5f", header="fuselage", comments="")
        solver = OVLSolver(geo_file="uav.avl")
        solver.set_variable("alpha", alpha)
        solver.execute_run()
        found = solver.get_stab_derivs()
    return {ours: float(found[theirs]) for ours, theirs in NAMES.items()}
