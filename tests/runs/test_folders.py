"""A saved case repeats what was asked, and a run loses nothing of the user's."""

import os
import shutil
import signal
import subprocess
import threading

import pytest
from flows import csv, cylinder, grid
from harness import FUDO, ROOT, binary_stl, naca_points, plank, rows, selig
from pytest import approx

SMALL = "wing", "naca0012", "--resolution", 20


def plane(scale=1):
    x, y = grid(24)
    u, v, _ = cylinder(x, y)
    return csv(x=x, y=y, u=scale * u, v=scale * v)


def names_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pressure.csv", "piv {} --overwrite"),
        ("pressure_0002.csv", "piv {} {}"),
        ("wall.csv", "wing {} --resolution 20"),
        ("derivatives.csv", "deck plate --derivatives {}"),
    ],
)
def test_no_run_writes_over_its_input(fudo, tmp_path, name, words):
    table = "U/fB,H1,H2,H3,H4,A1,A2,A3,A4\n4" + ",1" * 8 + "\n8" + ",2" * 8 + "\n"
    text = {"p": plane(), "w": rows(selig(*naca_points())), "d": table}[name[0]]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text(text)
    (tmp_path / "link").symlink_to("out")
    assert "is an input" in fudo(*words.replace("{}", f"link/{name}").split(), status=2).stderr
    assert names_in(tmp_path / "out") == {name} and (tmp_path / "out" / name).read_text() == text


def test_overwriting_removes_the_earlier_runs_files_and_no_others(fudo, tmp_path):
    out = fudo(*SMALL, "--alpha", "-1.5,2").out
    own = {"flow_mine.cgns", "wall_m0.3_a7.csv", "parts.csv", "mesh.cgns", "notes.txt"}
    for name in own:
        (out / name).write_text("mine")
    fudo("wing", "naca2412", "--resolution", 20)
    assert names_in(out) == own | names_in(fudo(*SMALL, out="clean").out)


def test_the_users_own_files_with_the_names_of_results_need_overwrite(fudo, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/history.csv").write_text("mine")
    assert "--overwrite" in fudo(*SMALL, status=2).stderr
    assert (tmp_path / "out/history.csv").read_text() == "mine"


def test_a_moved_case_that_meets_another_file_of_its_inputs_name_says_so(fudo, tmp_path):
    for folder, camber in ("one", 0.02), ("other", -0.02):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "foil.dat").write_text(rows(selig(*naca_points(camber=camber))))
    fudo("wing", "one/foil.dat", "--mesh-only", out="one/results")
    (tmp_path / "one/results").rename(tmp_path / "other/results")
    assert "differs from" in fudo("run", "other/results/case.yaml").stderr


def test_a_mesh_that_is_solved_in_its_own_folder_stays(fudo):
    out = fudo(*SMALL, "--mesh-only").out
    fudo("wing", "--mesh", "out/mesh.cgns")
    assert (out / "mesh.cgns").exists()


def test_flags_over_a_saved_case_derive_afresh(fudo, tmp_path):
    (tmp_path / "wing.stl").write_bytes(binary_stl(plank()))
    half = fudo("wing", "wing.stl", "--resolution", 6, "--symmetry", "y", "--mesh-only")
    whole = fudo("run", "out/case.yaml", "--symmetry", "none", out="whole")
    assert [run.summary["reference"]["area"] for run in (half, whole)] == approx([1, 2], rel=0.02)
    assert "ref-area: auto" in (half.out / "case.yaml").read_text() and not whole.stderr
    assert "ref-area=" in (half.out / "case.yaml").read_text()


def test_flags_over_a_case_of_format_1_are_questioned_and_its_defaults_are_not(fudo, tmp_path):
    shutil.copytree(ROOT / "tests/data/format-1", tmp_path / "old")
    assert not fudo("run", "old/deck/stopped/case.yaml", "--mesh-only").stderr
    run = fudo("run", "old/wing/stopped/case.yaml", "--units", "cm", "--mesh-only", status=(0, 2))
    assert "--ref-area auto" in run.stderr


@pytest.mark.parametrize("moved", ["project", "project/results"])
def test_a_saved_case_runs_after_its_folder_has_moved(fudo, tmp_path, moved):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/foil.dat").write_text(rows(selig(*naca_points())))
    first = fudo("wing", "project/foil.dat", "--resolution", 20, out="project/results")
    (tmp_path / "deep/down").mkdir(parents=True)
    (tmp_path / moved).rename(tmp_path / "deep/down/there")
    (case,) = tmp_path.rglob("case.yaml")
    assert fudo("run", case).forces() == first.forces()


def test_piped_inputs_are_told_apart_and_can_be_repeated(fudo, tmp_path):
    def piped(text, *options, **how):
        threading.Thread(target=(tmp_path / "pipe").write_text, args=[text]).start()
        return fudo("piv", "pipe", *options, fresh=False, **how)

    os.mkfifo(tmp_path / "pipe")
    first = piped(plane())
    assert "other results" in piped(plane(2), "--resume", status=2).stderr
    assert "had finished" in piped(plane(), "--resume").stdout
    assert fudo("run", "out/case.yaml", out="again").points == first.points


@pytest.mark.parametrize(
    "case", ["wing naca0012 --mach 0.8 --alpha 1,2 --resolution 90", "car sedan --resolution 16"]
)
def test_resuming_with_more_iterations_ends_as_an_unbroken_run(fudo, case):
    fudo(*case.split(), "--max-iterations", 15, status=3)
    assert "give --resume" in fudo(*case.split(), status=2, fresh=False).stderr
    resumed = fudo(*case.split(), "--resume")
    assert "Going on from iteration 15" in resumed.stdout
    assert resumed.points == fudo(*case.split(), out="whole").points


def test_resuming_with_a_tighter_tolerance_goes_on_from_the_answer(fudo):
    first = fudo(*SMALL, "--alpha", 2)
    tighter = *SMALL, "--alpha", 2, "--tolerance", 2e-5
    resumed = fudo(*tighter, "--resume")
    assert f"Going on from iteration {first.point['iterations']}" in resumed.stdout
    assert resumed.forces() == approx(fudo(*tighter, out="whole").forces(), abs=1e-5)


@pytest.mark.parametrize("case", ["wing onera-m6 --resolution 200", "car ahmed --resolution 400"])
def test_a_signal_stops_the_meshing(tmp_path, case):
    command = [FUDO, *case.split(), "--mesh-only"]
    process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    assert any(line.startswith("Shape") for line in process.stdout)
    process.terminate()
    assert "Mesh:" not in process.communicate()[0] and process.returncode == -signal.SIGTERM
    assert not any(tmp_path.iterdir())
