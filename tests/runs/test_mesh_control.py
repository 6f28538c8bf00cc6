"""--refine and --mesh-like."""

import shutil

import numpy as np
import pytest
from cells import Cells, reach_of_change
from harness import ROOT, Run, ascii_stl, binary_stl, naca_points, plank, rows, selig
from pytest import approx

HATCHBACK = ROOT / "meshes/hatchback.obj"
SIDE = ROOT / "meshes/hatchback-side.csv"
ELEMENTS = "wing", ROOT / "meshes/three-elements.dat", "--ref-length", 1, "--resolution", 32
SECTION = "wing", "naca0012", "--resolution", 32
SEDAN = "car", "sedan", "--resolution", 24
CAR = "car", HATCHBACK, "--resolution", 24, "--mesh-only"


def faces_by_part(run):
    return np.bincount(run.table("csv")["part"].astype(int))


def tree_of(run):
    return (run.out / "octree.bin").read_bytes()


def test_a_level_halves_the_cells_on_a_part_and_on_no_other(fudo):
    def faces(*words):
        return faces_by_part(fudo(*ELEMENTS, "--max-iterations", 5, *words, status=3))

    plain, finest = faces(), faces("--refine", "FL*=2")
    # Less than twice and four times, since the grading round an edge is a fixed number of cells.
    assert faces("--refine", "*=1") / plain == approx(1.8, abs=0.25)
    assert 2.5 < finest[2] / plain[2] < 4.2
    assert finest[0] == plain[0] and finest[1] < 1.3 * plain[1]
    assert list(faces("--refine", "*=2", "--refine", "slat=0, main=0")) == list(finest)


def test_a_cars_part_is_refined_and_the_roof_is_not(fudo):
    plain = Cells(fudo(*CAR))
    finer = Cells(fudo(*CAR, "--refine", "wheels=1"))
    wheel = (0.4, 0.6, 0.02), (1.2, 1, 0.2)
    assert len(finer.sizes_in(*wheel)) > 3 * len(plain.sizes_in(*wheel))
    roof = (-9, -9, 1.4), (9, 9, 9)
    assert finer.sizes_in(*roof) == approx(plain.sizes_in(*roof), rel=0.01)


@pytest.mark.parametrize(
    ("fineness", "size"), [("2", 1 / 128), ("-1", 1 / 16), ("10mm", 1 / 128), ("0.03125 m", 1 / 32)]
)
def test_a_box_gets_cells_of_its_size(fudo, fineness, size):
    cells = Cells(fudo(*SECTION, "--mesh-only", "--refine", f"3:3.5,-0.25:0.125={fineness}"))
    sizes = cells.sizes_in((3, -0.25), (3.5, 0.125))
    assert sizes == approx(size) and len(sizes) == approx(0.5 * 0.375 / size**2, rel=0.2)
    assert cells.sizes_in((4.5, -1), (6, 1)).min() > 2 * size


@pytest.mark.parametrize("mesher", ["octree", "voronoi"])
def test_a_box_refines_either_mesh_of_a_side_profile(fudo, mesher):
    words = "car", SIDE, "--resolution", 42, "--mesher", mesher, "--mesh-only"
    cells = Cells(fudo(*words, "--refine", "6:7,2:3=1"))
    assert cells.sizes_in((6.1, 2.1), (6.9, 2.9)) == approx(0.05, rel=1e-3)


def test_a_box_across_the_wall_refines_it_there(fudo):
    words = "wing", "naca0012", "--resolution", 64, "--mach", 0.5, "--alpha", 2
    plain, finer = fudo(*words, out="plain"), fudo(*words, "--refine", "0.4:0.6,0:0.2=2")
    wall = finer.table("csv")
    x = np.sort(wall["x"][(wall["y"] > 0) & (abs(wall["x"] - 0.5) < 0.09)])
    assert np.median(np.diff(x)) == approx(1 / 256, rel=0.1) and np.diff(x).max() < 1 / 128
    assert finer.point["cl"] == approx(plain.point["cl"], rel=0.02)


def test_a_box_is_given_as_drawn_and_the_solved_half_takes_its_image(fudo, tmp_path):
    (tmp_path / "metres.stl").write_bytes(binary_stl(plank()))
    (tmp_path / "y_up.stl").write_text(ascii_stl(plank()[..., [0, 2, 1]] * [1e3, 1e3, -1e3]))
    words = "--resolution", 6, "--ref-length", 1, "--mesh-only", "--refine"
    runs = [
        fudo("wing", "metres.stl", "--symmetry", "y", *words, box, out=out)
        for out, box in (("a", "3:4,0.5:1,1:2=0"), ("b", "3:4,-1:-0.5,1:2=0"))
    ]
    right, left = map(Cells, runs)
    assert not left.not_in(right).any()
    assert right.sizes_in((3, 0.5, 1), (4, 1, 2)) == approx(1 / 6, rel=1e-4)
    box = "3000:4000,1000:2000,500:1000=0"
    drawn = Cells(fudo("wing", "y_up.stl", "--units", "mm", "--up", "y", *words, box))
    assert drawn.sizes_in((3, 1, 0.5), (4, 2, 1)) == approx(1 / 6, rel=1e-4)
    assert drawn.sizes_in((3, 1, -1), (4, 2, -0.5)).min() > 0.3


def test_a_refined_mesh_is_solved_with_its_coarser_ones_and_repeats_from_its_case(fudo):
    words = *SECTION, "--mach", 0.5, "--alpha", 2, "--estimate-error"
    plain = fudo(*words, out="plain")
    run = fudo(*words, "--refine", "*=1", "--refine", "-0.3:0.3,-0.3:0.3=1")
    assert run.point["cl"] == approx(plain.point["cl"], rel=0.05)
    assert abs(run.point["cd"]) < 0.5 * abs(plain.point["cd"])
    assert run.point["coarser"]["cells"] > 1.3 * plain.point["coarser"]["cells"]
    again = fudo("run", "out/case.yaml", out="again")
    assert again.points == run.points and again.summary["case_key"] == run.summary["case_key"]
    assert fudo("run", "out/case.yaml", "--refine", "none", out="again").points == plain.points


def test_a_case_file_takes_a_list_and_names_the_line_of_a_bad_item(fudo, tmp_path):
    case = "job: wing\nshapes: naca0012\nresolution: 32\nrefine:\n  - '*=1'\n  - 2:3,0:1={}\n"
    (tmp_path / "wing.yaml").write_text(case.format(0))
    flags = fudo(*SECTION, "--mesh-only", "--refine", "*=1,2:3,0:1=0", out="flags")
    assert tree_of(fudo("run", "wing.yaml", "--mesh-only")) == tree_of(flags)
    (tmp_path / "wing.yaml").write_text(case.format("fine"))
    assert 'wing.yaml:4: refine: "2:3,0:1=fine"' in fudo("run", "wing.yaml", status=2).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("flap", "is not PART=LEVELS"),
        ("=1", "is not PART=LEVELS"),
        ("flap=1,", "is not PART=LEVELS"),
        ("flap=", "whole levels from 0 to 12"),
        ("flap=1.5", "whole levels from 0 to 12"),
        ("flap=-1", "whole levels from 0 to 12"),
        ("flap=13", "whole levels from 0 to 12"),
        ("flap=2mm", "whole levels from 0 to 12"),
        ("tab=1", 'no part "tab"; it has slat, main, flap'),
        ("0:1=1", "a box is X0:X1,Y0:Y1"),
        ("0,0,1,1=1", "a box is X0:X1,Y0:Y1"),
        ("0:1,0:inf=1", "a box is X0:X1,Y0:Y1"),
        ("0:1,0:1,0:1,0:1=1", "a box is X0:X1,Y0:Y1"),
        ("0:1,0:1,0:1=1", "round a 2-D shape"),
        ("0:1,2:1=1", "y runs from 2 to 1"),
        ("0:1,0:1=0.02", "a cell size with its unit"),
        ("0:1,0:1=-2mm", "a cell size with its unit"),
        ("0:1,0:1=2s", "a cell size with its unit"),
        ("1e6:2e6,0:1=1", "outside the domain"),
        ("0:100,0:100=12", "would not fit in memory"),
        ("0:1e-12,0:1e-12=1e-13m", "lower --refine"),
    ],
)
def test_a_bad_refinement_is_refused_with_its_cause(fudo, text, cause):
    run = fudo(*ELEMENTS, "--mesh-only", "--refine", text, status=2)
    assert cause in run.stderr and "--refine" in run.stderr and not run.out.exists()


def test_a_part_on_the_side_that_is_not_solved_is_refused(fudo, tmp_path):
    for name, span in ("left", (-1, -0.3)), ("right", (0.3, 1)):
        (tmp_path / f"{name}.stl").write_bytes(binary_stl(plank(span)))
    words = "car", "left.stl", "right.stl", "--ground", "none", "--resolution", 16, "--mesh-only"
    assert "name its mirror image" in fudo(*words, "--refine", "left*=1", status=2).stderr


@pytest.mark.parametrize("option", ["--refine body=1", "--mesh-like a"])
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("car cavity", "a verification case"),
        ("car sedan --mesher multiblock", "a multiblock mesh"),
        ("car --mesh a/mesh.cgns", "a --mesh"),
        ("wing --mesh a/mesh.cgns", "a --mesh"),
    ],
)
def test_a_mesh_without_an_octree_takes_neither_option(fudo, words, cause, option):
    fudo(*(SECTION if "--mesh" in words.split() else SEDAN), "--mesh-only", out="a")
    assert f"not {cause}" in fudo(*words.split(), *option.split(), status=2).stderr


def test_two_cars_differ_only_round_the_change(fudo, tmp_path):
    longer = "car", "changed.obj", "--mesh-only"
    text = HATCHBACK.read_text()
    for side in "-0.85", "0.85":
        text = text.replace(f"v 4.2 {side} 0.35", f"v 4.27 {side} 0.35")
    (tmp_path / "changed.obj").write_text(text)
    first = Cells(fudo(*CAR, out="a"))
    assert Cells(fudo(*longer, "--resolution", 24)).not_in(first).mean() > 0.99
    second = Cells(fudo(*longer, "--mesh-like", "a"))
    assert 0 < second.not_in(first).mean() < 0.15
    metres = reach_of_change(first, second, (3.7, -0.85, 0.25), (4.27, 0.85, 1))
    assert metres < 8 * 4.2 / 24


def test_two_voronoi_meshes_differ_only_round_the_change(fudo, tmp_path):
    for name, tail in ("short", 4), ("long", 4.07):
        ring = [[0, 0.3], [4, 0.3], [tail, 0.9], [3, 1.4], [1.5, 1.4], [0, 0.8]]
        (tmp_path / name).write_text(rows(ring))
    first = Cells(fudo("car", "short", "--resolution", 64, "--mesh-only", out="a"))
    second = Cells(fudo("car", "long", "--mesh-like", "a", "--mesh-only"))
    metres = reach_of_change(first, second, (3, 0.3), (4.07, 1.4))
    assert 0 < metres < 10 * 4 / 64


def test_two_sections_differ_only_round_the_change(fudo, tmp_path):
    ring = selig(*naca_points(101))
    (tmp_path / "plain.dat").write_text(rows(ring))
    aft = (ring[:, :1] - 0.8).clip(0)
    (tmp_path / "flapped.dat").write_text(rows(ring + aft**2 * [0.5, -0.5]))
    first = Cells(fudo("wing", "plain.dat", "--resolution", 64, "--mesh-only", out="a"))
    alone = Cells(fudo("wing", "flapped.dat", "--resolution", 64, "--mesh-only"))
    run = fudo("wing", "flapped.dat", "--mesh-like", "a", "--mesh-only")
    second = Cells(run)
    assert alone.not_in(first).mean() > 0.99 and 0 < second.not_in(first).mean() < 0.3
    assert not second.not_in(first)[second.distance_to((0, -0.2), (0.5, 0.2)) == 0].any()
    assert run.summary["reference"]["length"] == approx(1.02, abs=0.002)  # stays its own


@pytest.mark.parametrize("words", [CAR[:-1], SECTION, SEDAN], ids=["car", "section", "voronoi"])
def test_the_same_shape_gets_the_same_mesh_with_that_runs_refinement(fudo, words):
    box = "5:6,0:1,0:1=0" if HATCHBACK in words else "2:3,0:1=0"
    first = fudo(*words, "--refine", f"*=1,{box}", "--mesh-only", out="a")
    second = fudo(*words[:2], "--mesh-like", "a", "--mesh-only")
    assert second.summary["mesh"] == first.summary["mesh"] and tree_of(second) == tree_of(first)


def test_meshing_the_first_design_again_gives_both_one_octree(fudo):
    first = fudo(*SECTION, "--mesh-only", out="a")
    second = fudo("wing", "naca4412", "--mesh-like", "a", "--mesh-only", out="b")
    again = fudo("wing", "naca0012", "--mesh-like", "b", "--mesh-only")
    assert tree_of(first) != tree_of(second) == tree_of(again)


def test_a_raised_car_keeps_the_ground(fudo, tmp_path):
    ring = np.array([[0, 0.3], [4, 0.3], [4, 1.3], [0, 1.3]])
    for name, lift in ("low", 0), ("high", 0.1), ("sunk", -0.5):
        (tmp_path / name).write_text(rows(ring + [0, lift]))
    fudo("car", "low", "--resolution", 40, "--clearance", 0.4, "--mesh-only", out="a")
    words = "--mesh-like", "a", "--mesh-only"
    assert "0.5 under the body" in fudo("car", "high", *words).stdout
    assert "0.1 m below that run's ground" in fudo("car", "sunk", *words, status=2).stderr


def test_the_case_key_follows_the_octree_and_not_its_folder(fudo, tmp_path):
    def key(folder):
        run = fudo("wing", "naca2412", "--mesh-like", folder, "--mesh-only")
        assert tree_of(fudo("run", "out/case.yaml", out="again")) == tree_of(run)
        return run.summary["case_key"]

    fudo(*SECTION, "--mesh-only", out="a")
    first = key("a")
    (tmp_path / "a").rename(tmp_path / "moved")
    fudo(*SECTION, "--mesh-only", "--refine", "*=1", out="a")
    assert key("moved") == first != key("a")


def test_a_car_is_solved_like_another_from_a_coarser_mesh(fudo):
    words = "--mesher", "octree", "--estimate-error", "--max-iterations", 10
    first = fudo("car", SIDE, *words, "--resolution", 48, "--refine", "*=1", out="a", status=3)
    second = fudo("car", SIDE, *words, "--mesh-like", "a", status=3)
    assert second.points == first.points
    assert second.point["coarser"]["cells"] < 0.8 * second.point["cells"]


def test_adapting_draws_a_warning_in_either_run(fudo):
    fudo(*SECTION, "--adapt", 1, out="adapted")
    fudo(*SECTION, "--mesh-only", out="plain")
    assert not fudo(*SECTION, "--mesh-like", "plain", "--mesh-only").stderr
    for words in ("adapted", "--mesh-only"), ("plain", "--adapt", 1):
        assert "from before --adapt" in fudo(*SECTION, "--mesh-like", *words).stderr


@pytest.fixture(scope="module")
def earlier_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    Run(folder, *CAR, out="half")
    Run(folder, *CAR, "--symmetry", "none", out="whole")
    Run(folder, *SECTION, "--mesh-only", out="section")
    Run(folder, *SEDAN, "--mesh-only", out="profile")
    Run(folder, "car", "cavity", "--resolution", 8, "--mesh-only", out="cavity")
    for name in "cut", "lost":
        shutil.copytree(folder / "half", folder / name)
    (folder / "cut/octree.bin").write_bytes((folder / "half/octree.bin").read_bytes()[:-9])
    (folder / "lost/octree.bin").unlink()
    return folder


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nowhere", "nowhere holds no finished run"),
        ("section", "a run of wing"),
        ("profile", "a 2-D run"),
        ("cavity", "has no octree"),
        ("cut", "cut/octree.bin is missing or damaged"),
        ("lost", "lost/octree.bin is missing or damaged"),
        ("half --resolution 32", "has --resolution 24, not 32"),
        ("half --yaw 5", "run that one with --symmetry none"),
        ("whole", "give --symmetry none"),
        ("half --units cm", "check --units"),
        ("half --nose +x", "does not fit"),
        ("half --ground none", "has a ground"),
        ("half --clearance 0.3", "--clearance puts it at"),
    ],
)
def test_an_octree_that_does_not_suit_is_refused_with_its_cause(earlier_runs, words, cause):
    run = Run(earlier_runs, *CAR[:2], "--mesh-only", "--mesh-like", *words.split(), status=2)
    assert cause in run.stderr and "--mesh-like" in run.stderr and not run.out.exists()


def test_a_run_does_not_replace_the_one_whose_octree_it_takes(fudo):
    first = fudo(*SECTION, "--mesh-only")
    kept = tree_of(first)
    assert "another --out" in fudo("wing", "naca2412", "--mesh-like", "out/.", status=2).stderr
    assert tree_of(first) == kept


def test_a_run_without_an_octree_leaves_none_from_the_run_before(fudo):
    assert fudo(*SEDAN, "--mesh-only").summary["octree"] == "octree.bin"
    assert not (fudo("car", "cavity", "--mesh-only").out / "octree.bin").exists()
