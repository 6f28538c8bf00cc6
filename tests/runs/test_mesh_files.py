"""Meshes and CGNS files as other programs write them, and what their patches are taken to be."""

import gzip
import re

import numpy as np
import pytest
from harness import ROOT, SHARED, ascii_stl, needs_shared, plank
from pytest import approx


@pytest.fixture
def sample(tmp_path):
    """Unpacks a sample, with each old text replaced by the new, and returns its name."""

    def unpack(name, **replaced):
        data = gzip.decompress((ROOT / f"tests/data/cgns/{name}.gz").read_bytes())
        for old, new in replaced.items():
            data = data.replace(old.encode(), new.encode())
        (tmp_path / name).write_bytes(data)
        return name

    return unpack


@pytest.mark.parametrize(
    "case",
    [
        "cgns_version_3_3.cgns",
        "cgns_version_4_2.cgns",
        "cgns_3_3_mixed_int64.cgns",
        "cgns_3_4_mixed_old_layout.cgns",
        "v4_mixed.cgns",
        "v4_mixed_adf.cgns",
        "v4_polyhedra.cgns",
        "v3_polyhedra_adf.cgns --up z",
        "v4_structured.cgns --units mm",
        "one_cell_thick.su2",
        "one_cell_thick.su2 --up y --boundary symmetry=symmetry",
    ],
)
def test_each_form_of_one_mesh_gives_the_same_flow(fudo, sample, case):
    name, *options = case.split()
    run = fudo("wing", "--mesh", sample(name), "--mach", 0.5, "--alpha", 2, *options)
    assert run.forces()[:2] == approx([0.21223, 0.01396], abs=1e-4)
    assert run.summary["mesh"]["cells"] == 216 and not run.stderr


def test_the_case_of_a_mesh_one_cell_thick_keeps_the_files_axes(fudo, sample):
    run = fudo("wing", "--mesh", sample("v4_polyhedra.cgns"), "--alpha", 2)
    assert "one cell thick along y" in run.stdout and "432 end faces in frontAndBack" in run.stdout
    again = fudo("run", "out/case.yaml", out="again")
    assert again.forces() == run.forces() and not again.stderr


def test_a_unit_that_the_file_states_is_pointed_out(fudo, sample):
    run = fudo("wing", "--mesh", sample("v4_structured.cgns"), "--mesh-only")
    assert "states lengths in mm" in run.stderr


def test_piv_reads_cgns_4_with_its_units_and_rind(fudo, sample):
    plain = fudo("piv", sample("v4_plane.cgns")).table("csv")
    other = fudo("piv", sample("v4_plane_rind_adf.cgns")).table("csv")
    assert other["p"] == approx(plain["p"], abs=1e-5)
    assert np.ptp(plain["p"]) == approx(1.225 * 1.1**2, rel=0.01)


def test_a_damaged_cgns_file_is_refused(fudo, sample, tmp_path):
    path = tmp_path / sample("v4_mixed.cgns")
    path.write_bytes(path.read_bytes()[:9000])
    assert "v4_mixed.cgns: cannot read" in fudo("wing", "--mesh", path, status=2).stderr


def test_a_stated_kind_wins_over_a_name(fudo, sample):
    run = fudo("wing", "--mesh", sample("v4_mixed.cgns"), "--mesh-only")
    assert "outer_flap=wall,ground_far_below=far-field" in run.stdout


@pytest.mark.parametrize(
    ("body", "outer", "kind"),
    [
        ("Farman_asymmetric", "FarField", "far-field"),
        ("underfloor", "free-stream 2", "far-field"),
        ("slipstream", "INLET1", "inlet"),
        ("broadside", "farm", None),
        ("wing", "no_slip", None),
        ("wing", "outer_wall", None),
    ],
)
def test_only_whole_words_name_a_kind(fudo, sample, body, outer, kind):
    mesh = sample("one_cell_thick.su2", airfoil=body, farfield=outer)
    run = fudo("wing", "--mesh", mesh, "--mesh-only", status=0 if kind else 2)
    if kind:
        assert f"{body}=wall,{outer}={kind}" in run.stdout
    else:
        assert f"--boundary {outer}=KIND" in run.stderr


@pytest.mark.parametrize("part", ["underfloor", "floor"])
def test_the_floor_of_a_half_car_is_not_the_ground(fudo, sample, part):
    shape = sample("underfloor.stl", underfloor=part)
    fudo("car", shape, "--resolution", 24, "--mesh-only", out="m")
    run = fudo("car", "--mesh", "m/mesh.cgns", *["--mesh-only"] * (part == "floor"))
    assert f"ground=ground,body=wall,{part}=wall" in run.stdout
    assert part == "floor" or run.point["cl"] == approx(0.220, abs=0.005)


def test_a_part_may_have_the_name_of_a_cgns_node(fudo, sample):
    run = fudo("car", sample("part_DataClass.obj"), "--resolution", 16, "--clearance", 0.1)
    assert [part["name"] for part in run.point["parts"]] == ["DataClass", "rest"]
    assert run.point["cd"] == approx(0.9613, abs=0.005)


@pytest.mark.parametrize("names", ["ReferenceState DimensionalUnits", "a a_surface", "a_surface a"])
def test_a_part_may_have_any_name(fudo, sample, names):
    first, second = names.split()
    shape = sample("part_DataClass.obj", DataClass=first, rest=second)
    fudo("car", shape, "--resolution", 10, "--mesh-only", out="m")
    assert fudo("car", "--mesh", "m/mesh.cgns", "--mesh-only").stdout.count("=wall") == 2


def test_faces_without_area_make_no_part(fudo, tmp_path):
    (tmp_path / "wing.stl").write_text(ascii_stl(plank((-1.5, 1.5))))
    fudo("wing", "wing.stl", "--resolution", 8, "--mesh-only", out="m")
    assert (
        "Patches: far_field=far-field,wall=wall\n"
        in fudo("wing", "--mesh", "m/mesh.cgns", "--mesh-only").stdout
    )


def test_of_overlapping_groups_the_narrower_counts(fudo, sample):
    mesh = sample("groups_overlap.msh")
    run = fudo("wing", "--mesh", mesh, "--alpha", 2)
    assert run.point["cl"] == approx(0.439, abs=0.002)
    assert "131 faces left to other groups by boundary" in run.stdout
    named = fudo("wing", "--mesh", mesh, "--mesh-only", "--boundary", "boundary=inlet,airfoil=wall")
    assert "Patches: boundary=inlet,airfoil=wall\n" in named.stdout


def test_su2s_offsets_turn_the_wind(fudo, sample):
    header = "AOA_OFFSET= 1.5\nAOS_OFFSET= 3\nCOLOUR= red\nNELEM"
    mesh = sample("one_cell_thick.su2", NELEM=header)
    run = fudo("wing", "--mesh", mesh, "--mach", 0.5, "--alpha", 0.5)
    assert run.point["cl"] == approx(0.21223, abs=1e-4) and "1 line COLOUR" in run.stdout
    assert re.search("AOA_OFFSET.*turns the wind.*\n.*AOS_OFFSET.*not used", run.stderr)


def test_su2s_sideslip_blows_towards_y(fudo, tmp_path):
    block = (ROOT / "tests/data/meshes/block.su2").read_text()
    (tmp_path / "turned.su2").write_text(block.replace("NELEM", "AOS_OFFSET= 5\nNELEM"))
    (tmp_path / "plain.su2").write_text(block)
    options = "--max-iterations", 10
    turned = fudo("wing", "--mesh", "turned.su2", *options, status=(0, 3))
    plain = fudo("wing", "--mesh", "plain.su2", "--beta=-5", *options, status=(0, 3))
    assert turned.point["force"] == approx(plain.point["force"])


def test_a_flat_plate_has_blasiuss_drag(fudo, sample):
    case = "--model laminar --reynolds 1e4 --boundary wall=wall --ref-length 1".split()
    mesh = sample("flat_plate.su2")
    assert "--ref-area" in fudo("car", "--mesh", mesh, *case, status=2).stderr
    run = fudo("car", "--mesh", mesh, *case, "--ref-area", 1)
    assert run.point["cd"] == approx(0.0133, rel=0.15)


@pytest.mark.parametrize(("reynolds", "is_resolved"), [(6e4, True), (1e10, False)])
def test_a_wall_resolved_mesh_gets_the_sst_model(fudo, sample, reynolds, is_resolved):
    case = "--mesh", sample("wall_resolved.su2"), "--reynolds", reynolds, "--max-iterations", 1
    assert ("k-omega-sst" in fudo("car", *case, status=3).stdout) == is_resolved


@needs_shared
@pytest.mark.parametrize("name", ["naca0012/n0012_225-65", "rae2822/mesh_RAE2822_turb"])
def test_su2s_public_meshes_need_no_boundary_option(fudo, name):
    run = fudo("wing", "--mesh", SHARED / f"public/viscous/{name}.su2.gz", "--mesh-only")
    assert "airfoil=wall,farfield=far-field" in run.stdout.lower() and not run.stderr
