"""The wing job beside SU2, and beside its own scalar build."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from bench import su2
from bench.measure import WORK, run_fudo, verdict
from bench.su2 import naca0012_mesh, onera_m6_mesh

M6_STEP = "surfaces/AileM6_with_sharp_TE.stp"  # NASA's CAD, from which SU2's mesh is made


@dataclass(frozen=True)
class Case:
    name: str
    command: str
    cl: tuple[float, float]  # the accuracy that both programs must reach
    cd: tuple[float, float]
    su2_iterations: int
    write_su2_mesh: Callable[[Path, Namespace], None]  # the coarsest tried that reaches it

    def accuracy(self, cl: float, cd: float) -> str:
        inside = self.cl[0] <= cl <= self.cl[1] and self.cd[0] <= round(cd, 4) <= self.cd[1]
        return f"CL {cl:.4f}, CD {cd:.5f}{'' if inside else ' (OUTSIDE the band)'}"


NACA0012 = Case(
    "naca0012",
    "wing naca0012 --mach 0.8 --alpha 1.25",
    (0.985 * 0.352, 1.015 * 0.352),
    (0.96 * 0.0226, 1.04 * 0.0226),
    400,
    lambda path, _: naca0012_mesh.write(path, 160, 80),
)
ONERA_M6 = Case(
    "onera_m6",
    "wing onera-m6 --mach 0.84 --alpha 3.06",
    (0.97 * 0.293, 1.03 * 0.293),
    (0.0095, 0.0135),
    60,
    lambda path, options: onera_m6_mesh.write(path, options.public / M6_STEP, 0.8),
)


def on_cpu(case: Case, options: Namespace) -> list[object]:
    return [*case.command.split(), "--device", "cpu", "--threads", options.cores]


def beside_su2(options: Namespace) -> Iterator[str]:
    program = su2.find(options.su2)
    for case in (NACA0012, ONERA_M6):
        print(case.command, flush=True)
        cost, summary = run_fudo(on_cpu(case, options))
        point = summary["points"][0]
        yield (
            f"{case.name}, fudo: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB, "
            f"{summary['mesh']['cells']} cells, {case.accuracy(point['cl'], point['cd'])}"
        )
        folder = WORK / case.name
        if not (folder / "mesh.su2").exists():
            if case is ONERA_M6 and not (options.public / M6_STEP).exists():
                yield f"{case.name}, SU2: skipped, for want of {options.public / M6_STEP}"
                continue
            folder.mkdir(parents=True, exist_ok=True)
            case.write_su2_mesh(folder / "mesh.su2", options)
        peer = su2.solve(program, folder, case.su2_iterations, options.cores)
        yield (
            f"{case.name}, SU2 ({peer.setting}): {peer.cost.seconds:.2f} s, "
            f"{case.accuracy(peer.cl, peer.cd)}"
        )
        again, _ = run_fudo(on_cpu(case, options))  # the slower of before and after counts
        ratio = peer.cost.seconds / max(cost, again).seconds
        yield f"{case.name}, sooner than SU2: {verdict(ratio, 3)}"


def simd_gain(options: Namespace) -> Iterator[str]:
    for case in (NACA0012, ONERA_M6):
        simd, scalar = (run_fudo(on_cpu(case, options), b)[1] for b in ("build", "build/scalar"))
        ratio = scalar["seconds"]["solve"] / simd["seconds"]["solve"]
        yield f"{case.name}, solve on {simd['device_name']}, over scalar: {verdict(ratio, 2)}"
