"""Options, case files, exit statuses and result files."""

import contextlib
import os
import pty
import re
import subprocess

import numpy as np
import pytest
from harness import FUDO, ROOT, naca_points, rows, selig
from pytest import approx

SMALL = "wing", "naca0012", "--resolution", 30

REFUSED = {
    "wing missing.stl": "missing.stl: cannot open it",
    "wing .": "cannot read it",
    "wing": "nothing to solve",
    "wnig naca0012": "the nearest is wing",
    "wing naca0012 --mahc 0.5": "the nearest is --mach",
    "wing naca0012 --res 50": "the nearest is --resolution",
    "wing naca0012 --mach": "--mach needs a value",
    "wing naca0012 --mach 4": "--mach: 4 is out of range; give 0.02 to 3",
    "wing naca0012 --mach nan": "is not a number",
    "wing naca0012 --alpha 1:2": "from:to:step",
    "wing naca0012 --alpha 0:5:-1": "do not lead from 0 to 5",
    "wing naca0012 --alpha 1,1": "listed twice",
    "wing naca0012 --limiter minmod": "venkatakrishnan|barth-jespersen",
    "wing naca0012 --max-iterations 2.5": "whole number",
    "wing naca0012 --beta 2": "--beta needs a 3-D shape",
    "wing naca0012 onera-m6": "shapes of one kind",
    "wing onera-m6 --beta 2 --symmetry y": "--beta must be 0",
    "wing onera-m6 --ref-point 0,0": "needs x,y,z",
    "wing onera-m6 --resolution 20000": "would not fit in memory",
}


@pytest.mark.parametrize("command", REFUSED)
def test_bad_options_are_refused_with_the_reason(fudo, command):
    assert REFUSED[command] in fudo(*command.split(), status=2).stderr


BAD_CASES = {
    "job: wing\nalhpa: 2\n": "c.yaml:2: wing has no option alhpa; the nearest is alpha",
    "job: wing\nshape: naca0012\n": "the nearest is shapes",
    "job: wing\nmach: 9\n": "c.yaml:2: mach: 9 is out of range",
    "job: wing\nmach: 0.5\nmach: 0.6\n": "c.yaml:3: mach is given twice",
    "job: wing\nmach:\n  value: 1\n": "c.yaml:3: expected a single value",
    "job: wing\nalpha: [1, 2\n": "this is not YAML",
    "format: 99\njob: wing\n": "c.yaml:1: this fudo reads formats up to",
    "mach: 0.5\n": "names no job",
}


@pytest.mark.parametrize("text", BAD_CASES)
def test_a_bad_case_file_is_refused_with_its_line(fudo, tmp_path, text):
    (tmp_path / "c.yaml").write_text(text)
    assert BAD_CASES[text] in fudo("run", "c.yaml", status=2).stderr


def test_the_saved_case_repeats_the_run_from_anywhere(fudo, tmp_path):
    name = "a: 'b' #翼 $(x).dat"
    (tmp_path / name).write_text(rows(selig(*naca_points())))
    first = fudo("wing", name, "--mach=0.6", "--alpha", "-1:1:1", "--resolution", 30)
    (tmp_path / "elsewhere").mkdir()
    again = fudo.func(tmp_path / "elsewhere", "run", first.out / "case.yaml")
    assert [point["alpha"] for point in first.points] == [-1, 0, 1]
    assert again.points == first.points
    polar = np.genfromtxt(first.out / "polar.csv", delimiter=",", names=True)
    assert polar["cl"] == approx([point["cl"] for point in first.points])


def test_paths_in_a_case_start_at_its_folder_and_flags_override_it(fudo, tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases/a.dat").write_text(rows(selig(*naca_points())))
    text = "job: wing\nshapes: [a.dat]\nalpha: [1, 2]\nref_area: 2\nresolution: 30\n"
    (tmp_path / "cases/c.yaml").write_text(text)
    run = fudo("run", "cases/c.yaml", "--alpha", 3)
    assert [point["alpha"] for point in run.points] == [3]
    assert run.summary["reference"]["area"] == 2


def test_a_users_own_case_file_is_never_lost(fudo, tmp_path):
    text = "# my notes\njob: wing\nshapes: naca0012\nresolution: 30\n"
    (tmp_path / "case.yaml").write_text(text)
    fudo("run", "case.yaml", out=".")
    assert (tmp_path / "case.yaml.1").read_text() == text


def test_an_unfinished_run_says_so_and_writes_what_it_has(fudo):
    run = fudo(*SMALL, "--max-iterations", 7, status=3)
    assert "did not converge" in run.stderr
    assert (run.point["converged"], run.point["iterations"]) == (False, 7)
    assert (run.out / run.point["cgns"]).is_file()


def test_a_folder_that_cannot_be_made_is_refused(fudo, tmp_path):
    (tmp_path / "file").write_text("kept")
    assert "give another --out" in fudo(*SMALL, out="file", status=2).stderr
    assert (tmp_path / "file").read_text() == "kept"


def test_quiet_prints_nothing(fudo):
    run = fudo(*SMALL, "--quiet")
    assert run.stdout + run.stderr == ""


def test_progress_is_live_on_a_terminal_and_plain_in_a_log(fudo, tmp_path):
    assert not re.search("[\r\x1b]", fudo(*SMALL).stdout)
    screen, terminal = pty.openpty()
    subprocess.run([FUDO, *map(str, SMALL)], cwd=tmp_path, stdout=terminal, env={}, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    assert re.search(rb"residual[^\n]*\r\x1b\[K", shown)


@pytest.mark.parametrize("case", sorted((ROOT / "meshes").glob("*.yaml")), ids=lambda p: p.name)
def test_the_example_cases_mesh(fudo, case):
    assert fudo("run", case, "--mesh-only").summary["mesh"]["least_volume"] > 0
