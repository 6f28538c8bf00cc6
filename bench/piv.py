"""The piv job beside SciPy and PyAMG, on potential flow round a masked cylinder."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from multiprocessing import Pool

import numpy as np

from bench.measure import WORK, run_fudo, verdict
from bench.scipy_poisson import Array, Solver, algebraic_multigrid, right_side, sparse_lu


def cylinder(n: int) -> Array:
    """x, y, u, v and p, each indexed by x and then y."""
    x, y = np.meshgrid(*[np.linspace(-3, 3, n)] * 2, indexing="ij")
    r4 = np.where(x * x + y * y >= 1, (x * x + y * y) ** 2, np.nan)
    u, v = 1 - (x * x - y * y) / r4, -2 * x * y / r4
    return x, y, u, v, (1 - u * u - v * v) / 2


def error_of(found: Array, exact: Array) -> float:
    return float(100 * np.nanstd(found - exact) / (np.nanmax(exact) - np.nanmin(exact)))


def time_peer(prepare: Callable[[Array], Solver], n: int, frames: int) -> tuple[float, float]:
    """Seconds for set-up, sources and solves; and the error in percent."""
    *_, u, v, exact = cylinder(n)
    valid = np.isfinite(u)
    start = time.perf_counter()
    solve = prepare(valid)
    for _ in range(frames):
        found = solve(right_side(u, v)[valid])
    return time.perf_counter() - start, error_of(found, exact[valid])


def time_fudo(n: int, frames: int, cores: int) -> tuple[float, str]:
    *columns, exact = cylinder(n)
    path = WORK / f"cylinder{n}.csv"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        table = np.column_stack([column.ravel() for column in columns])
        np.savetxt(path, table, "%.9g", ",", header="x,y,u,v", comments="")
    options = ["--density", 1, "--viscosity", 0, "--device", "cpu", "--threads", cores]
    cost, summary = run_fudo(["piv", *[path] * frames, *options])
    point, seconds = summary["points"][-1], summary["seconds"]["mesh"] + summary["seconds"]["solve"]
    found = np.loadtxt(WORK / "fudo" / point["csv"], delimiter=",", skiprows=1, usecols=2)
    return seconds, (
        f"{frames} of {n}x{n}, fudo: {seconds:.3f} s, {point['iterations']} cycles, error "
        f"{error_of(found, exact.T.ravel()):.2g}%; with its files {cost.seconds:.2f} s, "
        f"{cost.megabytes:.0f} MB"
    )


def beside_scipy(options: Namespace) -> Iterator[str]:
    seconds, account = time_fudo(1024, 1, options.cores)
    yield account
    peers = {peer.__name__: time_peer(peer, 1024, 1) for peer in (sparse_lu, algebraic_multigrid)}
    for name, (taken, error) in peers.items():
        yield f"1 of 1024x1024, {name}: {taken:.2f} s, error {error:.2g}%"
    yield f"1 of 1024x1024, sooner than the faster: {verdict(min(peers.values())[0] / seconds, 10)}"

    yield time_fudo(128, 100, options.cores)[1]
    seconds, account = time_fudo(128, 1000, options.cores)
    yield account
    with Pool(options.cores) as pool:  # each core takes its share of the frames
        share = sparse_lu, 128, 1000 // options.cores
        taken, error = min(max(pool.starmap(time_peer, [share] * options.cores)) for _ in range(3))
    yield f"1000 of 128x128, sparse_lu reused: {taken:.2f} s, error {error:.2g}%"
    yield f"1000 of 128x128, sooner than that: {verdict(taken / seconds, 3)}"
