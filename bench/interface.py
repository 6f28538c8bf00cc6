"""What the Python package and the report cost."""

import resource
import statistics
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator

import numpy as np

from bench.car.races import drivaer_parts
from bench.measure import ROOT, WORK, run_fudo, within

# By the system's Python, which has Selenium.
OPEN_IN_BROWSER = """
import pathlib, statistics, sys, time
from browser import Browser
times = []
for _ in range(3):
    browser = Browser()
    start = time.perf_counter()
    browser.open(pathlib.Path(sys.argv[1]), 1920, 1080)
    times.append(time.perf_counter() - start)
    browser.driver.quit()
print(statistics.median(times))
"""


def python_calls(_: Namespace) -> Iterator[str]:
    sys.path.insert(0, str(ROOT / "build/python"))
    import fudo

    x = np.linspace(0, np.pi, 64)
    u, v = np.outer(np.cos(x), np.sin(x)), -np.outer(np.sin(x), np.cos(x))
    calls: dict[str, Callable[[], fudo.Result]] = {
        "airfoil": lambda: fudo.wing("naca0012", alpha=2, resolution=50, progress=False),
        "plane": lambda: fudo.piv(x=x, y=x, u=u, v=v, progress=False),
    }
    for name, call in calls.items():
        extras, peaks = [], []
        for _call in range(1100):
            start = time.perf_counter()
            seconds = call().seconds
            extras.append(time.perf_counter() - start - seconds["mesh"] - seconds["solve"])
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        yield within(
            f"{name}, ms beyond meshing and solving", 1e3 * statistics.median(extras), 0, 5
        )
        yield within(f"{name}, MB more after 1,000 calls", peaks[-1] - peaks[99], 0, 2)
    start = time.perf_counter()
    example = [sys.executable, str(ROOT / "examples/optimise_airfoil.py")]
    yield subprocess.check_output(example, env={"PYTHONPATH": sys.path[0]}, text=True).strip()
    yield within("the example, minutes", (time.perf_counter() - start) / 60, 0, 5)


def report(options: Namespace) -> Iterator[str]:
    cases: dict[str, list[object]] = {
        "onera-m6": ["wing", "onera-m6", "--mach", 0.84, "--alpha", 3.06]
    }
    if drivaer_parts(options):
        cases["drivaer"] = ["car", *drivaer_parts(options), "--ground", "moving"]
    for name, words in cases.items():
        cost, summary = run_fudo([*words, "--profile"], runs=1)
        page = WORK / "fudo/report.html"
        drawing = summary["profile"]["phases"]["drawing"]["seconds"]
        opening = subprocess.check_output(
            ["/usr/bin/python3", "-c", OPEN_IN_BROWSER, page], cwd=ROOT / "tests/runs"
        )
        yield within(f"{name}, the report's share of the run", drawing / cost.seconds, 0, 0.1)
        yield within(f"{name}, its MB", page.stat().st_size / 1e6, 0, 15)
        yield within(f"{name}, seconds to draw it all", float(opening), 0, 3)
