"""Cambers a 12% airfoil for the least wave drag at Mach 0.75 and CL 0.5, through fudo's C API.

python3 optimise_airfoil.py [path of libfudo.so]
"""

import ctypes
import math
import sys
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p

fudo = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libfudo.so.0")
fudo.fudo_create.restype = c_void_p
fudo.fudo_error.restype = c_char_p
fudo.fudo_result.restype = c_double
case = c_void_p(fudo.fudo_create())
OPTIONS = {
    "mach": 0.75,
    "target-cl": 0.5,
    "resolution": 80,
    "out": "results/optimum",
    "overwrite": 1,
}


def check(status: int) -> None:
    if status:
        raise SystemExit(fudo.fudo_error(case).decode())


def outline(front: float, rear: float) -> list[float]:
    """x and y from the tail round the nose, for these heights of the two bumps of camber."""
    numbers = []
    for step in range(120):
        angle = 2 * math.pi * step / 120
        x = (1 + math.cos(angle)) / 2
        half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
        camber = 6.75 * x * (1 - x) * (front * (1 - x) + rear * x)
        numbers += [x, camber + math.copysign(half, math.sin(angle))]
    return numbers


def drag(camber: tuple[float, float]) -> float:
    points = outline(*camber)
    check(fudo.fudo_choose_job(case, b"wing"))
    array = (c_double * len(points))(*points)
    check(fudo.fudo_add_outline(case, b"airfoil", array, c_size_t(len(points) // 2)))
    for name, value in OPTIONS.items():
        check(fudo.fudo_set(case, name.encode(), str(value).encode()))
    check(fudo.fudo_run(case, None, None))
    return float(fudo.fudo_result(case, c_int(0), b"cd"))


def main() -> None:
    """A compass search: take any step that helps, and else halve the step."""
    best, step = (0.0, 0.0), 0.01
    least = first = drag(best)
    while step > 0.004:
        for a, b in (0, 1), (-1, 0), (1, 0), (0, -1):
            trial = best[0] + a * step, best[1] + b * step
            if max(map(abs, trial)) < 0.026 and (found := drag(trial)) < least:
                best, least = trial, found
                break
        else:
            step /= 2
    drag(best)  # so that its results are the ones that stay
    print(f"CD fell from {first:.5f} to {least:.5f}, with camber {best[0]:.3f} and {best[1]:.3f}")
    fudo.fudo_destroy(case)


main()
