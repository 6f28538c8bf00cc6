"""Lists of conditions, a target lift, and runs laid over each other."""

import csv

import numpy as np
import pytest
from harness import ascii_stl, plank
from paraview import read_zones
from pytest import approx


def test_a_point_that_follows_another_ends_where_it_would_alone(fudo):
    words = "wing onera-m6 --mach 0.84 --resolution 24 --alpha".split()
    polar, alone = fudo(*words, "2,3"), fudo(*words, 3)
    for key in "cl", "cd":
        assert polar.points[1][key] == approx(alone.point[key], rel=0.004)
    assert polar.points[1]["iterations"] < alone.point["iterations"]


@pytest.mark.long
def test_a_point_does_not_inherit_the_oscillation_of_the_one_before(fudo):
    words = "wing onera-m6 --mach 0.84 --alpha".split()
    polar, alone = fudo(*words, "-2:6:1"), fudo(*words, 6)
    assert "alpha 5 settled" in " ".join(polar.summary["warnings"])
    for key in "cl", "cd", "cm", "iterations":
        assert polar.points[-1][key] == approx(alone.point[key], rel=1e-3)


def test_target_cl_finds_the_angle(fudo):
    words = "wing naca2412 --mach 0.7 --resolution 80".split()
    found = fudo(*words, "--target-cl", "0.5,-0.2")
    assert [point["cl"] for point in found.points] == approx([0.5, -0.2], abs=0.001)
    again = fudo(*words, "--alpha", found.point["alpha"], "--tolerance", 2e-4)
    assert again.point["cl"] == approx(0.5, abs=0.001)


def test_a_lift_that_no_angle_gives_is_not_converged(fudo):
    run = fudo(*"wing naca0012 --mach 2 --resolution 16 --target-cl 9".split(), status=3)
    assert not run.point["converged"]


def test_speeds_share_a_mesh_and_each_is_as_it_would_be_alone(fudo):
    words = "car sedan --resolution 40 --speed".split()
    sweep, alone = fudo(*words, "10,40"), fudo(*words, 40)
    assert sweep.stdout.count("Mesh:") == 1
    assert sweep.points[1]["cd"] == alone.point["cd"]
    assert sweep.points[0]["cd_friction"] > sweep.points[1]["cd_friction"]
    assert sweep.points[0]["cgns"] == "flow_v10.cgns"


def test_a_point_that_fails_loses_no_other(fudo):
    """No single-precision solver survives a Reynolds number of 10^-12."""
    words = "car sedan --resolution 30 --viscosity 1e6 --max-iterations 10 --speed".split()
    run = fudo(*words, "100,1e-6,150", status=3)
    assert ["error" in point for point in run.points] == [False, True, False]
    polar = np.genfromtxt(run.out / "polar.csv", delimiter=",", names=True)
    assert list(np.isfinite(polar["cd"])) == [True, False, True]


def test_compare_lays_runs_over_each_other(fudo, browser):
    names = "=1+1", "<script> 翼"
    for name, shape in zip(names, ("naca0012", "naca2412"), strict=True):
        last = fudo("wing", shape, "--alpha", "0,2", "--resolution", 20, out=name)
    both = fudo("compare", *names)
    rows = list(csv.DictReader((both.out / "compare.csv").open()))
    assert [row["run"] for row in rows] == ["'=1+1"] * 2 + [names[1]] * 2
    assert float(rows[-1]["cl"]) == approx(last.points[1]["cl"])
    browser.open(both.out / "report.html")
    text = browser.find("body")[0].text
    assert "naca2412" in text and names[1] in text
    assert len(browser.find("figure")) == 6 and not browser.errors()
    assert "one of the runs" in fudo("compare", *names, out=names[0], status=2).stderr
    assert "summary.json: cannot open it" in fudo("compare", "nowhere", status=2).stderr


def test_the_names_of_parts_stay_text(fudo, browser, tmp_path):
    names = "<script>", "=1+1", '主翼 "左", と/とても長い名前の部品'
    solids = [ascii_stl(plank((k - 1.5, k - 0.5))).replace("wing", n) for k, n in enumerate(names)]
    (tmp_path / "模型 a.stl").write_text("".join(solids))
    run = fudo("wing", "模型 a.stl", "--resolution", 8, "--alpha", 2, out="結果 b")
    assert [part["name"] for part in run.point["parts"]] == list(names)
    browser.open(run.out / "report.html")
    assert set(names) <= {cell.text for cell in browser.find("td")} and not browser.errors()
    rows = list(csv.DictReader((run.out / "parts.csv").open()))
    assert [row["part"] for row in rows] == [names[0], "'=1+1", names[2]]
    zones = read_zones(run.out / "flow.cgns")
    assert {"<script>_surface", "=1+1_surface", '主翼_"左",_と_とて_surface'} <= set(zones)
    assert names[2].encode() in (run.out / "flow.cgns").read_bytes()
