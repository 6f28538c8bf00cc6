"""The CGNS files, as the standard's own checker and ParaView's reader see them."""

import subprocess

import numpy as np
import pytest
from flows import csv, cylinder, grid
from harness import SHARED
from paraview import cell_centres, field, read_zones
from pytest import approx

CASES = {
    "section": "wing naca0012 --mach 0.7 --alpha 2 --resolution 40",
    "wing": "wing onera-m6 --mach 0.7 --alpha 2 --resolution 8",
}


@pytest.mark.parametrize("mesh_only", ["", "--mesh-only"])
@pytest.mark.parametrize("kind", CASES)
def test_the_checkers_find_nothing(fudo, kind, mesh_only):
    (path,) = fudo(*CASES[kind].split(), *mesh_only.split()).out.glob("*.cgns")
    report = subprocess.run(["cgnscheck", path], capture_output=True, text=True, check=True).stdout
    assert "checking complete" in report
    remarks = {line.strip() for line in report.splitlines() if "WARNING" in line or "ERROR" in line}
    assert remarks <= {"WARNING:not a CGNS data-name identifier"}  # Area and Normal
    if SHARED.exists():
        subprocess.run(
            [SHARED / "tools/inspect-cgns", path, "--strict"], capture_output=True, check=True
        )


@pytest.mark.parametrize("kind", CASES)
def test_paraview_reads_the_fields_in_si(fudo, kind):
    run = fudo(*CASES[kind].split())
    zones = read_zones(run.out / run.point["cgns"])
    air = zones["Field"]
    assert air.GetNumberOfCells() == run.summary["mesh"]["cells"]
    pressure, density = field(air, "Pressure"), field(air, "Density")
    speed = np.linalg.norm(field(air, "Velocity"), axis=1)
    assert [pressure[0], density[0], speed[0]] == approx([101325, 1.225, 0.7 * 340.29], rel=1e-3)
    assert field(air, "Mach") == approx(speed / np.sqrt(1.4 * pressure / density), abs=1e-5)
    assert field(air, "CoefPressure") == approx((pressure / 101325 - 1) / (0.7 * 0.49), abs=1e-5)
    wall_cp = field(zones["wall_surface"], "CoefPressure")
    assert np.sort(wall_cp) == approx(np.sort(run.table("csv")["cp"]), abs=1e-6)


def test_a_piv_series_is_one_file_with_its_times(piv):
    x, y = grid(20, 16)
    u, v, _ = cylinder(x, y)
    run = piv([csv(x=x, y=y, u=k * u, v=k * v) for k in (1, 2, 3)], "--frame-rate", 4)
    (path,) = run.out.glob("*.cgns")
    report = subprocess.run(["cgnscheck", path], capture_output=True, text=True, check=True).stdout
    remarks = {line.strip() for line in report.splitlines() if "WARNING" in line or "ERROR" in line}
    assert remarks <= {"WARNING:not a CGNS data-name identifier"}  # Valid and Region
    zone, table = read_zones(path, time=0.5)["Field"], run.table("csv", 2)
    assert field(zone, "Pressure") == approx(np.nan_to_num(table["p"]), rel=1e-6)
    assert (field(zone, "Valid") == np.isfinite(table["p"])).all()


def test_the_fields_of_a_wing_are_in_the_free_stream_that_is_given(fudo):
    case = "wing naca0012 --mach 0.5 --resolution 16".split()
    high = fudo(*case, "--pressure", 22632, "--temperature", 216.65, out="high")
    air = read_zones(high.out / "flow.cgns")["Field"]
    far = abs(cell_centres(air)[:, 1]).argmax()
    # The standard atmosphere at 11 km.
    assert field(air, "Pressure")[far] == approx(22632, rel=1e-3)
    assert field(air, "Density")[far] == approx(0.3639, rel=1e-3)
    assert high.forces() == fudo(*case).forces()
