"""Times fudo beside its peers, on the same cores and to the same accuracy."""

import argparse
import os
from pathlib import Path

from bench import car, deck, piv, wing
from bench.measure import ROOT

SUITES = {
    "wing": wing.beside_su2,
    "simd": wing.simd_gain,
    "piv": piv.beside_scipy,
    "deck": deck.beside_openfoam,
    "great-belt": deck.great_belt,
    "car": car.beside_openfoam,
    "vehicles": car.real_cars,
    "studies": car.studies,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}; default: all")
    parser.add_argument("--cores", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--su2", type=Path, help="SU2_CFD; default: on PATH, or from conda-forge")
    parser.add_argument(
        "--m6-step",
        type=Path,
        default=ROOT.parent / "shared/public/surfaces/AileM6_with_sharp_TE.stp",
        help="NASA's CAD of the ONERA M6, from which SU2's mesh is made",
    )
    parser.add_argument("--openfoam", type=Path, help="pimpleFoam; found as SU2 is")
    parser.add_argument(
        "--drivaer",
        type=Path,
        default=ROOT.parent / "shared/public/surfaces",
        help="the folder with the DrivAer's gzipped OBJ files",
    )
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite {', '.join(unknown)}")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    results = [line for name in options.suites or SUITES for line in SUITES[name](options)]
    print("", *results, sep="\n")


main()
