"""--mesh: other programs' meshes, and fudo's own read back."""

import gzip
import re
from itertools import pairwise

import pytest
from harness import ROOT
from pytest import approx

from bench import naca0012_mesh

SAMPLES = ROOT / "tests/data/meshes"
FORMATS = [path.name for path in sorted(SAMPLES.iterdir()) if path.suffix != ".geo"]
SU2, GMSH = ((SAMPLES / name).read_text() for name in ("block.su2", "text-4.1.msh"))


def test_on_su2s_mesh_the_lift_is_su2s(fudo, tmp_path):
    naca0012_mesh.write(tmp_path / "naca.su2", 256, 128)
    run = fudo("wing", "--mesh", "naca.su2", "--mach", 0.8, "--alpha", 1.25)
    assert run.point["cl"] == approx(0.3507, rel=0.02)
    assert run.point["cd"] == approx(0.0226, rel=0.02)
    assert run.point["parts"][0]["name"] == "airfoil" and not run.stderr


@pytest.mark.parametrize("name", FORMATS)
def test_each_of_gmshs_formats_gives_the_same_flow(fudo, tmp_path, name):
    path = SAMPLES / name
    if name.endswith(".cgns.gz"):
        path = tmp_path / "block.cgns"
        path.write_bytes(gzip.decompress((SAMPLES / name).read_bytes()))
    options = "--model", "laminar", "--reynolds", 20
    run = fudo("car", "--mesh", path, *options)
    assert run.summary["mesh"]["cells"] == 207 and run.summary["mesh"]["wall_area"] == approx(8.5)
    same = fudo("car", "--mesh", SAMPLES / "text-2.2.msh", *options, out="same")
    assert run.forces() == approx(same.forces(), abs=0.01) and run.point["cd"] > 1
    assert fudo("run", "out/case.yaml", out="again").forces() == approx(run.forces())


@pytest.mark.parametrize(
    "case",
    [
        "wing naca2412 --resolution 60",
        "wing onera-m6 --resolution 8",
        "car sedan --resolution 50",
        "car sedan --mesher multiblock --resolution 50",
        "car ahmed --mesher multiblock --resolution 24",
        "car ahmed --resolution 32",
    ],
)
def test_a_mesh_that_fudo_wrote_gives_the_same_forces(fudo, case):
    job, *words = case.split()
    flow = ["--alpha", 3] if job == "wing" else []
    first = fudo(job, *words, *flow, out="first")
    area, length, point = (first.summary["reference"][key] for key in ("area", "length", "point"))
    reference = "--ref-area", area, "--ref-length", length, "--ref-point", ",".join(map(str, point))
    again = fudo(job, "--mesh", "first/flow.cgns", *flow, *reference)
    assert again.summary["mesh"]["cells"] == first.summary["mesh"]["cells"]
    assert again.forces() == approx(first.forces(), abs=0.001 if job == "wing" else 0.01)


def test_patches_that_no_name_explains_are_asked_for(fudo, tmp_path):
    (tmp_path / "a.su2").write_text(SU2.replace("farfield", "tunnel_walls"))
    refused = fudo("wing", "--mesh", "a.su2", status=2)
    assert "--boundary tunnel_walls=KIND" in refused.stderr
    run = fudo("wing", "--mesh", "a.su2", "--boundary", "TUNNEL*=far-field", "--mesh-only")
    assert "my_block=wall,ground=ground,tunnel_walls=far-field" in run.stdout


def write_tunnel(path, left="inlet", right="outlet", below="ground", body="body"):
    """A block from (4, 1) to (6, 2) in a 2-D tunnel of 16 by 6 unit cells."""

    def edges(*corners):
        nodes = [17 * j + i for i, j in corners]
        return [f"3 {a} {b}" for a, b in pairwise(nodes)]

    cells = [n for n in range(17 * 6) if n % 17 < 16 and n not in (21, 22)]
    markers = {
        left: edges(*((0, j) for j in range(7))),
        right: edges(*((16, j) for j in range(7))),
        below: edges(*((i, 0) for i in range(17))),
        "top_slip": edges(*((i, 6) for i in range(17))),
        body: edges((4, 1), (5, 1), (6, 1), (6, 2), (5, 2), (4, 2), (4, 1)),
    }
    lines = [
        "NDIME= 2",
        f"NELEM= {len(cells)}",
        *(f"9 {n} {n + 1} {n + 18} {n + 17}" for n in cells),
    ]
    lines += ["NPOIN= 119", *(f"{n % 17} {n // 17}" for n in range(119)), "NMARK= 5"]
    for name, faces in markers.items():
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}", *faces]
    path.write_text("\n".join(lines) + "\n")
    return "--mesh", path


def test_the_wind_must_enter_by_the_inlet(fudo, tmp_path):
    case = *write_tunnel(tmp_path / "a.su2", "outlet", "inlet"), "--mesh-only"
    assert "leave by its inlet; give --nose" in fudo("car", *case, status=2).stderr
    assert "check --nose" in fudo("wing", *case).stderr
    assert "inlet" not in fudo("car", *case, "--nose=+x").stderr
    assert "blow along" in fudo("car", *case, "--nose=+y", "--up=x", status=2).stderr


@pytest.mark.parametrize(("below", "y"), [("ground", 0), ("ground_slip", 0), ("slip", 1.5)])
def test_moments_are_about_the_ground_though_it_slips(fudo, tmp_path, below, y):
    run = fudo("car", *write_tunnel(tmp_path / "a.su2", below=below), "--mesh-only")
    assert run.summary["reference"]["point"][:2] == approx([5, y])


def test_a_coarse_mesh_of_the_users_is_not_told_to_raise_the_resolution(fudo, tmp_path):
    run = fudo("car", *write_tunnel(tmp_path / "a.su2"), "--max-iterations", 20, status=(0, 3))
    assert "use a finer mesh" in run.stderr and "--resolution" not in run.stderr


def test_a_first_word_names_a_patch_if_no_whole_name_does(fudo, tmp_path):
    options = "--boundary", "tunnel=inlet", "--mesh-only"
    run = fudo("car", *write_tunnel(tmp_path / "a.su2", "tunnel front"), *options)
    assert "tunnel_front=inlet" in run.stdout.replace(" ", "_")
    run = fudo("car", *write_tunnel(tmp_path / "a.su2", "tunnel", body="tunnel model"), *options)
    assert "model=wall" in run.stdout


REFUSED = {
    "cut short": (SU2[: SU2.index("NMARK") - 200].rpartition("\n")[0], ""),
    "a.su2:3: there is no point 9999": (re.sub(r"\n(1[03]) \d+", r"\n\1 9999", SU2, count=1), ""),
    "a.su2:3: expected the type": (re.sub(r"\n1[03] ", r"\n11 ", SU2, count=1), ""),
    "unnamed=KIND": (SU2[: SU2.index("NMARK")], ""),
    "the file is cut short": (GMSH[:-500], ""),
    "format 2.2 or 4.1": (GMSH.replace("4.1 0 8", "4 0 8"), ""),
    "not a CGNS, SU2 or Gmsh mesh": ("solid\n", ""),
    'has no patch "wing"; it has my_block': (SU2, "--boundary wing=wall"),
    "is not NAME=wall": (SU2, "--boundary ground=sticky"),
    "no patch is a wall": (SU2, "--boundary my_block=symmetry"),
    "solved as it is": (SU2, "--adapt 1"),
    "not both": (SU2, "naca0012"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_mesh_is_refused_with_the_reason(fudo, tmp_path, words):
    text, options = REFUSED[words]
    (tmp_path / "a.su2").write_text(text)
    run = fudo("wing", "--mesh", "a.su2", *options.split(), status=2)
    assert words in run.stderr and not run.out.exists()
