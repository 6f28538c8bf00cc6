"""The wing job beside SU2, and beside its own scalar build."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from bench import naca0012_mesh, su2
from bench.measure import WORK, run_fudo, verdict
from bench.race import Entry, as_accurate, enter_fudo, judge
from bench.su2 import onera_m6_mesh

NACA0012 = "wing naca0012 --mach 0.8 --alpha 1.25".split()
ONERA_M6 = "wing onera-m6 --mach 0.84 --alpha 3.06".split()
M6_STEP = "surfaces/AileM6_with_sharp_TE.stp"  # NASA's CAD, from which SU2's mesh is made


def race(
    words: list[str],
    resolutions: Sequence[int],
    reference: dict[str, float],
    peers: list[Entry],
    target: float,
    options: Namespace,
) -> Iterator[str]:
    for entry in enter_fudo(words, reference, [], options):
        yield f"{words[1]}, on its defaults, {entry.account()}"
    resolution = as_accurate(words, resolutions, reference, peers, options)
    yield f"{words[1]}, fudo at resolution {resolution}"
    coarser = [["--resolution", r] for r in resolutions if r < resolution]
    ours = enter_fudo([*words, "--resolution", resolution], reference, coarser, options)
    yield from judge(words[1], ours, peers, target, options)


def naca0012(options: Namespace) -> Iterator[str]:
    """SU2's mesh is the coarsest tried that has CL within 1.5% and CD within 4%."""
    reference, folder = {"cl": 0.352, "cd": 0.0226}, WORK / "naca0012"
    folder.mkdir(parents=True, exist_ok=True)
    naca0012_mesh.write(folder / "mesh.su2", 160, 80)
    peers = su2.enter(folder, 400, reference, options)
    yield from race(NACA0012, (25, 35, 50, 70, 100, 140, 200), reference, peers, 30, options)


def onera_m6(options: Namespace) -> Iterator[str]:
    """SU2's mesh is the coarsest tried that has CL within 3%, and CD from 0.0095 to 0.0135."""
    reference, folder = {"cl": 0.293, "cd": 0.0115}, WORK / "onera_m6"
    if not (folder / "mesh.su2").exists():
        if not (options.public / M6_STEP).exists():
            yield f"onera-m6: skipped, for want of {options.public / M6_STEP}"
            return
        folder.mkdir(parents=True, exist_ok=True)
        onera_m6_mesh.write(folder / "mesh.su2", options.public / M6_STEP, 0.8)
    peers = su2.enter(folder, 60, reference, options)
    yield from race(ONERA_M6, (12, 16, 20, 24, 28, 32, 40), reference, peers, 20, options)


def simd_gain(options: Namespace) -> Iterator[str]:
    for case in NACA0012, ONERA_M6:
        words = [*case, "--device", "cpu", "--threads", options.cores]
        simd, scalar = (run_fudo(words, build)[1] for build in ("build", "build/scalar"))
        ratio = scalar["seconds"]["solve"] / simd["seconds"]["solve"]
        yield f"{case[1]}, solve on {simd['device_name']}, over scalar: {verdict(ratio, 2)}"


def polar(options: Namespace) -> Iterator[str]:
    words = [*ONERA_M6, "--threads", options.cores]
    one = run_fudo(words)[0].seconds
    for angles in "0:4:0.5", "-2:6:1":
        ratio = run_fudo([*words, "--alpha", angles], runs=2)[0].seconds / one
        outcome = "met" if ratio < 5 else "MISSED"
        yield f"nine angles, {angles}: {ratio:.1f} times one (target under 5: {outcome})"
