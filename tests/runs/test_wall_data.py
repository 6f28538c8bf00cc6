"""The areas and normals of wall faces, and the wall's values at its vertices."""

import numpy as np
import pytest
from harness import binary_stl, plank
from paraview import field, read_zones
from pytest import approx
from vtkmodules.util.numpy_support import vtk_to_numpy

CASES = {
    "section": "wing naca2412 --mach 0.5 --alpha 2 --resolution 30",
    "wing": "wing onera-m6 --mach 0.5 --alpha 2 --resolution 8",
    "immersed": "wing naca2412 --mach 0.5 --alpha 2 --resolution 30 --wall immersed",
    "profile": "car sedan --resolution 32",
    "car": "car ahmed --resolution 32",
}


def solve(fudo, *words):
    return fudo(*words, "--max-iterations", 20, status=(0, 3))


def vectors(table, prefix):
    return np.column_stack([table[prefix + axis] for axis in "xyz" if axis in table.dtype.names])


def pressure_force(run):
    wall = run.table("csv")
    force = -(wall["cp"] * wall["area"]) @ vectors(wall, "normal_")
    return force / run.summary["reference"]["area"]


@pytest.mark.parametrize("kind", ["section", "immersed"])
def test_the_table_of_a_section_integrates_to_its_force(fudo, kind):
    run = solve(fudo, *CASES[kind].split())
    assert pressure_force(run) == approx(run.point["parts"][0]["force"][:2], abs=1e-6)


def test_the_table_of_a_car_integrates_to_its_pressure_drag(fudo):
    run = solve(fudo, *CASES["profile"].split())
    assert pressure_force(run)[0] == approx(run.point["cd_pressure"], rel=1e-5)


def test_normals_point_into_the_flow_along_the_inputs_own_axes(fudo, tmp_path):
    triangles = plank()[..., [1, 2, 0]].astype(float)  # the chord along z, and y up
    (tmp_path / "plank.stl").write_bytes(binary_stl(triangles))
    run = solve(fudo, *"wing plank.stl --nose -z --up +y --mach 0.3 --resolution 16".split())
    wall = run.table("csv")
    normals = vectors(wall, "normal_")
    assert np.linalg.norm(normals, axis=1) == approx(1)
    # Gauss's theorem: the integral of x_i n_j over the wall is the volume where i = j, and else 0.
    volume = 2 * 0.0808  # the span times the area of the section
    moments = (vectors(wall, "").T * wall["area"]) @ normals
    assert moments == approx(volume * np.eye(3), abs=0.1 * volume)
    assert pressure_force(run) == approx(run.point["parts"][0]["force"], abs=1e-6)


@pytest.mark.parametrize("kind", CASES)
def test_paraview_reads_the_areas_the_normals_and_the_means_at_the_vertices(fudo, kind):
    run = solve(fudo, *CASES[kind].split())
    zones, table = read_zones(run.out / "flow.cgns"), run.table("csv")
    wall = zones["body_surface" if "body_surface" in zones else "wall_surface"]
    area, cp = field(wall, "Area"), field(wall, "CoefPressure")
    normals = vectors(table, "normal_")
    assert np.sort(area) == approx(np.sort(table["area"]), rel=1e-5)
    assert (cp * area) @ field(wall, "Normal")[:, : normals.shape[1]] == approx(
        (table["cp"] * table["area"]) @ normals, abs=1e-5
    )
    sums = np.zeros((wall.GetNumberOfPoints(), 2))
    for face in range(wall.GetNumberOfCells()):
        ids = wall.GetCell(face).GetPointIds()
        for corner in range(ids.GetNumberOfIds()):
            sums[ids.GetId(corner)] += area[face] * cp[face], area[face]
    at_vertices = vtk_to_numpy(wall.GetPointData().GetArray("CoefPressure"))
    assert at_vertices == approx(sums[:, 0] / sums[:, 1], abs=1e-5)


def test_a_mesh_alone_has_its_walls_areas(fudo):
    run = fudo("wing", "naca0012", "--mesh-only", "--resolution", 60)
    wall = read_zones(run.out / "mesh.cgns")["wall_surface"]
    assert field(wall, "Area").sum() == approx(2.04, rel=0.01)  # the section's perimeter
