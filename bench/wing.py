"""The wing job beside SU2, and beside its own scalar build."""

from argparse import Namespace
from collections.abc import Iterator

from bench import naca0012_mesh, su2
from bench.measure import WORK, run_fudo, verdict
from bench.race import devices, enter_fudo, fudo_entry, judge
from bench.su2 import onera_m6_mesh

NACA0012 = "wing naca0012 --mach 0.8 --alpha 1.25".split()
ONERA_M6 = "wing onera-m6 --mach 0.84 --alpha 3.06".split()
AS_ACCURATE = 24  # the resolution at which the ONERA M6 has no more error than SU2's
M6_STEP = "surfaces/AileM6_with_sharp_TE.stp"  # NASA's CAD, from which SU2's mesh is made


def naca0012(options: Namespace) -> Iterator[str]:
    """SU2's mesh is the coarsest tried that has CL within 1.5% and CD within 4%."""
    reference, folder = {"cl": 0.352, "cd": 0.0226}, WORK / "naca0012"
    folder.mkdir(parents=True, exist_ok=True)
    naca0012_mesh.write(folder / "mesh.su2", 160, 80)
    ours = enter_fudo(NACA0012, reference, [["--resolution", r] for r in (25, 50, 100)], options)
    yield from judge("naca0012", ours, su2.enter(folder, 400, reference, options), 10, options)


def onera_m6(options: Namespace) -> Iterator[str]:
    """SU2's mesh is the coarsest tried that has CL within 3%, and CD from 0.0095 to 0.0135."""
    reference, folder = {"cl": 0.293, "cd": 0.0115}, WORK / "onera_m6"
    if not (folder / "mesh.su2").exists():
        if not (options.public / M6_STEP).exists():
            yield f"onera-m6: skipped, for want of {options.public / M6_STEP}"
            return
        folder.mkdir(parents=True, exist_ok=True)
        onera_m6_mesh.write(folder / "mesh.su2", options.public / M6_STEP, 0.8)
    plain = fudo_entry(*run_fudo([*ONERA_M6, *next(devices(options))]), reference)
    yield f"onera-m6, on its defaults, {plain.account()}"
    words = [*ONERA_M6, "--resolution", AS_ACCURATE]
    ours = enter_fudo(words, reference, [["--resolution", r] for r in (12, 16)], options)
    yield from judge("onera-m6", ours, su2.enter(folder, 60, reference, options), 10, options)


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
