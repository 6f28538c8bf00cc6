"""Times fudo beside its peers, on the same cores and to the same accuracy."""

import argparse
import os
from pathlib import Path

from bench import cad, classics, cut_cell, gpu_counts, interface, limits, piv, ranks, scaling, wing
from bench.aircraft.suite import aircraft
from bench.car import races as car_races
from bench.car import validation as car
from bench.deck import races as deck_races
from bench.deck import validation as deck
from bench.measure import ROOT
from bench.viscous import races
from bench.viscous.suite import viscous
from bench.walls.suite import walls

SUITES = {
    "naca0012": wing.naca0012,
    "onera-m6": wing.onera_m6,
    "rans-rae2822": races.rae2822,
    "rans-naca0012": races.naca0012,
    "rans-onera-m6": races.onera_m6,
    "ahmed": car_races.ahmed,
    "drivaer": car_races.drivaer,
    "cylinder": deck_races.cylinder,
    "barc": deck_races.barc,
    "piv": piv.one_plane,
    "piv-series": piv.series,
    "piv-volume": piv.volume,
    "simd": wing.simd_gain,
    "scaling": scaling.scaling,
    "ten-million": scaling.ten_million,
    "rooflines": limits.rooflines,
    "gpu-counts": gpu_counts.counts,
    "python": interface.python_calls,
    "report": interface.report,
    "ranks": ranks.ranks,
    "polar": wing.polar,
    "classics": classics.classics,
    "rectangles": deck.rectangles,
    "great-belt": deck.great_belt,
    "plate": deck.plate,
    "tandem": deck_races.tandem,
    "kuroda": deck.kuroda,
    "aircraft": aircraft,
    "vehicles": car.real_cars,
    "motorbike": car_races.motorbike,
    "deltas": car.deltas,
    "studies": car.studies,
    "cut-cell": cut_cell.tables,
    "wing-body": cad.wing_body,
    "cad": cad.public_models,
    "meshing": cad.meshing,
    "walls": walls,
    "viscous": viscous,
}
VALIDATION = (
    "classics",
    "cut-cell",
    "wing-body",
    "cad",
    "aircraft",
    "vehicles",
    "motorbike",
    "deltas",
    "studies",
    "rectangles",
    "great-belt",
    "plate",
    "tandem",
    "kuroda",
    "walls",
    "viscous",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", help=f"of {', '.join(SUITES)}; or validation; default: all"
    )
    parser.add_argument("--cores", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3, help="of each program in a race")
    parser.add_argument(
        "--patience", type=float, default=300, help="seconds, after which a program is not repeated"
    )
    parser.add_argument("--su2", type=Path, help="SU2_CFD; default: on PATH, or from conda-forge")
    parser.add_argument("--openfoam", type=Path, help="pimpleFoam; found as SU2 is")
    parser.add_argument(
        "--public",
        type=Path,
        default=ROOT.parent / "shared/public",
        help="public data, in surfaces/, viscous/ and so on; suites skip what it lacks",
    )
    parser.add_argument(
        "--rows",
        nargs="*",
        default=[],
        help="of walls or viscous: names, their starts up to a slash, or wildcards; default: all",
    )
    parser.add_argument("--list", action="store_true", help="name those rows, and run none")
    options = parser.parse_args()
    if "validation" in options.suites:
        options.suites.remove("validation")
        options.suites += VALIDATION
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite {', '.join(unknown)}")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    for name in options.suites or SUITES:
        for line in SUITES[name](options):
            print(line, flush=True)


main()
