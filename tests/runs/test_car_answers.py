"""The car job against published values, exact solutions and conservation laws."""

import numpy as np
import pytest
from harness import EMULATED, ROOT, SHARED, needs_shared
from paraview import cell_centres, field, read_zones
from pytest import approx

MESHERS = ["octree", "multiblock", "voronoi"]
EXTREMES = {
    "u_least": -0.3885698,
    "v_greatest": 0.3769447,
    "v_least": -0.5270771,
}  # Botella, Peyret


def cells_of(run, name, point=0):
    """Centres and values of all cells, from one zone or from the blocks."""
    zones = read_zones(run.out / run.points[point]["cgns"])
    air = [zone for key, zone in zones.items() if key.startswith(("Field", "Block"))]
    return np.vstack([cell_centres(z) for z in air]), np.concatenate([field(z, name) for z in air])


@pytest.mark.parametrize("mesher", MESHERS)
def test_the_cavity_has_its_published_extremes_and_a_smooth_pressure(fudo, mesher):
    run = fudo("car", "cavity", "--mesher", mesher)
    assert {key: run.point[key] for key in EXTREMES} == approx(EXTREMES, rel=0.02)
    assert run.point["imbalance"] < 1e-7

    # A chequerboard would stand out from a cubic through the cells round the vortex's core.
    at, cp = cells_of(run, "CoefPressure")
    core = np.hypot(at[:, 0] - 0.53, at[:, 1] - 0.56) < 0.06
    x, y = at[core, 0], at[core, 1]
    powers = np.array([x**i * y**j for i in range(4) for j in range(4 - i)]).T
    fitted = powers @ np.linalg.lstsq(powers, cp[core], rcond=None)[0]
    assert abs(fitted - cp[core]).max() < 0.005 * np.ptp(cp[core])


@pytest.mark.parametrize("mesher", ["octree", "voronoi"])
def test_the_answer_does_not_depend_on_the_relaxation(fudo, mesher):
    case = f"car cavity --mesher {mesher} --resolution 16 --precision double --tolerance 1e-9"
    fields = [
        cells_of(fudo(*case.split(), *options.split()), "Velocity")[1]
        for options in ("--relaxation 0.95", "--relaxation 0.6", "--coupling simple")
    ]
    assert abs(fields[1] - fields[0]).max() < 1e-6 and abs(fields[2] - fields[0]).max() < 1e-6


def test_a_laminar_channel_has_poiseuilles_friction_to_second_order(fudo):
    case = "car channel --model laminar --reynolds 100 --resolution".split()
    coarse, fine = (fudo(*case, cells).point["cf"] / (12 / 100) - 1 for cells in (10, 20))
    assert abs(fine) < 0.006 and coarse / fine == approx(4, rel=0.1)


@pytest.mark.parametrize("model", ["k-epsilon", "k-omega-sst"])
@pytest.mark.parametrize(("cells", "y_plus"), [(23, 100), (40, 57), (75, 30), (150, 15)])
def test_a_turbulent_channel_has_deans_friction(fudo, model, cells, y_plus):
    point = fudo("car", "channel", "--model", model, "--resolution", cells).point
    assert point["developed_y_plus"] == approx(y_plus, rel=0.03)
    assert point["cf"] == approx(0.073 * 1e5**-0.25, rel=0.05)


def test_the_step_reattaches_where_simplefoams_does(fudo):
    run = fudo("car", "step", "--model", "k-epsilon", "--production", "strain")
    assert run.summary["mesh"]["cells"] == 16800
    assert run.point["reattachment"] == approx(5.26, rel=0.07)
    assert run.point["cf_upstream"] == approx(0.00292, rel=0.05)
    assert run.point["cf_least"] == approx(-0.00114, rel=0.07)


def backflow_on_slant(run, point):
    wall = run.table("csv", point)
    middle = (abs(wall["x"] + 0.06) < 0.04) & (wall["z"] > 0.2) & (wall["y"] < 0.06)
    return np.mean(wall["cf_x"][middle] < 0)


def downwash(run, point):
    """Between the trailing vortices, half a length behind, over the wind's speed."""
    at, velocity = cells_of(run, "Velocity", point)
    plane = (abs(at[:, 0] - 0.5) < 0.04) & (abs(at[:, 2] - 0.18) < 0.04)
    inside, outside = plane & (at[:, 1] < 0.05), plane & (abs(at[:, 1] - 0.2) < 0.03)
    return (velocity[outside, 2].mean() - velocity[inside, 2].mean()) / 40


@pytest.mark.parametrize("mesher", ["octree", pytest.param("multiblock", marks=pytest.mark.long)])
def test_the_ahmed_body_has_its_measured_drag_and_separates_at_35_degrees(fudo, mesher):
    run = fudo("car", "ahmed", "--slant", "25,35", "--mesher", mesher)
    assert run.summary["reference"]["area"] == approx(0.389 * 0.288, rel=1e-3)
    assert [point["cd"] for point in run.points] == approx([0.299, 0.279], rel=0.1)
    assert run.point["cl"] == approx(0.345, rel=0.15)
    assert backflow_on_slant(run, 0) == 0 and backflow_on_slant(run, 1) > 0.9
    assert downwash(run, 0) > 0.25
    assert run.point["cd"] == approx(run.table("history")["cd"][-1], rel=1e-4)
    assert run.point["drag"] == approx(run.point["cd"] * 0.5 * 1.225 * 40**2 * 0.112, rel=1e-3)


def test_the_2d_car_has_one_drag_on_voronoi_and_multiblock_meshes(fudo):
    voronoi, multiblock = (
        fudo("run", ROOT / f"meshes/sedan-{mesher}.yaml").point for mesher in MESHERS[:0:-1]
    )
    assert voronoi["cd"] == approx(multiblock["cd"], rel=0.1)


def test_a_spoiler_takes_lift_away_and_adds_drag(fudo):
    case = "car fastback --mesher multiblock --resolution 40".split()
    plain, spoilt = fudo(*case).point, fudo(*case, "--spoiler").point
    assert spoilt["cl"] < plain["cl"] - 0.1 and spoilt["cd"] > plain["cd"]


def test_a_half_has_the_forces_of_the_whole_and_yaw_has_a_mirror_image(fudo):
    case = "car ahmed --slant 10 --mesher multiblock --resolution 20 --tolerance 1e-3".split()
    half, whole = fudo(*case), fudo(*case, "--symmetry", "none")
    assert whole.point["cells"] == 2 * half.point["cells"]
    assert whole.forces() == approx(half.forces(), abs=0.003)
    left, right = (fudo(*case, "--yaw", yaw).point for yaw in (-8, 8))
    assert right["cs"] > 0.1 and left["cs"] == approx(-right["cs"], rel=0.02)


def test_a_cylinder_in_free_air_has_its_steady_drag_and_no_lift(fudo, tmp_path):
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    np.savetxt(tmp_path / "circle.txt", np.c_[np.cos(turn), np.sin(turn)] / 2)
    options = "--ground none --model laminar --reynolds 40 --resolution 30".split()
    for mesher in MESHERS:
        point = fudo("car", "circle.txt", *options, "--mesher", mesher).point
        assert 1.50 < point["cd"] < 1.66 and abs(point["cl"]) < 0.01  # the walls add 5%


def test_forces_that_keep_oscillating_are_averaged(fudo, tmp_path):
    (tmp_path / "square.txt").write_text("0 0\n1 0\n1 1\n0.2 1\n0 0.9\n")
    run = fudo("car", "square.txt", "--ground", "none", "--resolution", 20, "--relaxation", 0.5)
    assert run.point["cl_swing"] > 0.01 and "The forces oscillate" in run.stdout
    history = run.table("history")
    start = int(run.stdout.split("means from iteration ")[1].split()[0])
    averaged = history["cd"][history["iteration"] >= start]
    assert [run.point["cd"], run.point["cd_swing"]] == approx(
        [averaged.mean(), averaged.std()], rel=1e-3
    )


@needs_shared
@pytest.mark.long
def test_the_drivaer_settles_with_a_cars_drag(fudo):
    parts = sorted((SHARED / "public/surfaces").glob("drivaer_*.obj.gz"))
    run = fudo("car", *parts, "--resolution", 64)
    assert 0.22 < run.point["cd"] < 0.34
    bridged, closed = run.summary["warnings"]  # the wheel wells are too narrow for these cells
    assert "bridges a recess" in bridged and "the mesh closes" in closed
    assert run.summary["reference"]["area"] == approx(2.16, rel=0.01)
    assert run.table("csv")["cp"].min() > -6
    assert sum(part["cd"] for part in run.point["parts"]) == approx(run.point["cd"])


@pytest.mark.parametrize(
    "options",
    [
        "ahmed --resolution 16 --clearance 0.3 --model k-omega-sst --ground moving",
        "sedan --resolution 30",
        "cavity --resolution 16 --mesher octree",
    ],
)
def test_the_gpu_gives_the_flow_of_the_cpu_in_either_order(fudo, gpu_program, options):
    case = ["car", *options.split(), "--max-iterations", 20]

    def wall(*more, **how):
        return fudo(*case, *more, status=3, **how).table("csv")

    cpu, gpu = wall("--device", "cpu"), wall("--device", "gpu", program=gpu_program)
    assert gpu["cp"] == approx(cpu["cp"], abs=2e-3) and gpu["cf_x"] == approx(cpu["cf_x"], abs=1e-4)
    assert (wall("--device", "cpu", "--threads", 1) == cpu).all()
    backward = wall(program=EMULATED, env={"FUDO_EMULATOR_REVERSE": "1"})
    assert (wall(program=EMULATED) == backward).all()
