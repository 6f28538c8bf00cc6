"""The cases that are both checked and raced, with the values that they should reach.

The values are from NASA's Turbulence Modeling Resource, for Spalart-Allmaras; the RAE 2822's lie
between those of two codes.
"""

from dataclasses import dataclass

NOT_CONVERGED = 3  # fudo's exit status


@dataclass(frozen=True)
class Case:
    command: str
    targets: dict[str, tuple[float, float]]  # a value, and its tolerance as a share of it

    def is_met(self, answer: dict[str, float]) -> bool:
        return all(abs(answer[k] / value - 1) <= most for k, (value, most) in self.targets.items())


NACA0012 = "wing naca0012 --mach 0.15 --reynolds 6e6 --temperature 300"
NACA0012_AT_0 = Case(f"{NACA0012} --alpha 0", {"cd": (0.00819, 0.03)})
NACA0012_AT_10 = Case(f"{NACA0012} --alpha 10", {"cl": (1.091, 0.015), "cd": (0.01227, 0.06)})
RAE2822 = Case(
    "wing public/airfoils/rae2822.dat --mach 0.729 --alpha 2.31 --reynolds 6.5e6"
    " --temperature 288.15",
    {"cl": (0.73, 0.03), "cd": (0.0125, 0.05)},
)
ONERA_M6 = Case(
    "wing onera-m6 --mach 0.84 --alpha 3.06 --reynolds 11.7e6 --temperature 300",
    {"cl": (0.270, 0.02), "cd": (0.0170, 0.08)},
)
