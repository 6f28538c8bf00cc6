"""What the car job reads, refuses and writes."""

import gzip
import subprocess

import numpy as np
import pytest
from harness import SHARED, ascii_stl, binary_stl, rows
from paraview import cell_centres, field, read_zones
from pytest import approx

COARSE = "--resolution 16 --max-iterations 10".split()
QUADS = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)
WEDGE = [(0, 0.25), (2, 0.25), (2, 0.6), (1.5, 0.8), (0.2, 0.7), (0, 0.6)]


def corners(low, high):
    return np.array(
        [
            (x, y, z)
            for x in (low[0], high[0])
            for y in (low[1], high[1])
            for z in (low[2], high[2])
        ],
        dtype=float,
    )


BODY, WHEEL = corners((0, -0.5, 0.5), (2, 0.5, 1.25)), corners((0.5, -0.25, 0), (1, 0.25, 0.75))


def triangles(box):
    return box[np.vstack([QUADS[:, :3], QUADS[:, [0, 2, 3]]])]


def obj(parts, corner="{}", backwards=False):
    lines = []
    for number, (name, box) in enumerate(parts.items()):
        lines += [f"g {name}", *("v " + " ".join(map(str, at)) for at in box)]
        first = -8 if backwards else 8 * number + 1
        lines += ["f " + " ".join(corner.format(first + k) for k in quad) for quad in QUADS]
    return "\n".join(lines) + "\n"


PARTS = {"body": BODY, "wheel": WHEEL}
SOLIDS = "".join(ascii_stl(triangles(box)).replace("wing", name) for name, box in PARTS.items())
SAME_CAR = {
    "gzip": {"car.OBJ.gz": gzip.compress(obj(PARTS).encode())},
    "gzip in two members": {
        "car.obj.gz": b"".join(
            gzip.compress(half.encode()) for half in (obj(PARTS)[:99], obj(PARTS)[99:])
        )
    },
    "exported": {
        "car.obj": "mtllib a.mtl\r\nvn 0 0 1\r\n" + obj(PARTS, "{}//1").replace("\n", "\r\n")
    },
    "relative": {"car.obj": obj(PARTS, backwards=True).replace(" -8 ", " \\\n-8 ")},
    "solids": {"car.stl": SOLIDS},
    "files": {
        "body.stl.gz": gzip.compress(binary_stl(triangles(BODY))),
        "wheel.stl": ascii_stl(triangles(WHEEL)),
    },
}


def save(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(files)


@pytest.mark.parametrize("form", SAME_CAR)
def test_overlapping_parts_on_the_ground_give_one_answer_in_any_format(fudo, tmp_path, form):
    clean, other = (
        fudo("car", *save(tmp_path, files), *COARSE, status=3)
        for files in ({"clean.obj": obj(PARTS)}, SAME_CAR[form])
    )
    assert other.summary["reference"]["area"] == approx(0.75 + 0.25, rel=2e-3)
    assert [part["name"] for part in other.point["parts"]] == ["body", "wheel"]
    assert all(part["cd"] > 0 for part in other.point["parts"])
    assert other.forces() == approx(clean.forces(), abs=0.01)  # the STL has other diagonals


def test_a_concave_face_is_not_filled_in(fudo, tmp_path):
    ell = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
    text = "".join(f"v {x} {y} {z}\n" for x in (0, 4) for y, z in ell)
    text += "f 1 2 3 4 5 6\nf 7 8 9 10 11 12\n"
    text += "".join(f"f {k + 1} {(k + 1) % 6 + 1} {(k + 1) % 6 + 7} {k + 7}\n" for k in range(6))
    run = fudo("car", *save(tmp_path, {"ell.obj": text}), "--mesh-only", "--resolution", 16)
    assert run.summary["reference"]["area"] == approx(3, rel=1e-3)


def test_a_half_model_is_the_whole_body(fudo, tmp_path):
    half = triangles(corners((0, -0.5, 0.5), (2, 0, 1.25)))
    half = half[half[:, :, 1].any(axis=1)]
    save(tmp_path, {"half.stl": ascii_stl(half), "whole.stl": ascii_stl(triangles(BODY))})
    whole = fudo("car", "whole.stl", *COARSE, status=3)
    for options in ["--symmetry", "y"], []:
        mirrored = fudo("car", "half.stl", *options, *COARSE, status=3)
        assert mirrored.forces() == approx(whole.forces(), abs=2e-3)


def test_a_profile_with_widths_is_a_body_and_its_saved_case_repeats_the_run(fudo, tmp_path):
    save(tmp_path, {"side.csv": "x,z\n" + rows(WEDGE[::-1], ",").replace("\n", "\n,\n", 1)})
    run = fudo("car", "side.csv", "--width", "0.6,0.8,0.8,0.7", "--spoiler", *COARSE, status=3)
    assert run.summary["mesh"]["dimensions"] == 3
    assert run.summary["reference"]["area"] == approx(0.8 * 0.55, rel=0.01)
    assert fudo("run", "out/case.yaml", status=3, out="again").forces() == approx(run.forces())


REFUSED = {
    'bad.obj:10: "9" is none of the 8 vertices': [
        {"bad.obj": obj({"a": BODY}).replace("f 1", "f 9", 1)}
    ],
    "bad.obj:2: a vertex needs 3 finite numbers": [{"bad.obj": "#\nv 1 nan 2\n"}],
    "bad.obj:3: a face needs 3": [{"bad.obj": "v 0 0 0\nv 1 1 1\nf 1 2\n"}],
    "bad.obj.gz: the gzip file is cut short": [
        {"bad.obj.gz": gzip.compress(obj(PARTS).encode())[:-9]}
    ],
    "bad.obj: it holds no triangle": [{"bad.obj": "v 0 0 0\n"}],
    "a surface and a profile": [{"a.stl": SOLIDS, "b.txt": rows(WEDGE)}],
    "need one side profile": [{"a.stl": SOLIDS}, "--mesher", "multiblock"],
    "needs a blunt nose and tail": [{"a.txt": "0 1\n3 0.5\n3 1.5\n"}, "--mesher", "multiblock"],
    "needs a gap under the body": [{}, "ahmed", "--mesher", "multiblock", "--clearance", 0],
    "only ahmed and fastback have a --slant": [{}, "sedan", "--slant", 20],
    "--yaw needs a 3-D body": [{}, "sedan", "--yaw", 5],
    "--yaw must be 0": [{}, "ahmed", "--yaw", 5, "--symmetry", "y"],
    "--spoiler needs": [{}, "ahmed", "--spoiler", "--mesher", "octree"],
    "give --viscosity or --reynolds": [{}, "cavity", "--reynolds", 10, "--viscosity", 1],
    "would not fit in memory": [{}, "ahmed", "--resolution", 50000],
    "would not fit in memory: it has": [{}, "ahmed", "--resolution", 50000, "--spoiler"],
}


@pytest.mark.parametrize("words", REFUSED)
def test_bad_input_is_refused_with_its_cause(fudo, tmp_path, words):
    files, *options = REFUSED[words]
    run = fudo("car", *save(tmp_path, files), *options, status=2)
    assert words in run.stderr and not run.out.exists()


def test_a_parts_name_stays_text(fudo, tmp_path):
    names = ["<script>alert(1)</script>", "左ミラー/" + "a" * 60]
    text = obj(dict(zip(names, PARTS.values(), strict=True)))
    run = fudo("car", *save(tmp_path, {"car.obj": text}), *COARSE, status=3)
    assert [part["name"] for part in run.point["parts"]] == names
    assert "<script>alert" not in (run.out / "report.html").read_text()
    zones = read_zones(run.out / "flow.cgns")
    assert all(part["patch"] + "_surface" in zones for part in run.point["parts"])


@pytest.mark.parametrize("mesher", ["octree", "multiblock", "voronoi"])
@pytest.mark.parametrize("shape", ["sedan", "ahmed"])
def test_each_meshers_cgns_passes_the_checkers_and_holds_the_flow_in_si(fudo, shape, mesher):
    options = f"--mesher {mesher} --resolution 48 --max-iterations 30 --speed 30 --density 1.2"
    run = fudo("car", shape, *options.split(), status=(0, 3))
    path = run.out / "flow.cgns"
    report = subprocess.run(["cgnscheck", path], capture_output=True, text=True, check=True)
    assert "ERROR" not in report.stdout
    if SHARED.exists():
        subprocess.run(
            [SHARED / "tools/inspect-cgns", path, "--strict"], capture_output=True, check=True
        )
    zones = read_zones(path)
    air = [zone for name, zone in zones.items() if not name.endswith("_surface")]
    assert len(air) == (1 if mesher != "multiblock" else 17 if shape == "ahmed" else 8)
    assert sum(zone.GetNumberOfCells() for zone in air) == run.point["cells"]
    foremost = cell_centres(air[0])[:, 0].argmin()
    assert field(air[0], "Velocity")[foremost, 0] == approx(30, rel=0.01)
    wall, table = zones["body_surface"], run.table("csv")
    assert field(wall, "Pressure") == approx(table["cp"] * 540, rel=1e-5)
    assert field(wall, "SkinFriction")[:, 0] == approx(table["cf_x"] * 540, rel=1e-5)
    assert field(wall, "YPlus").max() == approx(run.point["y_plus"]["max"])
