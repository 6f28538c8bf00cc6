"""import fudo"""

import inspect
import os
import pickle
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from flows import lamb_oseen
from harness import BUILD, FUDO, IS_SANITIZED, ROOT, Run, naca_points, plank, selig

if IS_SANITIZED:
    pytest.skip("Python cannot load a sanitized library", allow_module_level=True)

import fudo

VORTEX = ROOT / "meshes/vortex/frame1.dat"
JOBS = {
    "wing": ("naca2412", {"mach": 0.5, "alpha": [0, 2], "resolution": 40}),
    "car": ("sedan", {"resolution": 24, "tolerance": 0.02}),
    "deck": ("cylinder", {"reynolds": 20, "grid": "65x33"}),
    "piv": (str(VORTEX), {"density": 998}),
}
COARSE = {"resolution": 30, "alpha": 2}
pytestmark = pytest.mark.filterwarnings("ignore::fudo.FudoWarning")


def flags(options):
    return [f"--{name}={','.join(map(str, np.ravel(value)))}" for name, value in options.items()]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("job", JOBS)
def test_a_job_has_the_commands_digits_and_writes_nothing(tmp_path, job):
    subject, options = JOBS[job]
    result = getattr(fudo, job)(subject, **options)
    assert not os.listdir()
    run = Run(tmp_path, job, subject, *flags(options))
    stored = fudo.load(run.out)
    for point, expected, loaded in zip(result.points, run.points, stored.points, strict=True):
        assert loaded.values == expected
        assert point.values | {"cgns": 0} == expected | {"cgns": 0}
        for own, read in (point.fields, loaded.fields), (point.wall, loaded.wall):
            assert set(own) == set(read) and (own or job == "piv")
            for name in own:
                assert np.allclose(own[name], read[name], 1e-5, 1e-5 * np.ptp(own[name]), True), (
                    name
                )
    assert len(result.to_pandas()) == result.to_xarray().sizes["point"] == len(run.points)
    assert "<iframe" in stored._repr_html_() and "<pre>" in result._repr_html_()


@pytest.mark.parametrize("job", JOBS)
def test_a_function_has_each_option_with_a_hint_and_its_help(job):
    function = getattr(fudo, job)
    parameters = inspect.signature(function, eval_str=True).parameters
    for flag in re.findall(
        r"^  --([a-z-]+)", subprocess.check_output([FUDO, job, "-h"], text=True), re.M
    ):
        name = flag.replace("-", "_")
        assert parameters[name].annotation is not inspect.Parameter.empty
        assert f"\n        {name}: " in function.__doc__


@pytest.mark.parametrize(
    "summary", sorted(ROOT.glob("tests/data/format-*/**/summary.json")), ids=str
)
def test_each_releases_results_open(summary):
    result = fudo.load(summary.parent)
    assert len(result.to_pandas()) == len(result.points)


def test_shapes_may_be_arrays(tmp_path):
    outline = selig(*naca_points())
    np.savetxt("foil.csv", outline, delimiter=",")
    assert fudo.wing(outline, **COARSE).points[0].cl == fudo.wing("foil.csv", **COARSE).points[0].cl
    triangles = plank()
    vertices, faces = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    how = {"resolution": 8, "alpha": 3, "max_iterations": 10}
    whole = fudo.wing({"main": (vertices, faces.reshape(-1, 3))}, **how, out="kept")
    assert whole.points[0].cl == fudo.wing(triangles, **how).points[0].cl
    assert whole.points[0].cl == fudo.run("kept/case.yaml").points[0].cl
    assert whole.points[0].parts[0]["name"] == "main"


@pytest.mark.parametrize("indexing", ["xy", "ij"])
@pytest.mark.parametrize("ny, sense", [(41, 1), (41, -1), (33, -1)])
def test_a_planes_pressure_is_laid_out_as_its_velocity(indexing, ny, sense):
    x, y = np.meshgrid(
        np.linspace(-0.6, 1, 41), np.linspace(-1, 0.4, ny)[::sense], indexing=indexing
    )
    u, v, exact = lamb_oseen(x, y)
    u = np.ma.masked_where((x == 1) & (y == -1), u)
    fields = fudo.piv(x=x, y=y, u=u, v=v, density=1, viscosity=0).points[0].fields
    assert np.allclose(fields["x"], x) and np.allclose(fields["y"], y)
    assert np.array_equal(np.isnan(fields["p"]), u.mask)
    assert np.nanstd(fields["p"] - exact) < 0.01 * np.ptp(exact)


def test_a_series_and_a_volume_may_be_arrays():
    """A uniform stream that speeds up, and a stagnation flow in space."""
    x, t = np.linspace(0, 1, 9), np.array([0, 0.1, 0.2])
    u = np.broadcast_to((1 + 3 * t)[:, None, None], (3, 9, 9))
    series = fudo.piv(x=x, y=x, t=t, u=u, v=0 * u, density=2, out="series")
    assert np.allclose(np.diff(series.points[1].fields["p"]), -6 / 8, atol=1e-4)
    assert fudo.run("series/case.yaml").points[1].p_min == series.points[1].p_min
    z, y, x = np.meshgrid(x[:7], x[:8], x, indexing="ij")
    volume = fudo.piv(x=x[0, 0], y=y[0, :, 0], z=z[:, 0, 0], u=x, v=y, w=-2 * z, density=1)
    assert np.ptp(volume.to_xarray()["p"].values + (x * x + y * y + 4 * z * z) / 2) < 1e-3


def test_xarrays_keep_their_units_times_and_axes():
    import xarray

    x, t = np.linspace(0, 100, 9), np.array([0, 100, 200], "m8[ms]")
    u = np.broadcast_to(np.array([100.0, 130, 160]), (9, 9, 3))
    data = xarray.Dataset(
        {
            "u": (("x", "y", "t"), u, {"units": "cm/s"}),
            "v": (("y", "x", "t"), 0 * u, {"units": "cm/s"}),
        },
        {"x": ("x", x, {"units": "cm"}), "y": ("y", x, {"units": "cm"}), "t": t},
    )
    result = fudo.piv(x=data.x, y=data.y, t=data.t, u=data.u, v=data.v, density=2)
    assert np.allclose(np.diff(result.points[1].fields["p"], axis=0), -6 / 8, atol=1e-4)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: fudo.wing("naca0012", mach=7), "--mach"),
        (lambda: fudo.wing("absent.stl"), "absent.stl: cannot open it"),
        (lambda: fudo.wing(np.zeros((5, 4))), "(5, 4)"),
        (lambda: fudo.wing([[0, 0], [1, np.nan], [0, 1]]), "row 1"),
        (lambda: fudo.wing("naca0012", resume=True), "--resume needs --out"),
        (lambda: fudo.piv(x=[0, 1, 2], y=[0, 1], u=np.ones((3, 3)), v=np.ones((3, 3))), "y has"),
        (lambda: fudo.piv(x=[0], y=[0], u=[0]), "v is missing"),
        (lambda: fudo.load("."), "summary.json"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_warnings_point_at_the_callers_line():
    with pytest.warns(fudo.FudoWarning) as caught:
        result = fudo.wing("naca0012", **COARSE, max_iterations=5)
    assert [str(each.message) for each in caught[:-1]] == result.warnings
    assert caught[-1].category is fudo.ConvergenceWarning and not result.converged
    assert {each.filename for each in caught} == {__file__}


def test_ctrl_c_stops_a_run_that_then_resumes():
    case = {"mach": 0.8, "alpha": 1.25, "resolution": 400, "out": "out"}

    def interrupt(line):
        if line.startswith("Mesh"):
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        fudo.wing("naca0012", **case, progress=interrupt)
    signal.signal(signal.SIGINT, before)
    assert not os.path.exists("out/summary.json")
    assert fudo.wing("naca0012", **case, resume=True).points[0].cl == pytest.approx(0.355, 0.01)


def test_runs_in_threads_go_on_at_once():
    meeting, lifts = threading.Barrier(2, timeout=60), []

    def solve():
        meet = lambda line: line.startswith("Mesh") and meeting.wait()  # noqa: E731
        lifts.append(fudo.wing("naca0012", **COARSE, progress=meet).points[0].cl)

    threads = [threading.Thread(target=solve) for _ in range(2)]
    [thread.start() for thread in threads], [thread.join() for thread in threads]
    assert lifts == [fudo.wing("naca0012", **COARSE).points[0].cl] * 2


def test_a_result_outlives_its_folder_and_a_pickle():
    first = fudo.wing("naca0012", **COARSE, out="out")
    cp = fudo.wing("naca0012", **COARSE).points[0].wall["cp"]
    loaded = fudo.load("out")
    fudo.wing("naca4412", **COARSE, out="out", overwrite=True)
    with pytest.raises(ValueError, match="no longer holds this run"):
        loaded.points[0].wall["cp"]
    for result in first, pickle.loads(pickle.dumps(first)):
        assert np.array_equal(result.points[0].wall["cp"], cp)
        assert result.points[0].history["cl"][-1] == pytest.approx(result.points[0].cl, 1e-5)
        assert "naca0012" in result._repr_html_()


@pytest.mark.parametrize("shape, resolution", [("naca0012", 30), ("onera-m6", 8)])
def test_the_cells_for_pyvista_fill_the_domain(shape, resolution):
    from fudo._export import cells_of

    result = fudo.wing(shape, resolution=resolution)
    mesh = result._source.case.mesh(0)
    stream, kinds = cells_of(mesh)
    assert len(kinds) == result.mesh["cells"]
    volumes, at = [], 0
    while at < len(stream):
        cell, at = stream[at + 1 : at + 1 + stream[at]], at + 1 + stream[at]
        if mesh.dimensions == 2:
            ring = mesh.nodes[cell] - mesh.nodes[cell[0]]
            volumes.append(np.cross(ring[:-1], ring[1:])[:, 2].sum() / 2)
            continue
        volumes.append(0)
        k = 1
        for _ in range(cell[0] if len(volumes) % 50 == 0 else 0):
            ring, k = (
                mesh.nodes[cell[k + 1 : k + 1 + cell[k]]] - mesh.nodes[cell[2]],
                k + 1 + cell[k],
            )
            volumes[-1] += np.cross(ring, np.roll(ring, -1, 0)).sum(0) @ ring.mean(0) / 6
    measured = volumes if mesh.dimensions == 2 else volumes[49::50]
    assert min(measured) > 0.5 * result.mesh["least_volume"]


def test_a_dropped_result_frees_its_case():
    case = fudo.piv(VORTEX)._source.case
    assert sys.getrefcount(case) == 2  # this name's, and the argument's


def python(*words):
    env = {**os.environ, "PYTHONPATH": str(BUILD / "python")}
    return subprocess.check_output([sys.executable, *words], env=env, text=True, timeout=600)


def test_a_forked_process_solves_too():
    script = """
import fudo, multiprocessing
def lift(alpha): return fudo.wing("naca0012", alpha=alpha, resolution=30, threads=2)
first = lift(2).points[0].cl
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(lift, [2])[0].points[0].cl == first)"""
    assert python("-c", script) == "True\n"


def test_the_manuals_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert 0.2 < float(python("-c", code).split()[0]) < 0.25


def test_the_example_lowers_the_drag():
    printed = python(ROOT / "examples/optimise_airfoil.py", "4")
    first, least = map(float, re.search(r"from (\S+) to (\S+) ", printed).groups())
    assert 0 < least < 0.85 * first


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_the_package_and_the_command(tmp_path, source):
    if source == "wheel":
        subprocess.run([ROOT / "dev", "package", "wheel"], check=True)
    wanted = f"git+file://{ROOT}" if source == "git" else next(ROOT.glob("build/wheels/*.whl"))
    subprocess.run([sys.executable, "-m", "venv", "env"], check=True)
    subprocess.run(["env/bin/pip", "install", "-q", wanted], check=True)
    step = str(ROOT / "meshes/uav.step"), {"resolution": 6, "max_iterations": 5}
    for job, (subject, options) in [*JOBS.items(), ("wing", step)]:
        run = Run(tmp_path, job, subject, *flags(options), program="env/bin/fudo", status=(0, 3))
        key = "p_min" if job == "piv" else "cd"
        call = f"import fudo; print(fudo.{job}({subject!r}, **{options}).points[0].{key})"
        assert float(subprocess.check_output(["env/bin/python", "-c", call])) == run.point[key]
