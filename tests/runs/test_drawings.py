"""A DXF drawing gives the outline that it shows. ezdxf wrote the gzipped samples."""

import gzip

import pytest
from harness import ROOT
from pytest import approx

DATA = ROOT / "tests/data/outlines"
QUICK = "--mesh-only", "--grid", "65x33"


def sample(name):
    (path,) = DATA.glob(f"{name}.dxf*")
    return path


def said(run):
    return run.stdout + run.stderr


def dxf(path, entities, blocks=""):
    words = f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    path.write_text("\n".join(words.split()) + "\n")
    return path


def lines(*points, layer=0):
    return " ".join(
        f"0 LINE 8 {layer} 10 {a[0]} 20 {a[1]} 11 {b[0]} 21 {b[1]} "
        for a, b in zip(points, points[1:], strict=False)
    )


def box(width, height, at=0, layer=0):
    x, y = at + width, at + height
    return lines((at, at), (x, at), (x, y), (at, y), (at, at), layer=layer)


SIZES = {
    (31000, 4400): "binary block deck_and_rails fairings_as_lines",
    (31, 4.25): """girder_lines girder_lines_and_cell girder_lines_and_duct girder_paper_frame
        girder_two_halves r12_binary nested_mirrored extruded_down untidy closed_halves""",
    (10, 2): "spline_fit arcs ellipse_and_nurbs fit_points",
}


@pytest.mark.parametrize(
    ("name", "size"), [(name, size) for size, names in SIZES.items() for name in names.split()]
)
def test_a_deck_is_the_outline_that_the_drawing_shows(fudo, name, size):
    reference = fudo("deck", sample(name), *QUICK).summary["reference"]
    assert (reference["width"], reference["depth"]) == approx(size, rel=1e-4)


def test_what_is_not_used_is_counted_and_named(fudo):
    text = said(fudo("deck", sample("untidy"), *QUICK))
    for words in ("layer OLD", "layer OFF", "1 DIMENSION", "1 in paper space", "close no outline"):
        assert words in text


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("deck_and_rails", ["--furniture", sample("deck_and_rails")], 2),
        ("deck_and_rails", ["--furniture", sample("deck_and_rails"), "--layer", "deck"], 2),
        ("arrayed", ["--furniture-layer", "RAIL"], 3),
    ],
)
def test_one_drawing_holds_the_section_and_its_furniture(fudo, name, options, count):
    text = said(fudo("deck", sample(name), *options, *QUICK))
    assert f"Furniture: {count} outlines" in text and "warning" not in text


def test_inserted_barriers_have_the_drag_of_their_rows(fudo):
    options = "--furniture", sample("furn_blocks"), "--grid", "97x49", "--time", 2, "--frames", 1
    run = fudo("deck", sample("deck_and_rails"), *options, "--model", "none")
    assert run.point["cd"] == approx(0.155, rel=0.03)  # the middle one alone gives 0.103


def test_a_hidden_layer_is_read_by_name(fudo):
    run = fudo("deck", sample("untidy"), "--layer", "old", *QUICK)
    assert run.summary["reference"]["width"] == approx(100)


def test_a_wing_heeds_the_drawings_unit_unless_it_is_given_one(fudo):
    words = "wing", sample("foil_spline_mm"), "--layer", "0", "--mesh-only", "--resolution", 10
    assert fudo(*words).summary["reference"]["length"] == approx(0.2, rel=1e-3)
    run = fudo(*words, "--units", "m")
    assert run.summary["reference"]["length"] == approx(200, rel=1e-3)
    assert "drawn in mm, but --units is taken" in said(run)


def test_a_car_heeds_the_drawings_unit(fudo):
    run = fudo("car", sample("binary"), "--mesh-only", "--resolution", 16)
    assert run.summary["reference"]["length"] == approx(31)


def test_a_layer_without_a_drawing_draws_a_warning(fudo):
    assert "--layer has no effect" in said(fudo("deck", "square", "--layer", "a", *QUICK))


def closed(*points, layer=0):
    return f"0 LWPOLYLINE 8 {layer} 70 1 " + "".join(f"10 {x} 20 {y} " for x, y in points)


GIRDER = closed((-15.5, 0), (-10, -3), (10, -3), (15.5, 0), (13, 1), (-13, 1))
RAIL = (-13, 1), (-13, 2.2), (13, 2.2), (13, 1)
KEEL = (-10, -3), (-8, -5), (8, -5), (10, -3)
NOSE = (13, 1), (17, 0.5), (15.5, 0)
DIMENSION = lines((-10, -3), (-10, -6)) + lines((10, -3), (10, -6)) + lines((-10, -5), (10, -5))


@pytest.mark.parametrize(
    ("entities", "options", "size", "words"),
    [
        (GIRDER + lines(*RAIL), [], (31, 4), "would enlarge"),
        (GIRDER + DIMENSION, [], (31, 4), "from 31 by 4 to 31 by 7"),
        (GIRDER + lines(*KEEL, layer="A"), [], (31, 4), "on layer A are left out"),
        (GIRDER + lines(*KEEL, layer="A"), ["--layer", "0,A"], (31, 6), "taken as solid"),
        (GIRDER + lines(*KEEL), [], (31, 6), "from 31 by 4 to 31 by 6"),
        (GIRDER + lines(*NOSE, layer="A") + lines(*RAIL), [], (32.5, 4), "to 32.5 by 4"),
        (GIRDER + box(60, 30, -20), [], (60, 30), "without the 1 outline in it"),
        (box(12, 3) + box(11, 2, 0.5), [], (12, 3), "if it is a frame"),
        (box(12, 3) + box(11, 2, 0.5, layer="CELL"), [], (12, 3), "if it is a frame"),
    ],
    ids=range(9),
)
def test_what_may_enlarge_a_section_is_warned_of(fudo, tmp_path, entities, options, size, words):
    run = fudo("deck", dxf(tmp_path / "a.dxf", entities), *options, *QUICK)
    assert (run.summary["reference"]["width"], run.summary["reference"]["depth"]) == approx(size)
    assert words in run.stderr


REFUSED = {
    "give the body's --layer": (
        GIRDER + closed((-16, -4), (16, -4), (16, 2), (-16, 2), layer="A"),
    ),
    "they end at (0, 0) and (0, 3)": (lines((0, 0), (9, 0), (9, 3), (0, 3)) + box(1, 1, 1),),
    "may be a frame": (box(420, 297, layer="SHEET") + box(31, 4, 50),),
    "is inserted in itself": ("0 INSERT 2 A", "0 BLOCK 2 A 0 INSERT 2 A 0 ENDBLK"),
    "which make no curve": ("0 SPLINE 71 3 10 0 20 0 10 1 20 1",),
    "expected a finite number": ("0 CIRCLE 10 0 20 0 40 nan",),
    "1 TEXT": ("0 TEXT 1 deck",),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_drawing_without_a_clear_outline_is_refused(fudo, tmp_path, words):
    path = dxf(tmp_path / "a.dxf", *REFUSED[words])
    assert words in fudo("deck", path, *QUICK, status=2).stderr


def test_a_misspelt_layer_is_refused_with_those_that_there_are(fudo):
    run = fudo("deck", sample("deck_and_rails"), "--layer", "DEK", *QUICK, status=2)
    assert '"DEK"' in run.stderr and "layer DECK" in run.stderr


def test_a_binary_drawing_that_is_cut_short_is_refused(fudo, tmp_path):
    content = gzip.decompress(sample("binary").read_bytes())
    (tmp_path / "a.dxf").write_bytes(content[: content.index(b"ENTITIES") + 99])
    assert "cut short" in fudo("deck", "a.dxf", *QUICK, status=2).stderr
