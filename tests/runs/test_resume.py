"""Nothing is lost: checkpoints, folders with results, and full disks."""

import json
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest
from harness import FUDO, ROOT
from pytest import approx
from stopping import CASES, ENDINGS, files_of, start, wait_for, words_of

SMALL = "wing", "naca0012", "--resolution", 20


def newest_record(folder):
    times = [0]
    for path in folder.glob("out/checkpoint/*.ckpt"):
        try:
            times.append(path.stat().st_mtime_ns)
        except FileNotFoundError:
            continue
    return max(times)


@pytest.mark.parametrize("case", CASES)
def test_a_run_that_is_killed_twenty_times_ends_with_the_same_digits(fudo, tmp_path, case):
    """Half of the kills come at any time, and half soon after the run has got further."""
    words, chance = words_of(case, tmp_path), random.Random(case)
    whole = fudo(*words, out="whole", status=ENDINGS)
    step = whole.summary["seconds"]["total"] / 25
    for kill in range(20):
        before, process = newest_record(tmp_path), start([FUDO, *words, "--resume"], tmp_path)
        while kill % 2 and newest_record(tmp_path) <= before and process.poll() is None:
            time.sleep(0.001)
        time.sleep(chance.random() * step * (1 if kill % 2 else 3))
        process.kill()
        errors = process.communicate()[1]
        assert process.returncode in (-signal.SIGKILL, *ENDINGS) and "damaged" not in errors, errors
    assert files_of(fudo(*words, "--resume", status=ENDINGS)) == files_of(whole)


def stop(words, folder, how=signal.SIGTERM, pattern="flow*.old.ckpt", program=FUDO):
    process = start([program, *words], folder)
    wait_for(process, folder, pattern)
    process.send_signal(how)
    assert "--resume" in process.communicate()[1]
    assert process.returncode == -how
    assert not (folder / "out/summary.json").exists()


def test_a_signal_stops_a_noise_study_between_its_samples(tmp_path):
    plane = ROOT / "meshes/vortex/frame2.dat"
    words = "piv", plane, "--noise", "normal:2%", "--samples", "100000", "--out", "out"
    with subprocess.Popen([FUDO, *words], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as run:
        next(line for line in run.stdout if "sample " in line)
        run.terminate()
        assert "standard deviation" not in run.stdout.read()
    assert run.returncode == -signal.SIGTERM


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_run_and_its_checkpoint_is_guarded(fudo, tmp_path, how):
    words = words_of("car", tmp_path)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a child would ignore it too
    stop(words, tmp_path, how)
    signal.signal(signal.SIGINT, before)
    assert "give --resume" in fudo(*words, status=2).stderr
    assert "other results" in fudo(*words, "--resume", "--density", 1, status=2).stderr
    resumed = fudo("run", "out/case.yaml", "--resume", "--threads", 2, status=3)
    assert "Going on from iteration" in resumed.stdout
    assert resumed.points == fudo(*words, out="whole", status=3).points
    assert "had finished" in fudo(*words, "--resume", status=3).stdout


@pytest.mark.parametrize(
    "case, record", [("car", "flow0-1-*[0-9a-f].ckpt"), ("polar", "point1.ckpt")]
)
def test_a_damaged_checkpoint_gives_way_to_the_one_before(fudo, tmp_path, case, record):
    words = words_of(case, tmp_path)
    stop(words, tmp_path, pattern="flow0-1-*.old.ckpt" if case == "car" else record)
    (path,) = (p for p in tmp_path.glob(f"out/checkpoint/{record}") if ".old" not in p.name)
    spoilt = bytearray(path.read_bytes())
    spoilt[len(spoilt) // 2] ^= 1
    path.write_bytes(spoilt)
    resumed = fudo(*words, "--resume", status=ENDINGS)
    assert f"{path.name} is damaged" in resumed.stderr
    assert case == "polar" or "Going on from iteration" in resumed.stdout
    assert resumed.points == fudo(*words, out="whole", status=ENDINGS).points


@pytest.mark.parametrize(
    "case",
    [
        "wing naca0012 --mach 0.5 --alpha 2 --resolution 12 --tolerance 1e-6 --max-iterations 60",
        "car sedan --resolution 16 --max-iterations 30",
        "deck cylinder --reynolds 40 --grid 33x25 --time 3 --frames 1",
    ],
)
def test_a_checkpoint_of_the_gpu_goes_on_on_the_cpu(fudo, tmp_path, gpu_program, case):
    stop([*case.split(), "--device=gpu"], tmp_path, pattern="flow*", program=gpu_program)
    resumed = fudo(*case.split(), "--resume", "--device=cpu", status=ENDINGS)
    whole = fudo(*case.split(), "--device=cpu", out="whole", status=ENDINGS)
    assert "Going on from" in resumed.stdout
    assert resumed.forces() == approx(whole.forces(), abs=2e-3)


@pytest.mark.parametrize("sample", sorted(ROOT.glob("tests/data/format-*/*")), ids=lambda p: p.name)
def test_what_each_format_stored_still_opens(fudo, tmp_path, sample):
    """`stopped` is a run on its way, and `finished` has the summary that it led to."""
    shutil.copytree(sample, tmp_path / "kept")
    resumed = fudo("run", "kept/stopped/case.yaml", "--resume", out="kept/stopped", status=ENDINGS)
    stored = json.loads((sample / "finished/summary.json").read_text())["points"]
    is_as_it_was = sample.parent.name != "format-1" and sample.name not in (
        "wing",
        "deck",
    )  # meshes
    assert ("Going on from" if is_as_it_was else "starts again") in resumed.stdout
    assert "damaged" not in resumed.stderr
    *finished, last = (point["cd"] for point in resumed.points)
    assert finished == approx([point["cd"] for point in stored[:-1]], rel=1e-5)
    afresh = fudo("run", "kept/stopped/case.yaml", out="afresh", status=ENDINGS)
    assert last == approx(afresh.points[-1]["cd"], rel=0.02)
    assert len(fudo("compare", "kept/finished").points) == len(stored)


def test_other_results_are_replaced_only_with_overwrite(fudo, tmp_path):
    first = fudo(*SMALL, fresh=False)
    assert (
        fudo(*SMALL, "--quiet", fresh=False).points == first.points
    )  # the same case loses nothing
    kept = {path: path.read_bytes() for path in first.out.glob("*.*")}
    assert "--overwrite" in fudo(*SMALL, "--alpha", 1, status=2, fresh=False).stderr
    assert kept == {path: path.read_bytes() for path in first.out.glob("*.*")}
    assert fudo(*SMALL, "--alpha", 1, "--overwrite", fresh=False).point["alpha"] == 1
    assert "overwrite" not in (first.out / "case.yaml").read_text()
    (tmp_path / "flow.cgns").write_text("from elsewhere")
    assert "other results" in fudo(*SMALL, out=".", status=2, fresh=False).stderr


def test_two_runs_cannot_share_a_folder(fudo, tmp_path):
    words = "deck cylinder --grid 65x33 --reynolds 100 --time 1e4".split()
    process = start([FUDO, *words], tmp_path)
    wait_for(process, tmp_path, "flow*")
    refusal = fudo(*SMALL, "--overwrite", status=2).stderr
    process.kill()
    process.communicate()
    assert "another run is writing" in refusal


def test_results_that_no_disk_holds_are_refused_before_the_solve(fudo, tmp_path):
    if shutil.disk_usage(tmp_path).free > 4e11:
        pytest.skip("this disk would hold them")
    words = "wing naca0012 --mach 0.1:3:0.003 --alpha -49:49:0.1".split()
    assert "MB free" in fudo(*words, status=1).stderr


@pytest.mark.parametrize("case", ["wing", "deck", "piv"])
def test_a_file_that_cannot_be_finished_is_named_and_not_left(tmp_path, case):
    done = subprocess.run(
        [FUDO, *words_of(case, tmp_path), "--out=out"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)),
    )
    assert done.returncode == 1 and "cannot write it" in done.stderr, done.stderr
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["case.yaml"]
