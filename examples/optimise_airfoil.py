"""Cambers a 12% airfoil for the least drag at Mach 0.72, Re 6.5 million and CL 0.5.

python3 optimise_airfoil.py [most trials]
"""

import sys

import fudo
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize


def outline(camber: ArrayLike) -> NDArray[np.float64]:
    """From the tail round the nose, for a front and a rear bump of camber, in percent."""
    front, rear = np.asarray(camber) / 100
    angle = np.linspace(0, 2 * np.pi, 160, endpoint=False)
    x = (1 + np.cos(angle)) / 2
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    mean = 6.75 * x * (1 - x) * (front * (1 - x) + rear * x)
    return np.column_stack([x, mean + np.copysign(half, np.sin(angle))])


def drag(camber: ArrayLike) -> float:
    """In counts. The tolerance keeps the iteration's error far below the changes of the shape."""
    result = fudo.wing(
        outline(camber), mach=0.72, reynolds=6.5e6, target_cl=0.5, resolution=100, tolerance=5e-4
    )
    return 1e4 * result.points[0].cd if result.converged else 1e4


def main() -> None:
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    first = drag([0, 0])
    best = minimize(
        drag, [0, 0], method="COBYLA", options={"rhobeg": 1, "tol": 0.05, "maxiter": trials}
    )
    print(f"CD fell from {first:.1f} to {best.fun:.1f} counts, with camber {best.x.round(2)}%")


main()
