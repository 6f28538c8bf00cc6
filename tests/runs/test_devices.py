"""Every build of the kernels gives the same answer, and the emulated GPU exposes faults."""

import re
import subprocess

import numpy as np
import pytest
from flows import csv, cylinder, grid
from harness import EMULATED, FUDO
from pytest import approx

CASES = [
    "wing naca0012 --mach 0.8 --alpha 1.25 --resolution 50".split(),
    "wing onera-m6 --mach 0.84 --alpha 3.06 --resolution 6".split(),
]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case[1])
REVERSED = {"FUDO_EMULATOR_REVERSE": "1"}


def digits(run):
    return run.forces(), (run.out / run.point["csv"]).read_text()


@each_case
@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_gpu_gives_the_forces_of_the_cpu(fudo, gpu_program, case, precision):
    gpu = fudo(*case, "--precision", precision, "--device", "gpu", program=gpu_program)
    cpu = fudo(*case, "--precision", precision, "--device", "cpu")
    assert (gpu.summary["device"], cpu.summary["device"]) == ("gpu", "cpu")
    assert gpu.forces() == approx(cpu.forces(), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(
    "words",
    [
        "naca0012 --mach 0.7 --target-cl 0.3 --resolution 30",
        "naca0012 --alpha 4 --resolution 30 --transition free --max-iterations 15",
        "onera-m6 --resolution 4 --y-plus 100 --model k-omega-sst --qcr --max-iterations 10",
    ],
)
def test_the_gpu_gives_the_viscous_forces_of_the_cpu_in_any_order(fudo, gpu_program, words):
    case, how = ("wing", *words.split(), "--reynolds", 6e6), {"status": (0, 3)}
    gpu = fudo(*case, "--device", "gpu", program=gpu_program, env=REVERSED, **how).forces()
    one, two = (digits(fudo(*case, "--device", "cpu", "--threads", n, **how)) for n in (1, 2))
    assert one == two and gpu == approx(one[0], rel=2e-3, abs=1e-5)


@each_case
def test_gpu_threads_in_reverse_give_the_same_digits(fudo, case):
    forward = digits(fudo(*case, "--device", "gpu", program=EMULATED))
    assert digits(fudo(*case, "--device", "gpu", program=EMULATED, env=REVERSED)) == forward


@each_case
def test_the_number_of_threads_changes_no_digit(fudo, case):
    one, two, three = (
        digits(fudo(*case, "--resolution", 4 * int(case[-1]), "--device", "cpu", "--threads", n))
        for n in (1, 2, 3)
    )
    assert one == two == three


@each_case
def test_single_and_double_precision_agree(fudo, case):
    words = case[:-2] if case[1] == "naca0012" else [*case[:-1], 24]
    single, double = (fudo(*words, "--precision", p).point["cl"] for p in ("single", "double"))
    assert single == approx(double, rel=1e-3)


def test_fields_stay_on_the_gpu_and_an_iteration_is_one_launch(fudo):
    def counts(iterations):
        env = {"FUDO_EMULATOR_COUNTS": "1", "FUDO_EMULATOR_LOADS": "1"}
        words = *CASES[0], "--tolerance", 1e-7, "--max-iterations", iterations
        run = fudo(*words, program=EMULATED, env=env, status=3)
        return {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", run.stderr)}

    short, long = counts(10), counts(30)
    once_in_five = 15 + 2 * 2  # two kernels a grid to linearise, and two for each of two sums
    assert 20 <= long["launches"] - short["launches"] <= 20 + 4 * once_in_five
    assert long["waits"] - short["waits"] <= 4 * 2 * 2  # Thrust waits twice for a sum
    assert long["bytes_down"] - short["bytes_down"] == 4 * 7 * 8  # the loads and the residual
    assert long["bytes_up"] - short["bytes_up"] < 200
    assert long["bytes_asked"] > 0.8 * long["bytes_fetched"]


@pytest.mark.parametrize(
    ("case", "most"),
    [
        ("wing naca0012", 60),
        ("wing naca0012 --reynolds 6e6", 60),
        ("car ahmed --resolution 24", 120),
    ],
)
def test_an_iteration_has_few_kernels(fudo, case, most):
    def kernels(iterations):
        words = *case.split(), "--max-iterations", iterations
        run = fudo(*words, program=EMULATED, env={"FUDO_EMULATOR_COUNTS": "1"}, status=3)
        return int(re.search(r"nodes=(\d+)", run.stderr)[1])

    assert 0 < kernels(2) - kernels(1) <= most


def test_a_gpu_without_cooperative_launches_gives_the_same_digits(fudo):
    words = *CASES[0][:-2], "--max-iterations", 5
    plain, without = (
        digits(fudo(*words, program=EMULATED, env={"FUDO_EMULATOR_FAULT": fault}, status=3))
        for fault in ("", "no-cooperation")
    )
    assert plain == without


def test_auto_takes_the_gpu_only_for_a_case_that_gains_from_it(fudo):
    words = "wing", "naca0012", "--resolution", 70, "--max-iterations", 1, "--device", "auto"
    runs = (
        fudo(*words, "--alpha", angles, "--threads", threads, program=EMULATED, status=3)
        for angles, threads in (("1", 1), ("0:19:1", 1), ("0:19:1", 4))
    )
    one, sweep, on_many_cores = runs
    assert "too small to gain from a GPU" in one.stdout and sweep.stdout.count("Device: ") == 1
    assert [run.summary["device"] for run in (one, sweep, on_many_cores)] == ["cpu", "gpu", "cpu"]


def test_the_points_of_a_section_side_by_side_give_the_digits_of_each_alone(fudo, gpu_program):
    for how in {}, {"program": gpu_program}:
        together = fudo(*CASES[0], "--alpha", "0.5,1.25,2", **how).points[1]
        assert together["force"] == fudo(*CASES[0], **how).point["force"]


def test_the_profile_accounts_for_the_whole_run(fudo, gpu_program):
    for how in {}, {"program": gpu_program}:
        run = fudo(*CASES[0], "--profile", **how)
        phases, kernels = (run.summary["profile"][key] for key in ("phases", "kernels"))
        total = sum(phase["seconds"] for phase in phases.values())
        assert total == approx(run.summary["seconds"]["total"], rel=1e-6)
        assert kernels["apply_changes"]["calls"] == run.point["iterations"]
        assert run.forces() == fudo(*CASES[0], **how).forces()


def test_piv_s_profile_has_its_kernels(piv):
    x, y = grid(40)
    u, v, _ = cylinder(x, y)
    assert piv(csv(x=x, y=y, u=u, v=v), "--profile").summary["profile"]["kernels"]["relax"]["calls"]


def test_without_a_gpu_auto_says_why_and_gpu_is_refused(fudo):
    hidden = {"CUDA_VISIBLE_DEVICES": ""}
    assert fudo(*CASES[0], program=FUDO, env=hidden).stdout.count("no GPU: ") == 1
    assert "no GPU can be used" in fudo(*CASES[0], "--device", "gpu", env=hidden, status=2).stderr


def planted(fault, env=None):
    program = EMULATED.parent / "tests/emulator/planted"
    done = subprocess.run([program, fault], env=env, capture_output=True, text=True)
    return done.returncode != 0, (done.stdout + done.stderr).strip()


def test_barriers_shared_memory_and_shuffles_work_in_either_order():
    assert planted("none") == planted("none", REVERSED) == (False, str(sum(range(128))))


def test_a_race_changes_the_digits():
    assert planted("race") != planted("race", REVERSED)


def test_unset_memory_and_a_missing_wait_give_wrong_numbers():
    assert "nan" in planted("unset")[1]
    assert planted("no-wait")[1] == "0"


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("overrun", "ran outside its buffer"),
        ("host-read", "host touched device memory"),
        ("host-pointer", "pointer to host memory"),
        ("big-block", "invalid configuration"),
    ],
)
def test_a_planted_fault_stops_the_program(fault, words):
    failed, output = planted(fault)
    assert failed and words in output


@pytest.mark.parametrize(
    "options",
    [
        "--frame-rate 10 --noise normal:3% --samples 5",
        "--method paper --edge left --solver sor",
        "--average --precision double",
    ],
)
def test_the_gpu_gives_the_pressures_of_the_cpu(piv, gpu_program, options):
    x, y = grid(37, 22, curved=True)
    u, v, _ = cylinder(x, y)
    u[100] += 3
    texts = [csv(x=x, y=y, u=k * u, v=k * v, mask=x > k) for k in (1.5, 2, 2.5)]

    def tables(device, **how):
        run = piv(texts, *options.split(), "--device", device, **how)
        return np.array([run.table("csv", point).tolist() for point in range(len(run.points))])

    cpu = tables("cpu")
    assert tables("gpu", program=gpu_program) == approx(
        cpu, abs=1e-4 * np.nanmax(abs(cpu)), nan_ok=True
    )
    forward, backward = (tables("gpu", program=EMULATED, env=env) for env in (None, REVERSED))
    assert np.array_equal(forward, backward, equal_nan=True)
