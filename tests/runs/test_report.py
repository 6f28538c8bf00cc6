"""report.html in a real browser, and the verdict that it shows."""

import csv as csv_files
import math
import re
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from flows import csv, grid, lamb_oseen
from harness import ROOT, Run, ascii_stl, plank
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

PART = "</script><b>"
AIRFOIL = "wing naca0012 --mach 0.5 --resolution 30".split()


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """A sweep of each job."""
    folder = tmp_path_factory.mktemp("reports")
    (folder / "wing.stl").write_text(
        ascii_stl(plank()).replace("solid wing", f"solid {PART}") + ascii_stl(plank() / 2 + 2)
    )
    commands = {
        "wing": "wing wing.stl --alpha 0,4 --resolution 8 --max-iterations 10",
        "car": "car ahmed --yaw 0,5 --resolution 16 --max-iterations 20",
        "deck": "deck square --reynolds 60 --alpha 0,10 --time 4 --grid 65x33",
        "piv": f"piv {ROOT}/meshes/vortex/frame1.dat {ROOT}/meshes/vortex/frame3.dat",
    }
    return {
        job: Run(folder, *line.split(), out=job, status=(0, 3)) for job, line in commands.items()
    }


def pictures(browser):
    return [each.get_attribute("outerHTML") for each in browser.find("figure > svg")]


def view_of(browser):
    """The pixels of the 3-D view."""
    browser.settle()
    return np.array(
        browser.run("""const flat = new OffscreenCanvas(60, 40).getContext("2d");
        flat.drawImage(document.querySelector("canvas"), 0, 0, 60, 40);
        return [...flat.getImageData(0, 0, 60, 40).data]""")
    ).reshape(-1, 4)


def tip_over(browser, element):
    ActionChains(browser.driver, duration=0).move_to_element(element).move_by_offset(1, 0).perform()
    while not (tips := browser.find("#tip")):
        time.sleep(0.02)
    return tips[0].text


@pytest.mark.parametrize("job", ["wing", "car", "deck", "piv"])
def test_a_page_draws_all_by_itself_and_its_selector_changes_the_plots(browser, reports, job):
    page = reports[job].out / "report.html"
    browser.open(page)
    first = pictures(browser)
    assert len(first) == len(browser.find("figure:not(.scene)")) > 3
    Select(browser.find("#point")[0]).select_by_index(1)
    browser.settle()
    assert len(pictures(browser)) == len(first) and pictures(browser) != first
    assert not any("NaN" in re.sub('data:[^"]*', "", picture) for picture in pictures(browser))
    assert not browser.errors()
    assert {url for url in browser.requests() if not url.startswith("data:")} == {page.as_uri()}
    browser.open(page, width=400)
    assert browser.run("return document.documentElement.scrollWidth") <= 400


@pytest.mark.parametrize("job", ["wing", "car"])
def test_the_3d_view_draws_turns_zooms_and_slices(browser, reports, job):
    browser.open(reports[job].out / "report.html")
    (canvas,) = browser.find("canvas")
    views = [view_of(browser)]
    assert 0.02 < np.mean(np.ptp(views[0][:, :3], axis=1) > 20) < 0.9  # coloured, on grey
    ActionChains(browser.driver, duration=0).drag_and_drop_by_offset(canvas, 90, 30).perform()
    views.append(view_of(browser))
    browser.run("arguments[0].dispatchEvent(new WheelEvent('wheel', {deltaY: -100}))", canvas)
    views.append(view_of(browser))
    for menu in "wall", "slice":
        Select(browser.find(f"[name={menu}]")[0]).select_by_index(1)
        views.append(view_of(browser))
    browser.find("[name=mesh]")[0].click()
    views.append(view_of(browser))
    assert all(np.mean(a != b) > 0.005 for a, b in zip(views, views[1:], strict=False))
    assert not browser.errors()


def test_users_text_stays_text(browser, reports, fudo, tmp_path):
    browser.open(reports["wing"].out / "report.html")
    assert PART in [cell.text for cell in browser.find("td")]
    assert PART in "".join(text.get_attribute("textContent") for text in browser.find("svg text"))
    assert not browser.find("main b") and not browser.errors()
    x, y = grid(20)
    u, v, _ = lamb_oseen(x, y)
    name = "<img src=x>{{script}}&amp; 渦.csv"
    (tmp_path / name).write_text(csv(x=x, y=y, u=u, v=v))
    browser.open(fudo("piv", name).out / "report.html")
    assert browser.find("h1")[0].text == name and not browser.errors()


def saved(browser, folder, caption, suffix):
    browser.driver.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
    )
    figure = next(each for each in browser.find("figure") if each.text.startswith(caption))
    browser.run(
        "arguments[0].click()", figure.find_element("css selector", f"[title$={suffix.upper()}]")
    )
    while not (files := list(folder.glob(f"{caption.split()[0]}*.{suffix}"))):
        time.sleep(0.02)
    return files[0].read_text("utf-8-sig")


def test_plots_show_and_save_the_runs_values_and_the_measured_ones(browser, fudo, tmp_path):
    (tmp_path / "tunnel.csv").write_text(
        "Run 12\nAoA [deg];CL;x/c;Cp\n0;0,01;;\n2;0,25;;\n2,1;;0,3;-0,7\n6;;0,3;-1,5\n"
    )
    run = fudo(*AIRFOIL, "--alpha", "2,3", "--measured", "tunnel.csv")
    assert not run.stderr
    browser.open(run.out / "report.html")
    _, *rows = csv_files.reader(saved(browser, tmp_path, "Lift", "csv").splitlines())
    assert [float(row[2]) for row in rows] == pytest.approx(
        [*(p["cl"] for p in run.points), 0.01, 0.25]
    )
    wall = saved(browser, tmp_path, "Pressure on the wall", "csv")
    assert wall.count("measured") == 1 and wall.endswith(",0.3,-0.7\n")
    assert "CL" in ElementTree.fromstring(saved(browser, tmp_path, "Lift", "svg")).itertext()
    assert f"CL: {run.point['cl']:.4g}" in tip_over(browser, browser.find("main circle")[0])
    assert not browser.errors()


def test_the_3d_view_holds_the_walls_values(browser, reports, tmp_path):
    browser.open(reports["car"].out / "report.html")
    assert tip_over(browser, browser.find("canvas")[0]).startswith("Cp: ")
    shown = np.loadtxt(saved(browser, tmp_path, "The wall", "csv").splitlines()[1:], delimiter=",")
    wall = reports["car"].table("csv")
    places = np.c_[wall["x"], wall["y"], wall["z"]]
    nearest = np.linalg.norm(shown[:, None, :3] - places, axis=2).argmin(axis=1)
    assert len(shown) == len(wall) and np.median(np.abs(shown[:, 3] - wall["cp"][nearest])) < 1e-3


@pytest.mark.parametrize(
    "text, status, message",
    [
        ("alpha,CL\n0,0\n1,0.1,7\n", 2, "tunnel.csv:3: this row"),
        ("alpha [grad],CL\n0,0\n", 2, "tunnel.csv:1: the unit"),
        ("0,0\n1,0.1\n", 2, "needs rows of numbers under headings"),
        ("Mach 0.2\nalpha,CL\n0,0\n\nMach 0.6\nalpha,CL\n0,0\n", 2, "tunnel.csv:5: another block"),
        ("alpha,CL\ngrad,-\n0,0\n", 2, 'the unit "grad" of alpha'),
        ("alpha,CL,q\n0,0,1\n", 0, 'the column "q" is not known'),
        ("x/c,Cf\n0,0\n", 0, "no plot of this run has cf"),
    ],
)
def test_measurements_that_cannot_be_shown_are_named(fudo, tmp_path, text, status, message):
    (tmp_path / "tunnel.csv").write_text(text)
    assert message in fudo(*AIRFOIL, "--measured", "tunnel.csv", status=status).stderr


def test_measurements_may_have_a_row_of_units_and_two_sides(fudo, tmp_path):
    (tmp_path / "t.csv").write_bytes(b"alpha,x/c,-Cp_upper,Cp_lower\n\xb0,%,-,-\n0,50,0.3,0.1\n")
    page = (fudo(*AIRFOIL, "--measured", "t.csv").out / "report.html").read_text()
    assert '"x_over_c":[null,0.5,null,0.5],"cp":[null,-0.3,null,0.1]' in page


def test_a_thin_plates_flutter_is_not_passed_off_as_the_sections(fudo):
    structure = (
        "--width 31 --mass 22740 --inertia 2.47e6 --heave-frequency 0.1 --pitch-frequency 0.278"
    )
    run = fudo("deck", "square", "--derivatives", "theodorsen", *structure.split())
    assert answers_of(run) == {"validated": "no"}


def answers_of(run):
    return {topic: each["answer"] for topic, each in run.summary["verdict"].items()}


def test_the_verdict_follows_the_run(fudo):
    transonic = "wing naca0012 --mach 0.8 --alpha 1.25".split()
    run = fudo(*transonic, "--estimate-error")
    assert answers_of(run) == {"converged": "yes", "mesh": "yes", "validated": "yes"}
    assert answers_of(fudo(*transonic))["mesh"] == "unknown"
    run = fudo(*AIRFOIL, "--alpha", 12, "--max-iterations", 5, status=3)
    assert set(answers_of(run).values()) == {"no"} and "cl_uncertainty" not in run.point
    assert run.summary["warnings"][0] in (run.out / "report.html").read_text()


@pytest.mark.parametrize("options", ["15", "40", "200", "40 --estimate-error"])
def test_the_uncertainty_covers_the_error_and_sets_the_digits(fudo, options):
    """Against Vassberg and Jameson's grid-converged values."""
    run = fudo(*f"wing naca0012 --mach 0.8 --alpha 1.25 --resolution {options}".split())
    page = (run.out / "report.html").read_text()
    for key, exact in ("cl", 0.352), ("cd", 0.0226):
        value, uncertainty = run.point[key], run.point[f"{key}_uncertainty"]
        assert abs(value - exact) < uncertainty < 0.5 * exact
        assert f"<b>{value:.{-math.floor(math.log10(uncertainty / 3))}f}</b> ±" in page


def test_a_long_sweep_is_drawn_from_end_to_end_and_its_mesh_once(fudo):
    page = (fudo(*AIRFOIL, "--alpha", "0:3:0.1").out / "report.html").read_text()
    assert page.count("<h2>Mach 0.5, α") == 24 and "α 0°" in page and "α 3°" in page
    run = fudo("wing", "onera-m6", "--alpha", "0,1", "--resolution", 8, status=(0, 3))
    ids = re.findall('<script id="(polygons-\\w+)', (run.out / "report.html").read_text())
    assert len(ids) == len(set(ids)) == 8
