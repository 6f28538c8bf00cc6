"""What is saved with a body, and where it is drawn, changes nothing or is named."""

import gzip
import struct
from functools import partial

import numpy as np
import pytest
from damage import tapered_wing
from harness import ROOT, Run, ascii_stl, binary_stl, plank
from pytest import approx
from test_car_files import corners, triangles

DATA = ROOT / "tests/data/shapes"
LOW = {"car": 16, "wing": 5}


def vertices(text, word):
    rows = [line.split()[1:] for line in text.splitlines() if line.split()[:1] == [word]]
    return np.array(rows, float).reshape(-1, 3, 3)


def box(low, high):
    return triangles(corners(low, high))


def barrel(sides, radius, start, end):
    """A closed cylinder along x."""
    turn = 2 * np.pi * (np.arange(sides + 1) % sides) / sides
    rings = [(start, 0), (start, radius), (end, radius), (end, 0)]
    grid = np.array([np.c_[0 * turn + x, r * np.cos(turn), r * np.sin(turn)] for x, r in rings])
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.vstack([np.stack(t, axis=2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def obj(shape):
    return "".join(
        "".join("v {!r} {!r} {!r}\n".format(*corner) for corner in facet) + "f -3 -2 -1\n"
        for facet in shape.tolist()
    )


CAR = vertices((DATA / "car_alone.stl").read_text(), "vertex")
BODIES = {"car": CAR, "wing": plank().astype(float)}


def mesh(fudo, folder, job, content, *options, name="a.obj", **how):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return fudo(job, name, "--mesh-only", "--resolution", LOW[job], *options, **how)


def facts(run):
    found, reference = run.summary["mesh"], run.summary["reference"]
    return [found["cells"], found["wall_area"], reference["area"], reference["length"]]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    return {job: facts(mesh(partial(Run, folder), folder, job, obj(BODIES[job]))) for job in LOW}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ("car_in_tunnel", ['"xMin"', '"body"', "encloses"]),
        ("car_on_floor", ['"ground"', "floor"]),
        ("car_alone speck_ahead", ['1 stray speck of "speck_ahead"']),
    ],
)
def test_a_stray_part_is_named_and_left_out(fudo, alone, files, words):
    paths = [DATA / f"{name}.stl" for name in files.split()]
    run = fudo("car", *paths, "--mesh-only", "--resolution", LOW["car"])
    assert facts(run) == approx(alone["car"]) and all(word in run.stderr for word in words)


TUNNEL = box((-8, -5, -3), (20, 5, 6))
SPECKS = [box((x, 3, 2), (x + 0.002, 3.002, 2.002)) for x in (-30, 1, 9)]
STRAYS = {
    "box": ([TUNNEL], "tunnel"),
    "thick walls": ([TUNNEL, TUNNEL * 1.02], "tunnel"),
    "cylinder": ([barrel(24, 8, -10, 20)], "tunnel"),
    "slab": ([box((-5, -4, -0.7), (9, 4, -0.5))], "floor"),
    "specks": (SPECKS, "3 stray specks"),
    "tunnel and specks": ([TUNNEL, *SPECKS], "tunnel"),
}


@pytest.mark.parametrize("kind", STRAYS)
@pytest.mark.parametrize("job", LOW)
def test_a_stray_shell_of_the_same_part_is_left_out(fudo, tmp_path, alone, job, kind):
    shells, word = STRAYS[kind]
    ground = ["--clearance", CAR[:, :, 2].min()] * (job == "car" and kind != "cylinder")
    run = mesh(fudo, tmp_path, job, obj(np.vstack([*shells, BODIES[job]])), *ground)
    assert facts(run) == approx(alone[job]) and word in run.stderr


@pytest.mark.parametrize("height", [0.3, 100])
@pytest.mark.parametrize("stray", [((-5, -4, -0.1), (9, 4, 0)), ((-8, -5, 0), (20, 5, 5.7))])
def test_a_floor_gives_the_height_of_the_ground(fudo, tmp_path, stray, height):
    run = mesh(fudo, tmp_path, "car", obj(np.vstack([CAR, box(*stray)]) + [0, 0, height]))
    assert "0.3 under the body" in run.stdout and "place of the floor" in run.stdout


def test_a_van_with_a_load_is_no_tunnel(fudo, tmp_path):
    shape = np.vstack([box((0, -1.2, 0.5), (8, 1.2, 3)), box((3, -0.4, 0.6), (5, 0.4, 1.4))])
    assert mesh(fudo, tmp_path, "car", obj(shape)).summary["reference"]["length"] == approx(8)


@pytest.mark.parametrize(
    ("job", "low", "high", "sets_size"),
    [
        ("wing", (0.3, 0.2, -0.9), (0.33, 0.21, -0.89), False),
        ("car", (-3, 0, 0.5), (-2.95, 0.05, 0.55), True),
    ],
)
def test_a_small_part_away_from_the_body_is_kept(fudo, tmp_path, job, low, high, sets_size):
    run = mesh(fudo, tmp_path, job, obj(np.vstack([BODIES[job], box(low, high)])))
    assert "left out" not in run.stderr and ("sets its size" in run.stderr) == sets_size


@pytest.mark.parametrize(("heading", "words"), [("o engine\n", '"engine" (within'), ("", "inner")])
def test_what_no_air_reaches_is_named(fudo, tmp_path, alone, heading, words):
    text = obj(CAR) + heading + obj(box((1, -0.3, 0.5), (2, 0.3, 0.9)))
    run = mesh(fudo, tmp_path, "car", text)
    assert "no air reaches" in run.stderr and words in run.stderr
    assert facts(run)[2:] == approx(alone["car"][2:])


BINARY = binary_stl(plank())
BINARIES = {
    "zeros": (BINARY + bytes(512), "512 bytes"),
    "a trailer": (BINARY + b"exported by a CAD program, version 2.1\n" * 4, "padding"),
    **{
        f"count {n}": (BINARY[:80] + struct.pack("<I", n) + BINARY[84:], f"counts {n} ")
        for n in (0, 7, 5000, 2**32 - 1)
    },
}


@pytest.mark.parametrize("kind", BINARIES)
def test_a_binary_stl_may_have_padding_or_a_wrong_count(fudo, tmp_path, alone, kind):
    content, words = BINARIES[kind]
    run = mesh(fudo, tmp_path, "wing", content, name="a.stl")
    assert facts(run) == approx(alone["wing"]) and words in run.stderr


def test_a_wing_with_no_count_is_read(fudo):
    run = fudo("wing", DATA / "wing_count_zero.stl", "--mesh-only", "--resolution", 5)
    assert "holds 92" in run.stderr


@pytest.mark.parametrize("shift", [(1e4, 0, 0), (0, -1e4, 0), (4e5, 5e6, 300)])
def test_distance_from_the_origin_changes_nothing(fudo, tmp_path, shift):
    shape = vertices(gzip.decompress((DATA / "wing_at_origin.obj.gz").read_bytes()).decode(), "v")
    near, far = (facts(mesh(fudo, tmp_path, "wing", obj(s))) for s in (shape, shape + shift))
    assert far == approx(near, rel=1e-3)


def test_an_stl_with_too_few_digits_is_warned_of(fudo, tmp_path):
    far = plank().astype(float) + [1e5, 0, 0]
    assert "digits" in mesh(fudo, tmp_path, "wing", binary_stl(far), name="a.stl").stderr
    assert "digits" not in mesh(fudo, tmp_path, "wing", ascii_stl(far), name="a.stl").stderr


def test_reference_values_far_from_the_size_are_questioned(fudo, tmp_path):
    options = "--units mm --ref-length 200 --resolution 24".split()
    assert "0.2 m long" in fudo("wing", DATA / "wing_mm.stl.gz", *options, status=2).stderr
    run = mesh(fudo, tmp_path, "car", obj(CAR), "--ref-length", 4000, "--ref-area", 2e6)
    assert "--ref-length 4000 is far" in run.stderr and "--ref-area 2e+06 is far" in run.stderr


@pytest.mark.parametrize("mesher", ["octree", "voronoi"])
def test_a_leak_is_never_meshed_inside(fudo, tmp_path, mesher):
    shape = tapered_wing() * [1, 0.5, 4] + [0, 0, 0.5]
    middles = shape.mean(axis=1)
    hole = (np.hypot(middles[:, 0] - 0.5, middles[:, 1]) < 0.2) & (middles[:, 2] > 0.6)
    options = "--mesher", mesher, "--resolution", 20, "--symmetry", "y"
    run = mesh(fudo, tmp_path, "car", obj(shape[~hole]), *options)
    whole = mesh(fudo, tmp_path, "car", obj(shape), *options, name="b.obj")
    assert "sealed" in run.stderr and facts(run) == approx(facts(whole), rel=0.1)
    assert "a hole" in fudo("car", "a.obj", *options, status=2).stderr


def test_a_slit_beside_an_untrimmed_sheet_is_a_leak(fudo, tmp_path):
    body, sheet = box((0, -0.5, 0), (1, 0.5, 1)), box((-0.1, -0.6, 0), (1.1, 0.6, 1))
    body, sheet = body[body[:, :, 2].min(axis=1) < 1], sheet[sheet[:, :, 2].min(axis=1) == 1]
    lifted = (sheet[:, :, 0] > 1) & (sheet[:, :, 1] > 0)
    sheet[lifted, 2] += 0.25
    assert (
        "a hole"
        in mesh(fudo, tmp_path, "wing", obj(np.vstack([body, sheet])), "--resolution", 12).stderr
    )


def test_a_long_duct_is_no_leak(fudo, tmp_path):
    tube = barrel(16, 0.1, 0, 2)
    tube = tube[np.ptp(tube[:, :, 0], axis=1) > 0]
    run = mesh(fudo, tmp_path, "wing", obj(tube), "--resolution", 40, "--symmetry", "y")
    assert "duct" in run.stderr and "sealed" not in run.stderr


def test_lines_points_and_degenerate_facets_are_counted(fudo, tmp_path, alone):
    run = mesh(fudo, tmp_path, "car", obj(CAR) + "l 1 2\nl 2 3\np 1\nf 1 1 2\n")
    assert "2 line elements" in run.stderr and "1 point element" in run.stderr
    assert "1 degenerate triangle" in run.stdout and facts(run) == approx(alone["car"])


@pytest.mark.parametrize(("sides", "is_coarse"), [(12, True), (96, False), (4, False)])
def test_coarse_facets_of_a_curved_surface_are_warned_of(fudo, tmp_path, sides, is_coarse):
    shape = barrel(sides, 0.5, 0, 1) + [0, 0, 0.8]
    run = mesh(fudo, tmp_path, "car", obj(shape), "--resolution", 18)
    assert ("facets are coarse" in run.stderr) == is_coarse
