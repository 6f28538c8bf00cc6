"""The piv job beside SciPy and PyAMG, round a masked cylinder and in a volume."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from multiprocessing import Pool
from pathlib import Path
from statistics import median

import numpy as np

from bench.measure import WORK, Cost, run_fudo, spread, verdict, within
from bench.race import Entry, devices, fudo_entry, judge, repeated
from bench.scipy_poisson import Array, Solver, algebraic_multigrid, right_side, sparse_lu


def cylinder(n: int) -> Array:
    """x, y, u, v and p, each indexed by x and then y."""
    x, y = np.meshgrid(*[np.linspace(-3, 3, n)] * 2, indexing="ij")
    r4 = np.where(x * x + y * y >= 1, (x * x + y * y) ** 2, np.nan)
    u, v = 1 - (x * x - y * y) / r4, -2 * x * y / r4
    return x, y, u, v, (1 - u * u - v * v) / 2


def plane_file(n: int) -> Path:
    path = WORK / f"cylinder{n}.csv"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        table = np.column_stack([column.ravel() for column in cylinder(n)[:4]])
        np.savetxt(path, table, "%.9g", ",", header="x,y,u,v", comments="")
    return path


def error_of(found: Array, exact: Array) -> float:
    return float(np.nanstd(found - exact) / (np.nanmax(exact) - np.nanmin(exact)))


def time_peer(prepare: Callable[[Array], Solver], n: int, frames: int) -> Entry:
    """Set-up, sources and solves."""
    *_, u, v, exact = cylinder(n)
    valid = np.isfinite(u)
    start = time.perf_counter()
    solve = prepare(valid)
    for _ in range(frames):
        found = solve(right_side(u, v)[valid])
    seconds, library = time.perf_counter() - start, "scipy" if prepare is sparse_lu else "pyamg"
    error = error_of(found, exact[valid])
    return Entry(library, version(library), n * n, frames, {"p": error}, error, [seconds], None)


def time_fudo(n: int, frames: int, device: list[object]) -> Entry:
    """As the peers are timed: from velocities in memory to pressures in memory."""
    path, exact = plane_file(n), cylinder(n)[-1]
    words = ["piv", *[path] * frames, "--density", 1, "--viscosity", 0, *device]
    cost, summary = run_fudo(words, runs=1)
    seconds = summary["seconds"]["mesh"] + summary["seconds"]["solve"]
    entry = fudo_entry(Cost(seconds, cost.megabytes), summary, {})
    table = WORK / "fudo" / summary["points"][-1]["csv"]
    entry.error = error_of(np.loadtxt(table, delimiter=",", skiprows=1, usecols=2), exact.T.ravel())
    entry.answer = {"p": entry.error, "seconds with its files": cost.seconds}
    return entry


def one_plane(options: Namespace) -> Iterator[str]:
    ours = [repeated(partial(time_fudo, 1024, 1, device), options) for device in devices(options)]
    peers = (partial(time_peer, peer, 1024, 1) for peer in (sparse_lu, algebraic_multigrid))
    yield from judge("piv", ours, [repeated(peer, options) for peer in peers], 30, options)


def series(options: Namespace) -> Iterator[str]:
    for frames in 100, 1000:
        ours = repeated(partial(time_fudo, 128, frames, next(devices(options))), options)
        yield f"{frames} of 128x128, {ours.account()}"
    with Pool(options.cores) as pool:  # each core takes its share of the frames
        shares = [(sparse_lu, 128, 1000 // options.cores)] * options.cores
        taken = [max(e.seconds[0] for e in pool.starmap(time_peer, shares)) for _ in range(3)]
    sooner = verdict(median(taken) / median(ours.seconds), 5)
    yield f"1000 of 128x128, SciPy's LU reused: {spread(taken)}; fudo is sooner: {sooner}"


def beltrami(n: int) -> Array:
    """u, v and w of the flow of Arnold, Beltrami and Childress, each indexed by x, y and z."""
    x, y, z = np.meshgrid(*[np.linspace(0, 3, n)] * 3, indexing="ij", sparse=True)
    return np.sin(z) + np.cos(y), np.sin(x) + np.cos(z), np.sin(y) + np.cos(x)


def volume_file(n: int) -> Path:
    path = WORK / f"beltrami{n}.dat"
    if path.exists():
        return path
    at = [f"{value:.7g}" for value in np.linspace(0, 3, n)]
    u, v, w = (np.char.mod("%.7g", each.squeeze().T).tolist() for each in beltrami(n))
    with path.open("w") as file:
        file.write(f"VARIABLES = x y z u v w\nZONE I={n}, J={n}, K={n}, F=POINT\n")
        for k, j in np.ndindex(n, n):
            middle = f" {at[j]} {at[k]} {u[k][j]} "
            rows = zip(at, v[k], w[j], strict=True)
            file.write("".join([f"{x}{middle}{b} {c}\n" for x, b, c in rows]))
    return path


def volume(options: Namespace) -> Iterator[str]:
    words = "--density", 1, "--viscosity", 0, *next(devices(options))
    velocity = np.broadcast_arrays(*beltrami(128))
    exact = -sum(u * u for u in velocity) / 2
    start = time.perf_counter()
    found = algebraic_multigrid(np.isfinite(exact))(right_side(*velocity).ravel())
    taken = time.perf_counter() - start
    runs = [run_fudo(["piv", volume_file(128), *words], runs=1)[1] for _ in range(options.repeats)]
    summary = runs[-1]
    tables = (WORK / "fudo" / point["csv"] for point in summary["points"])
    ours = np.concatenate([np.loadtxt(t, delimiter=",", skiprows=1, usecols=2) for t in tables])
    seconds = [run["seconds"]["mesh"] + run["seconds"]["solve"] for run in runs]
    yield f"128^3: fudo {spread(seconds)}, error {error_of(ours, exact.T.ravel()):.2g}"
    yield f"128^3: PyAMG {taken:.1f} s, error {error_of(found, exact.ravel()):.2g}"
    yield f"128^3: fudo is sooner: {verdict(taken / median(seconds), 30)}"
    cost, _ = run_fudo(["piv", volume_file(256), *words], runs=2)
    yield within("256^3, from text to files, seconds", cost.seconds, 0, 20)
    yield within("256^3, bytes a vector", cost.megabytes * 2**20 / 256**3, 0, 120)
