"""fudo and a peer on one case: what each reached, how soon, and in how much memory."""

import json
import platform
import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.figure import Figure

from bench.measure import ROOT, WORK, Cost, run_fudo, spread, verdict

RESULTS = WORK / "results.json"
REFERENCE_ERROR = 0.01  # the references are no better, so smaller errors count as equal


@dataclass
class Entry:
    """One program's answer. The error is a share of the case's reference."""

    program: str
    version: str
    cells: int
    iterations: int
    answer: dict[str, float]
    error: float
    seconds: list[float]  # to that answer, in each run
    megabytes: float | None
    trace: list[tuple[float, float]] = field(default_factory=list)  # seconds and error

    def account(self) -> str:
        answer = ", ".join(f"{key} {value:.4g}" for key, value in self.answer.items())
        memory = f", {self.megabytes:.0f} MB" if self.megabytes else ""
        return (
            f"{self.program}: {spread(self.seconds)}{memory}, {self.cells} cells, "
            f"{self.iterations} iterations, {answer}, error {self.error:.2%}"
        )


def repeated(attempt: Callable[[], Entry], options: Namespace) -> Entry:
    """Up to --repeats times, while that has taken under --patience."""
    entry = attempt()
    while len(entry.seconds) < options.repeats and sum(entry.seconds) < options.patience:
        entry.seconds += attempt().seconds
    return entry


def worst_error(answer: dict[str, float], reference: dict[str, float]) -> float:
    return max(abs(answer[key] / value - 1) for key, value in reference.items())


def first_settled(values: Sequence[float], final: float) -> int:
    """The place from which all of them lie within 1% of `final`."""
    astray = [k for k, value in enumerate(values) if abs(value / final - 1) > 0.01]
    return min(astray[-1] + 1, len(values) - 1) if astray else 0


def devices(options: Namespace) -> Iterator[list[object]]:
    """The options that choose each device of this machine."""
    yield ["--device", "cpu", "--threads", options.cores]
    if (
        run_fudo(["wing", "naca0012", "--mesh-only", "--device=prefer-gpu"], runs=1)[1]["device"]
        == "gpu"
    ):
        yield ["--device", "gpu"]


def fudo_entry(cost: Cost, summary: Any, reference: dict[str, float]) -> Entry:
    point = summary["points"][-1]
    answer = {key: point[key] for key in reference}
    return Entry(
        f"fudo on {summary['device_name']}",
        summary["version"],
        summary["mesh"]["cells"],
        point["iterations"],
        answer,
        worst_error(answer, reference) if reference else 0,
        [cost.seconds],
        cost.megabytes,
    )


def enter_fudo(
    words: Sequence[object],
    reference: dict[str, float],
    coarser: Sequence[Sequence[object]],
    options: Namespace,
) -> list[Entry]:
    """The whole command on each device. Its trace has a run with each of the `coarser` options."""

    def enter(device: list[object]) -> Entry:
        def attempt(*more: object) -> Entry:
            return fudo_entry(*run_fudo([*words, *device, *more], runs=1), reference)

        runs = [*(attempt(*more) for more in coarser), repeated(attempt, options)]
        runs[-1].trace = [(median(run.seconds), run.error) for run in runs]
        return runs[-1]

    return [enter(device) for device in devices(options)]


def allowed_error(peers: list[Entry]) -> float:
    fastest = min(peers, key=lambda peer: median(peer.seconds))
    return max(fastest.error, REFERENCE_ERROR)


def as_accurate(
    words: Sequence[object],
    resolutions: Sequence[int],
    reference: dict[str, float],
    peers: list[Entry],
    options: Namespace,
) -> int:
    """The coarsest that has no more error than the peer, or else the finest. The next finer must
    pass too, since on one mesh errors may happen to cancel."""
    device, passed = next(devices(options)), False
    for last, resolution in zip([0, *resolutions], resolutions, strict=False):
        command = [*words, *device, "--resolution", resolution]
        point = run_fudo(command, runs=1, statuses=(0, 3))[1]["points"][-1]
        passes = point["converged"] and worst_error(point, reference) <= allowed_error(peers)
        if passed and passes:
            return last
        passed = passes
    return resolutions[-1]


def machine(options: Namespace) -> dict[str, object]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return {"cpu": model and model[1], "cores": options.cores, "system": platform.platform()}


def draw_traces(races: dict[str, Any]) -> None:
    columns = min(len(races), 4)
    rows = -(-len(races) // columns)
    figure = Figure(figsize=(3 * max(columns, 2), 3.2 * rows), layout="constrained")
    for number, (name, race) in enumerate(races.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=name, xlabel="seconds")
        for entry in race["entries"]:
            trace = entry["trace"] or [(median(entry["seconds"]), entry["error"])]
            seconds, errors = zip(*trace, strict=True)
            style = "o-" if len(trace) < 10 else "-"
            axes.loglog(seconds, errors, style, label=entry["program"].split(",")[0], markersize=4)
        axes.set(
            ylabel="error" if number % columns == 1 else "",
            ylim=(1e-4 if "piv" not in name else 1e-7, 2),
        )
        axes.grid(alpha=0.3)
        axes.tick_params(which="minor", labelbottom=False)
        axes.legend(fontsize=8)
    figure.savefig(ROOT / "docs/figures/speed.png", dpi=80, metadata={"Software": None})


def judge(
    name: str, ours: list[Entry], peers: list[Entry], target: float, options: Namespace
) -> Iterator[str]:
    """Adds the race to the results, which keep the last of each case, and redraws their figure."""
    best = min(median(peer.seconds) for peer in peers)
    entries = [
        {**asdict(e), "ns_per_cell_iteration": 1e9 * median(e.seconds) / e.cells / e.iterations}
        for e in ours + peers
    ]
    sooner = {entry.program: best / median(entry.seconds) for entry in ours}
    races = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    races[name] = {"machine": machine(options), "entries": entries, "sooner": sooner}
    RESULTS.write_text(json.dumps(races, indent=1) + "\n")
    draw_traces(races)
    yield from (f"{name}, {entry.account()}" for entry in ours + peers)
    for entry in ours:
        ratio = sooner[entry.program]
        outcome = verdict(ratio, target)
        if entry.error > allowed_error(peers):
            outcome = f"{ratio:.1f} times, at a worse error (target {target:g}: MISSED)"
        yield f"{name}, {entry.program} is sooner: {outcome}"
