"""An airfoil is the same in any layout, and its chord is its own wherever it is drawn."""

import numpy as np
import pytest
from harness import ROOT, SHARED, naca_points, needs_shared, rows, selig
from pytest import approx

DATA = ROOT / "tests/data/outlines"
RING = np.loadtxt(DATA / "foil_reference.dat", skiprows=1)
UPPER, LOWER = RING[30::-1], RING[30:]
FLAT = np.zeros(len(RING))


def mesh(fudo, path, status=0):
    return fudo("wing", path, "--mesh-only", "--resolution", 10, status=status)


def perimeter(run):
    return run.summary["mesh"]["wall_area"] / run.summary["reference"]["length"]


LAYOUTS = {
    "two_sides.dat": "upper\n" + rows(UPPER) + "lower\n" + rows(LOWER),
    "pointwise.dat": "61\n" + rows(np.c_[RING, FLAT]),
    "icem.dat": "31 2\n" + rows(np.c_[np.r_[UPPER, LOWER], np.zeros(62)]),
    "right_plane.sldcrv": rows(np.c_[FLAT, RING[:, ::-1]], "\t"),
    "aerodyn_polar.dat": "1 NonDimArea\n62 NumCoords\n0.25 0\n" + rows(RING) + "1 NumTabs\n-9 1\n",
    "two_titles.dat": "section\nNACA 2412\n" + rows(RING) + "Re 200000\n12 %\n",
    "offsets.off": rows(RING),
    "titled.off": "OFF\n" + rows(RING),
}
SAMPLES = """.dxf _count_line.dat _notes_after.dat _aerodyn.txt _airfoiltools.csv _openvsp.af
    _xz.txt""".split()


@pytest.mark.parametrize("name", [*LAYOUTS, *SAMPLES])
def test_every_layout_gives_one_section(fudo, tmp_path, name):
    if name in LAYOUTS:
        (tmp_path / name).write_text(LAYOUTS[name])
    run = mesh(fudo, name if name in LAYOUTS else DATA / f"foil{name}")
    assert perimeter(run) == approx(perimeter(mesh(fudo, DATA / "foil_reference.dat")), rel=1e-5)


def test_a_car_takes_offsets_as_a_profile(fudo, tmp_path):
    (tmp_path / "a.off").write_text("0 0\n4 0\n4 1\n1 1\n")
    run = fudo("car", "a.off", "--mesh-only", "--resolution", 16)
    assert run.summary["reference"]["length"] == approx(4)


def test_openvsp_gives_one_side_of_a_symmetric_section(fudo, tmp_path):
    (tmp_path / "a.af").write_text("FILE\nname\n1 Sym Flag\n31 Num Pnts Upper\n" + rows(UPPER))
    (tmp_path / "b.dat").write_text(rows(selig(UPPER, UPPER * [1, -1])))
    assert perimeter(mesh(fudo, "a.af")) == approx(perimeter(mesh(fudo, "b.dat")))


@pytest.mark.parametrize(
    ("name", "point"),
    [("plain", [0.25, 0]), ("lowered", [0.25, -0.07]), ("inclined", [0.2445, -0.052])],
)
def test_moments_are_about_the_quarter_of_the_sections_own_chord(fudo, name, point):
    reference = mesh(fudo, DATA / f"foil_{name}.dat").summary["reference"]
    assert [reference["length"], *reference["point"][:2]] == approx([1, *point], abs=2e-4)


@pytest.mark.parametrize("degrees", [-40, 5, 75])
@pytest.mark.parametrize(
    "points",
    [selig(*naca_points(closed=False)), np.array([(0, -0.1), (1, -0.1), (1, 0.1), (0, 0.1)])],
    ids=["airfoil", "slab"],
)
def test_the_chord_ends_in_the_middle_of_a_blunt_edge(fudo, tmp_path, points, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    (tmp_path / "a.dat").write_text(rows(2 * points @ [[cos, sin], [-sin, cos]] + [3, 1]))
    reference = mesh(fudo, "a.dat").summary["reference"]
    expected = [2, 3 + cos / 2, 1 + sin / 2]
    assert [reference["length"], *reference["point"][:2]] == approx(expected, abs=4e-3)


def test_a_tail_that_crosses_by_a_hair_is_closed(fudo):
    run = fudo("wing", DATA / "foil_crossed_tail.dat", "--alpha", 2)
    assert "the sides cross at the tail" in run.stderr
    assert run.point["cl"] == approx(0.523, rel=0.01)


@pytest.mark.parametrize(("shift", "status"), [(3e-4, 0), (0.02, 2)])
def test_a_crossed_tail_is_closed_only_if_it_is_thin(fudo, tmp_path, shift, status):
    drop = np.c_[np.zeros(31), shift * UPPER[:, 0]]
    (tmp_path / "a.dat").write_text(rows(np.r_[LOWER[::-1] + drop[::-1], UPPER[1:] - drop[1:]]))
    assert "cross" in mesh(fudo, "a.dat", status).stderr


def test_a_reflexed_five_digit_section_has_next_to_no_moment(fudo):
    """By thin-airfoil theory the 230 mean line has no lift at -1.09 degrees, and CM -0.0128."""
    plain, reflexed = (
        fudo("wing", name, "--mach", 0.1, "--resolution", 100).point
        for name in ("naca23006", "naca23106")
    )
    assert plain["cl"] == approx(0.125, abs=0.015) and plain["cm"] == approx(-0.0128, abs=0.003)
    assert reflexed["cm"] == approx(0, abs=0.004)


def test_a_name_of_another_series_is_not_taken_for_five_digits_in_silence(fudo):
    for name in ("naca64212", "naca64012", "naca63015", "naca65110", "naca66012"):
        assert "6-series" in mesh(fudo, name, status=2).stderr
    assert "design lift coefficient of 0.75" in mesh(fudo, "naca53012").stderr


@needs_shared
def test_published_airfoils_have_a_unit_chord(fudo):
    for path in (SHARED / "public/airfoils").glob("*.dat"):
        assert mesh(fudo, path).summary["reference"]["length"] == approx(1, abs=2e-3)
