"""`fudo check`, and a build without MPI under mpirun."""

import json
import subprocess

from harness import BUILD, EMULATED


def test_the_small_cases_agree_and_leave_only_what_was_asked_for(fudo, tmp_path):
    (tmp_path / "tmp").mkdir()
    env = {"TMPDIR": str(tmp_path / "tmp"), "CUDA_VISIBLE_DEVICES": ""}
    run = fudo("check", "--size", "small", env=env)
    report = json.loads((run.out / "check.json").read_text())
    assert "gpu: none" in run.stdout and report["ok"] and report["no_gpu"]
    assert {(each["job"], each["precision"]) for each in report["runs"]} == {
        (job, precision)
        for job in ("wing", "car", "deck", "piv")
        for precision in ("single", "double")
    }
    assert all(each["cells_per_second"] > 0 for each in report["runs"])
    assert {path.name for path in tmp_path.rglob("*")} == {"tmp", "out", "check.json"}


def test_a_wrong_kernel_fails_the_check(fudo):
    env = {"FUDO_EMULATOR_FAULT": "wrong-kernel"}
    run = fudo("check", "--only", "wing", "--size", "small", program=EMULATED, env=env, status=1)
    runs = json.loads((run.out / "check.json").read_text())["runs"]
    assert {(each["device"], each["ok"]) for each in runs} == {("cpu", True), ("gpu", False)}


def test_the_check_can_insist_on_the_gpu(fudo):
    how = {"program": EMULATED, "env": {"FUDO_EMULATOR_FAULT": "old-driver"}}
    case = "check", "--only", "piv", "--size", "small"
    assert "no GPU was checked" in fudo(*case, **how).stdout
    assert "driver is for CUDA 11.4" in fudo(*case, "--device", "gpu", status=1, **how).stderr


def test_the_check_takes_no_input(fudo):
    assert "takes no input" in fudo("check", "wing.stl", status=2).stderr


def test_a_build_without_mpi_says_so_once_under_mpirun_and_writes_nothing(tmp_path):
    command = ["mpirun", "--oversubscribe", "-n", "3", BUILD / "tests/fudo_without_mpi"]
    done = subprocess.run(
        [*command, "wing", "naca0012"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 2 and done.stderr.count("built without MPI") == 1
    assert not any(tmp_path.iterdir())
