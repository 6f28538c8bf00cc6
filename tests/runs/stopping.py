"""Runs that are stopped on their way."""

import subprocess
import time

from flows import csv, cylinder, grid

CASES = {
    "wing": "wing naca0012 --mach 0.8 --alpha 1.25 --resolution 100 --tolerance 1e-5",
    "polar": "wing onera-m6 --mach 0.8 --alpha 1:3:1 --resolution 10",
    "trim": "wing naca0012 --mach 0.6 --target-cl 0.3,0.5 --resolution 80 --adapt 1",
    "viscous": "wing naca0012 --mach 0.7 --target-cl 0.4 --reynolds 1e6 --transition free"
    " --resolution 40 --max-iterations 120",
    "car": "car sedan --speed 20,40 --resolution 40 --max-iterations 300 --tolerance 1e-9",
    "deck": "deck plate --reynolds 500 --grid 49x25 --flutter --reduced-velocity 3 --frames 3",
    "piv": "piv 0.csv 1.csv 2.csv 3.csv 4.csv 5.csv --frame-rate 9 --noise normal:1% --samples 60",
}
ENDINGS = 0, 3


def words_of(case, folder):
    x, y = grid(48)
    u, v, _ = cylinder(x, y)
    for k in range(6 * (case == "piv")):
        (folder / f"{k}.csv").write_text(csv(x=x, y=y, u=(1 + k) * u, v=(1 + k) * v))
    return CASES[case].split()


def start(command, folder):
    """With a checkpoint as often as there can be one."""
    command = [*map(str, command), "--checkpoint-every=0", "--out=out"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, **quiet)


def wait_for(process, folder, pattern):
    while not any(folder.glob(f"out/checkpoint/{pattern}")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.001)


def files_of(run):
    """All that must not depend on where a run was stopped."""
    tables = {path.name: path.read_bytes() for path in run.out.glob("*.csv")}
    report = (run.out / "report.html").read_text().split("What the run assumed")[0]
    return sorted(path.name for path in run.out.iterdir()), tables, run.points, report
