"""The short cases of the validation's tables."""

from argparse import Namespace
from collections.abc import Iterator

from bench.measure import run_fudo

CASES = {
    "wing naca0012 --mach 0.8,0.5 --alpha 1.25": "cl cd",
    "wing naca0012 --mach 0.8 --alpha 1.25 --resolution 30 --adapt 1": "cd cells",
    "wing onera-m6 --mach 0.84 --alpha 3.06 --resolution 32": "cl cd cells",
    "wing onera-m6 --mach 0.84 --alpha 3.06": "cl cd cells",
    "wing onera-m6 --mach 0.5": "cd",
    "car cavity": "u_least v_greatest v_least",
    "car channel": "cf",
    "car step --production strain": "reattachment",
    "car step --model k-omega-sst": "reattachment",
    "deck cylinder --reynolds 40": "cd",
    "deck cylinder --reynolds 100": "cd strouhal",
    "deck cylinder --reynolds 200": "strouhal",
}


def classics(options: Namespace) -> Iterator[str]:
    for command, keys in CASES.items():
        for point in run_fudo([*command.split(), "--threads", options.cores], runs=1)[1]["points"]:
            yield f"{command}: " + ", ".join(f"{key} {point[key]:.6g}" for key in keys.split())
