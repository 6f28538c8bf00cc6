"""Whatever the GPU lacks or does, a run gives the CPU's answer or a clear error."""

import json
import os
import re
import subprocess
import sys

import pytest
from flows import csv, cylinder, grid
from harness import EMULATED
from pytest import approx

JOBS = {
    "wing": "wing naca0012 --resolution 80 --max-iterations {}",
    "car": "car cavity --resolution 16 --max-iterations {}",
    "deck": "deck cylinder --reynolds 40 --grid 33x25 --frames 1 --time-step 0.1 --time 0.{}",
    "piv": "piv plane.csv --max-iterations {} --tolerance 1e-14",
}
each_job = pytest.mark.parametrize("job", JOBS)


@pytest.fixture
def solve(fudo, tmp_path):
    x, y = grid(150, 120)
    u, v, _ = cylinder(x, y)
    (tmp_path / "plane.csv").write_text(csv(x=x, y=y, u=u, v=v))

    def run(job, *options, length=5, fault="", status=(0, 3)):
        env = {"FUDO_EMULATOR_FAULT": fault, "FUDO_EMULATOR_COUNTS": "1"}
        words = JOBS[job].format(length).split()
        return fudo(*words, *options, program=EMULATED, env=env, status=status)

    return run


def counts(run):
    return {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", run.stderr)}


def answers(run):
    return {key: value for key, value in run.point.items() if isinstance(value, float)}


@each_job
def test_an_iteration_allocates_nothing_and_records_no_graph(solve, job):
    short, long = (counts(solve(job, length=length)) for length in (2, 6))
    assert long["launches"] > short["launches"] and long["waits"] > short["waits"]
    assert (long["allocations"], long["graphs"]) == (short["allocations"], short["graphs"])


def test_repeated_work_follows_its_arguments_and_its_body():
    env = {"FUDO_EMULATOR_COUNTS": "1"}
    program = EMULATED.parent / "tests/emulator/replay"
    done = subprocess.run(program, env=env, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["3", "23", "230"] and counts(done)["graphs"] == 3


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("old-driver", "driver is for CUDA 11.4, and this build needs one for CUDA 12"),
        ("no-image", "of compute capability 6.1"),
        ("launch:1", "too many resources"),
        ("execution:1", "illegal memory access"),
        ("memory:1000", "out of GPU memory"),
    ],
)
def test_a_gpu_that_fails_its_probe_is_passed_over_or_refused(solve, fault, reason):
    run = solve("wing", fault=fault)
    assert run.summary["device"] == "cpu" and run.stdout.count(reason) == 1
    assert reason in solve("wing", "--device", "gpu", fault=fault, status=2).stderr


@each_job
def test_a_small_gpu_gives_way_to_the_cpu_or_says_what_is_needed(solve, job):
    expected = answers(solve(job, "--device", "cpu"))
    needed = 0.55
    for _ in range(3):  # piv takes the memory for its outliers first
        run = solve(job, fault=f"memory:{needed}e6")
        if run.summary["device"] == "gpu":
            break
        assert run.stdout.count("no GPU: out of GPU memory") == 1
        assert answers(run) == approx(expected, rel=1e-3, abs=1e-5)
        error = solve(job, "--device", "gpu", fault=f"memory:{needed}e6", status=1).stderr
        needed = float(re.search(r"needs (\S+) MB", error)[1]) + 0.05
    assert needed > 0.55 and solve(job, fault=f"memory:{needed}e6").summary["device"] == "gpu"


def test_points_side_by_side_all_outlast_a_small_gpu(solve):
    run = solve("wing", "--alpha", "0:3:1", fault="memory:1.5e6", length=200, status=0)
    assert run.stdout.count("no GPU: ") == 1 and len(run.points) == 4


TWO_CASES = """
import ctypes, json, sys
fudo = ctypes.CDLL(sys.argv[1])
fudo.fudo_create.restype, fudo.fudo_error.restype = ctypes.c_void_p, ctypes.c_char_p
job, shape, *options = (word.encode() for word in sys.argv[2:])
for device in b"gpu", b"prefer-gpu":
    case = ctypes.c_void_p(fudo.fudo_create())
    fudo.fudo_choose_job(case, job)
    fudo.fudo_add_input(case, shape)
    words = *options, b"--device", device, b"--out", b"by-" + device
    for name, value in zip(words[::2], words[1::2]):
        assert fudo.fudo_set(case, name[2:], value) == 0
    print(json.dumps([fudo.fudo_run(case, None, None), fudo.fudo_error(case).decode()]))
"""


@each_job
@pytest.mark.parametrize(
    ("fault", "reason", "then"),
    [
        ("allocation:9", "out of GPU memory", "gpu"),
        ("launch:12", "too many resources", "gpu"),
        ("reduction:2", "too many resources", "gpu"),
        ("execution:12", "illegal memory access", "cpu"),
    ],
)
def test_a_fault_is_an_error_and_the_next_case_runs(solve, tmp_path, job, fault, reason, then):
    words = JOBS[job].format(9).replace("--resolution 80", "--resolution 40").split()
    done = subprocess.run(
        [sys.executable, "-c", TWO_CASES, EMULATED.parent / "libfudo.so", *words],
        cwd=tmp_path,
        env={**os.environ, "FUDO_EMULATOR_FAULT": fault},
        capture_output=True,
        text=True,
        check=True,
    )
    first, second = map(json.loads, done.stdout.splitlines())
    assert first[0] == 1 and reason in first[1] and second[0] in (0, 3)
    assert json.loads((tmp_path / "by-prefer-gpu/summary.json").read_text())["device"] == then


SWEEP = "--resolution", 12, "--alpha", "0:2:1"


def test_a_sweep_outlasts_a_fault_or_resumes_after_it(solve):
    expected = [point["cl"] for point in solve("wing", *SWEEP, "--device", "cpu").points]
    run = solve("wing", *SWEEP, fault="execution:20")
    assert [point["cl"] for point in run.points] == approx(expected, abs=1e-4)
    assert run.summary["device"] == "cpu" and run.stdout.count("no GPU: ") == 1
    failed = solve("wing", *SWEEP, "--device", "gpu", fault="execution:20")
    assert "3 of 3 points failed" in failed.stderr
    resumed = solve("wing", *SWEEP, "--device", "cpu", "--resume")
    assert [point["cl"] for point in resumed.points] == expected


def test_points_that_do_not_fit_the_gpu_together_take_turns(solve):
    run = solve("wing", *SWEEP, "--device", "gpu", fault="memory:1.3e6")
    assert not any("error" in point for point in run.points)
