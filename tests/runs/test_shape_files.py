"""A shape gives the same mesh however it was saved, and a broken one is refused with its place."""

import numpy as np
import pytest
from harness import ascii_stl, binary_stl, naca_points, plank, rows, selig
from pytest import approx

UPPER, LOWER = naca_points()
RING = selig(UPPER, LOWER)
SELIG = "NACA 2412\n" + rows(RING)
LEDNICER = f"NACA 2412\n {len(UPPER)}. {len(LOWER)}.\n\n{rows(UPPER)}\n{rows(LOWER)}"
ASCII, BINARY = ascii_stl(plank()), binary_stl(plank())
WITH_NAN = plank()
WITH_NAN[4, 1, 2] = np.nan


def mesh(fudo, path, content, status=0):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return fudo("wing", path.name, "--mesh-only", "--resolution", 10, status=status)


def measures(run):
    """Rounding chooses between two facets that are equally near."""
    return run.summary["mesh"]["cells"], approx(run.summary["mesh"]["wall_area"], rel=1e-5)


OUTLINES = {
    "lednicer": LEDNICER,
    "clockwise": rows(RING[::-1]),
    "not closed": rows(RING[:-1]),
    "from the nose": rows(np.roll(RING[:-1], len(UPPER) - 1, axis=0)),
    "repeated points": rows(np.repeat(RING, 2, axis=0)),
    "csv": "x,y\n" + rows(RING, ","),
    "named columns": "tap;Y [m];;X [m]\n" + "".join(f"a b;{y:f};;{x:f}\n" for x, y in RING),
    "three columns": rows(np.c_[RING, np.zeros(len(RING))], "\t"),
    "decimal commas": rows(RING, ";").replace(".", ","),
    "windows": b"\xef\xbb\xbf" + rows(RING).replace("\n", "\r\n").encode(),
    "old mac": SELIG.replace("\n", "\r"),
    "utf-16": SELIG.encode("utf-16"),
    "utf-16 big-endian": SELIG.encode("utf-16-be"),
    "latin-1 title": ("Göttingen\n" + rows(RING)).encode("latin-1"),
    "titled OFF": LEDNICER.replace("NACA 2412", "OFF"),
    "notes": "# from the tunnel\n2412\n" + rows(RING) + "\nsmoothed in 1987\n\x1a",
}


@pytest.mark.parametrize("kind", OUTLINES)
def test_every_way_to_save_an_outline_gives_one_mesh(fudo, tmp_path, kind):
    clean = measures(mesh(fudo, tmp_path / "a.dat", SELIG))
    assert measures(mesh(fudo, tmp_path / "b.dat", OUTLINES[kind])) == clean


SURFACES = {
    "ascii": ASCII,
    "capitals": ASCII.upper().replace("\n", "\r\n"),
    "utf-16": ASCII.encode("utf-16"),
    "two solids": ascii_stl(plank()[:30]) + ascii_stl(plank()[30:]),
    "binary that says solid": binary_stl(plank(), b"solid wing"),
    "inside out": binary_stl(plank()[:, ::-1]),
}


@pytest.mark.parametrize("kind", SURFACES)
def test_every_way_to_save_a_surface_gives_one_mesh(fudo, tmp_path, kind):
    clean = measures(mesh(fudo, tmp_path / "a.stl", BINARY))
    assert measures(mesh(fudo, tmp_path / "b.STL", SURFACES[kind])) == clean


def off(heading="OFF\n", colour=""):
    """The plank, with each pair of triangles round its side as one quadrilateral."""
    vertices, numbers = np.unique(plank().reshape(-1, 3), axis=0, return_inverse=True)
    triangles = numbers.reshape(-1, 3).tolist()
    sides = zip(triangles[:48:2], triangles[1:48:2], strict=True)
    faces = [[a[0], a[1], b[2], a[2]] for a, b in sides] + triangles[48:]
    lines = [f"{heading}{len(vertices)} {len(faces)} 0"]
    lines += [" ".join(map(repr, vertex)) + colour for vertex in vertices.tolist()]
    lines += [" ".join(map(str, [len(face), *face])) + colour for face in faces]
    return "\n".join([*lines, ""])


OFF_FILES = {
    "plain.off": off(),
    "counts_beside_the_keyword.OFF": off("OFF "),
    "no_keyword.off": off(""),
    "colours.off": off("COFF\n", " 0.5 0.5 0.5 1"),
    "comments.off": off("# a plank\nOFF # text\n\n", " # note"),
    "known_by_content.txt": off(),
}


@pytest.mark.parametrize("name", OFF_FILES)
def test_an_off_file_gives_the_mesh_of_the_stl(fudo, tmp_path, name):
    clean = measures(mesh(fudo, tmp_path / "a.stl", BINARY))
    assert measures(mesh(fudo, tmp_path / name, OFF_FILES[name])) == clean


def test_a_blunt_trailing_edge_converges_near_the_sharp_one(fudo, tmp_path):
    (tmp_path / "sharp.dat").write_text(SELIG)
    (tmp_path / "blunt.dat").write_text(rows(selig(*naca_points(closed=False))))
    sharp, blunt = (fudo("wing", f"{n}.dat", "--alpha", 2).point for n in ("sharp", "blunt"))
    assert blunt["cl"] == approx(sharp["cl"], rel=0.02)


TRIANGLE = "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n"
BROKEN = [
    ("a.dat", "", "a.dat: the file is empty"),
    ("a.csv", "x,y\nn/a,0\n" + rows(RING[1:], ","), "a.csv:2: expected the two numbers"),
    ("a.dat", "only words\n", "neither an STL file nor rows"),
    ("a.dat", "0 0\n1 0\n", "3 different"),
    ("a.dat", "0 0\n1 0\n2 0\n0 0\n", "no area"),
    ("a.dat", "0 0\n1 1\n1 0\n0 1\n", "a.dat:1: the outline crosses itself"),
    ("a.dat", rows(RING[:60]), "a.dat:60: the outline ends at"),
    ("a.dat", rows(RING[:-1]) + "1.0", "a.dat:81: expected the two numbers"),
    ("a.dat", rows(RING[:9]) + "0.5 nan\n" + rows(RING[9:]), "a.dat:10: x and y must be finite"),
    ("a.dat", rows(RING[:9]) + "oops\n" + rows(RING[9:]), "a.dat:10: expected the two numbers"),
    ("a.dat", LEDNICER[: LEDNICER.rindex("0.9")], "a.dat:2: this line announces 41 + 41 points"),
    ("a.stl", "solid a\nendsolid a\n", "no triangle"),
    ("a.stl", ASCII[: ASCII.rindex("facet normal")], "cut short"),
    ("a.stl", ASCII.replace("vertex 1.0", "vertex nan", 1), "a.stl:4: a vertex needs 3 finite"),
    ("a.stl", BINARY[:-70], "cut short"),
    ("a.stl", binary_stl(WITH_NAN), "triangle 5 has a corner that is not a finite number"),
    ("a.off", "OFF BINARY\n", "a.off:1: expected the numbers of vertices and faces"),
    ("a.off", "OFF\n3 4000000000 0\n", "a.off: it has over 200000000 faces"),
    ("a.off", TRIANGLE.replace("1 0 0", "1 0"), "a.off:4: a vertex needs 3 finite"),
    ("a.off", TRIANGLE, "a.off:5: the file is cut short"),
    ("a.off", TRIANGLE + "2 0 1\n", "a.off:6: a face starts with its number of vertices"),
    ("a.off", TRIANGLE + "3 1 2 3\n", "a.off:6: this face needs 3 vertex numbers from 0 to 2"),
    ("a.off", TRIANGLE + "3 0 1 2\n" * 2, "a.off:7: more follows the 1 faces"),
]


@pytest.mark.parametrize(("name", "content", "words"), BROKEN, ids=[case[2] for case in BROKEN])
def test_a_broken_shape_is_refused_and_nothing_is_written(fudo, tmp_path, name, content, words):
    run = mesh(fudo, tmp_path / name, content, status=2)
    assert words in run.stderr
    assert not run.out.exists()
