"""STEP and IGES."""

import gzip
import re
import shutil

import pytest
from harness import FUDO, ROOT, SHARED, needs_shared
from pytest import approx

STEP = (ROOT / "meshes/uav.step").read_bytes()
IGES = gzip.decompress((ROOT / "tests/data/cad/block.igs.gz").read_bytes())
BRIEF = "--mesh-only", "--resolution", 4


@pytest.fixture
def read(fudo, tmp_path):
    def run(name, content, *options, job="wing", **how):
        (tmp_path / name).write_bytes(content)
        return fudo(job, name, *options, *BRIEF, **how)

    return run


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.STP", STEP.replace(b"\n", b"\r\n")), ("a.step.gz", gzip.compress(STEP)), ("a.p21", STEP)],
    ids=["crlf", "gzip", "by content"],
)
def test_a_step_file_has_its_size_however_it_is_saved(read, name, content):
    assert read(name, content).summary["reference"]["area"] == approx(0.6, rel=0.002)


def test_the_stated_unit_scales_the_shape_unless_it_is_overridden(read):
    in_centimetres = STEP.replace(b".MILLI.", b".CENTI.")
    assert read("a.step", in_centimetres).summary["reference"]["span"] == approx(24)
    assert read("a.step", in_centimetres, "--units", "mm").summary["reference"]["span"] == approx(
        2.4
    )


def test_a_car_takes_iges_and_its_unit(fudo, tmp_path):
    (tmp_path / "a.igs").write_bytes(IGES)
    run = fudo("car", "a.igs", "--mesh-only", "--resolution", 16)
    assert run.summary["reference"]["area"] == approx(0.4 * 0.3, rel=0.002)
    assert run.summary["mesh"]["wall_area"] == approx(0.4 + 0.3 + 0.12, rel=0.02)


def test_inches_that_look_like_millimetres_are_questioned(read):
    in_inches = IGES.replace(b",2,2HMM,", b",1,2HIN,")
    assert "if it is 1 m, give --units mm" in read("a.igs", in_inches).stderr
    assert "--units mm" not in read("a.igs", in_inches, "--units", "in").stderr


def test_millimetres_that_look_like_metres_are_questioned(read):
    assert "give --units m" not in read("a.step", STEP).stderr
    small = re.sub(rb"(CARTESIAN_POINT\('',\s*\()([^)]*)", shrink, STEP)
    assert "if it is 2.4 m, give --units m" in read("a.step", small).stderr


def shrink(point):
    numbers = re.sub(rb"\s", b"", point[2]).split(b",")
    return point[1] + b",".join(b"%.12f" % (float(n) / 1000 ** (len(numbers) - 2)) for n in numbers)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.step", b"", "empty"),
        ("a.step", b"solid\nendsolid\n", "neither STEP nor IGES"),
        ("a.step", STEP[:50000], "cut short"),
        ("a.step", STEP[:50000] + STEP[60000:], "damaged"),
        ("a.step", STEP[: STEP.index(b"DATA;")] + b"DATA;\nENDSEC;\nEND-ISO-10303-21;\n", "a.step"),
        ("a.igs", IGES[: len(IGES) // 2], "cut short"),
        ("a.igs", IGES[: 81 * 130] + IGES[81 * 150 :], "damaged"),
        ("a.igs", IGES[: -81 * 9] + IGES[-81 * 6 :], "lines that it announces"),
        ("a.step", re.sub(rb"#\d+ = CLOSED_SHELL[^;]*;", b"", STEP, count=1), "damaged"),
    ],
    ids=range(9),
)
def test_a_damaged_file_is_refused_with_its_cause(read, name, content, cause):
    run = read(name, content, status=2)
    assert name in run.stderr and cause in run.stderr


def test_without_its_module_fudo_says_what_to_install(read, tmp_path):
    alone = shutil.copy(FUDO, tmp_path)
    assert "libocct-data-exchange-dev" in read("a.step", STEP, program=alone, status=2).stderr


@needs_shared
def test_the_m6_s_step_has_the_forces_of_its_stl(fudo):
    words = "--symmetry y --mach 0.84 --alpha 3.06 --resolution 24".split()
    step, stl = (
        fudo("wing", SHARED / "public/surfaces" / name, *words).point
        for name in ("AileM6_with_sharp_TE.stp", "onera_m6.stl")
    )
    assert step["cl"] == approx(stl["cl"], rel=0.005) and step["cd"] == approx(stl["cd"], rel=0.02)
