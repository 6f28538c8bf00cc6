"""Wall pressures and forces beside theory, and how far they move with the resolution."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from bench.bodies import cosine_spaced, sears_haack_radius
from bench.walls.row import DLR_F4, DRIVAER, UAV, WINGLET, YF23, Row, Site, target

SEARS_HAACK = "wing bodies/sears_haack --symmetry y"
SPHEROID = "wing bodies/spheroid --symmetry y"
ELLIPTIC_WING = "wing bodies/elliptic_wing --symmetry y"
SMOOTH = {
    "wing-body": "wing wing-body --resolution 40",
    "onera-m6": "wing onera-m6",
    "elliptic-wing": ELLIPTIC_WING,
    "sears-haack": SEARS_HAACK,
    "spheroid": SPHEROID,
    "pointed-cone": "wing cases/pointed_cone.stl.gz --symmetry y",
    "uav": UAV,
    "winglet": WINGLET,
    "yf23": YF23,
    "dlr-f4": DLR_F4,
}
TAYLOR_MACCOLL_CP = 0.1045  # on a cone of 10 degrees at Mach 2


def place(face: Any) -> str:
    return f"({face['x']:.4g}, {face['y']:.4g}, {face['z']:.4g})"


def peak(command: str, site: Site) -> Iterator[str]:
    """The stagnation Cp at Mach 0.2 is 1.01."""
    site.run(f"{command} --mach 0.2 --alpha 2")
    wall = site.wall()
    cp = wall["cp"]
    yield (
        f"Cp from {cp.min():.2f} to {cp.max():.3f}, at {place(wall[cp.argmax()])} "
        f"{target('at most 1.06', cp.max() <= 1.06)}"
    )


def potential_cp(x: Any, mach: float) -> Any:
    """On the Sears-Haack body, by von Karman's line of sources and Goethert's rule.

    The radius R is scaled by b = sqrt(1 - M^2), and Cp is that body's over b^2. Sources of
    strength 4 pi q, at a distance d, make its wall a streamline if sum q (x - s) / d = R^2 / 2.
    q is the slope of the section's area times an even polynomial, fitted by least squares.
    """
    ends, beta = 10 * cosine_spaced(4000), np.sqrt(1 - mach**2)
    radius, behind = beta * sears_haack_radius(x), x[:, None] - (ends[1:] + ends[:-1]) / 2
    distance = np.hypot(behind, radius[:, None])
    modes = np.diff([sears_haack_radius(ends) ** 2 * (ends / 5 - 1) ** (2 * k) for k in range(6)]).T
    q = modes @ np.linalg.lstsq(behind / distance @ modes, radius**2 / 2, rcond=None)[0]
    u, v = behind / distance**3 @ q, radius[:, None] / distance**3 @ q
    return (1 - (1 + u) ** 2 - v**2) / beta**2


def sears_haack(site: Site) -> Iterator[str]:
    site.run(f"{SEARS_HAACK} --mach 0.2")
    wall, stations = site.wall(), np.linspace(0.2, 9.8, 400)
    middle = wall[abs(wall["x"] - 5) < 4]
    theory = potential_cp(stations, 0.2)
    error = abs(middle["cp"] - np.interp(middle["x"], stations, theory))
    yield (
        f"over the middle 80%, where theory's Cp falls to {theory.min():.3f}, it is off by up to "
        f"{error.max():.4f}, at {place(middle[error.argmax()])} "
        f"{target('0.02', error.max() <= 0.02)}"
    )


def cone(resolution: int, site: Site) -> Iterator[str]:
    summary = site.run(f"wing bodies/cone --symmetry y --mach 2 --resolution {resolution}")
    wall = site.wall()
    side = wall[(wall["x"] > 0.1) & (wall["x"] < 1 - 1e-5)]
    error = abs(side["cp"] / TAYLOR_MACCOLL_CP - 1)
    yield (
        f"aft of 10%, Cp is off Taylor and Maccoll's by up to {error.max():.1%}, at "
        f"{place(side[error.argmax()])}; {np.sum(error > 0.05)} of {len(side)} faces are over "
        f"{target('5%', error.max() <= 0.05)}"
    )
    warned = re.search(r"(\d+) oscillating cells", " ".join(summary["warnings"]))
    share = int(warned[1]) / summary["mesh"]["cells"] if warned else 0
    amount = f"{share:.1%}" if warned else "under 0.2%"  # below which fudo does not say
    yield f"{amount} of the cells are at first order {target('under 5%', share < 0.05)}"


def false_drag(command: str, most: float, site: Site) -> Iterator[str]:
    cd = site.run(command)["points"][0]["cd"]
    yield f"CD {cd:.5f} {target(f'under {most}', abs(cd) < most)}"


def span_efficiency(site: Site) -> Iterator[str]:
    point = site.run(f"{ELLIPTIC_WING} --mach 0.2 --alpha 4")["points"][0]
    efficiency = point["cl"] ** 2 / (np.pi * 8 * point["cd"])
    yield (
        f"CL {point['cl']:.4f}, CD {point['cd']:.5f}, span efficiency {efficiency:.3f} "
        f"{target('0.92 to 1.03', 0.92 <= efficiency <= 1.03)}"
    )


def drivaer_spread(site: Site) -> Iterator[str]:
    points = [site.run(f"{DRIVAER} --resolution {size}")["points"][0] for size in (62, 64, 66)]
    for key, most in ("cd", 0.006), ("cs", 0.01):
        values = [point[key] for point in points]
        yield (
            f"{key.upper()} {', '.join(f'{value:.4f}' for value in values)} at 62, 64 and 66: "
            f"a spread of {np.ptp(values):.4f} {target(str(most), np.ptp(values) <= most)}"
        )


def ahmed_change(site: Site) -> Iterator[str]:
    coarse, fine = (site.run(f"car ahmed --resolution {r}")["points"][0]["cd"] for r in (96, 144))
    change = fine / coarse - 1
    yield (
        f"CD {coarse:.4f} at 96 and {fine:.4f} at 144, {change:+.1%} "
        f"{target('under 2%', abs(change) < 0.02)}"
    )


ROWS: dict[str, Row] = {
    **{f"peak/{name}": partial(peak, command) for name, command in SMOOTH.items()},
    "theory/sears-haack": sears_haack,
    **{f"theory/cone/{size}": partial(cone, size) for size in (32, 64)},
    "drag/onera-m6": partial(false_drag, "wing onera-m6 --mach 0.5", 0.0005),
    "drag/spheroid": partial(false_drag, f"{SPHEROID} --mach 0.2 --ref-area {np.pi / 8}", 0.005),
    "drag/elliptic-wing": span_efficiency,
    "spread/drivaer": drivaer_spread,
    "spread/ahmed": ahmed_change,
}
