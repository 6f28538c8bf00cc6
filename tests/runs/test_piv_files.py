"""One field gives one pressure whichever program saved it, and a doubtful file is refused."""

import numpy as np
import pytest
from flows import csv, grid, lamb_oseen, lines
from harness import SHARED, needs_shared
from pytest import approx

NX, NY = 13, 9
X, Y = (0.004 * c + 0.016 for c in grid(NX, NY, half=3))  # 2 mm by 3 mm
U, V, _ = lamb_oseen(*np.add(grid(NX, NY), 0.1))
GOOD = ~np.isin(np.arange(NX * NY), [0, 1, 40, 41, 53])
MM, PIXELS = [1000 * X, 1000 * Y], [2e4 * X, 2e4 * Y]
SCALE = ["--scale", 5e-5, "--dt", 2e-4]
BLANK, ZERO = ([np.where(GOOD, c, fill) for c in (U, V)] for fill in (np.nan, 0))
CLEAN = csv(x=X, y=Y, u=BLANK[0], v=BLANK[1])
ROWS = CLEAN.splitlines(keepends=True)[1:]
NODES = np.arange(NX * NY).reshape(NY, NX)


def in_order(nodes):
    return "x,y,u,v\n" + "".join(ROWS[n] for n in np.ravel(nodes))


def in_block(columns):
    numbers = np.concatenate(columns)
    return "".join(" ".join(map(str, numbers[k : k + 5])) + "\n" for k in range(0, len(numbers), 5))


FORMS = {
    "davis 8": [
        f'#DaVis 8.1.6 2D-vector 32 {NY} {NX} "position" "mm" "position" "mm" "velocity" "m/s"\n'
        + lines([*MM, *ZERO], "\t").replace(".", ",")
    ],
    "davis 10": [
        '#DaVis 10.1 2C vector field 4 13 9 "x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]"\n'
        + lines([*MM, *ZERO], ";")
    ],
    "davis tecplot": [
        'TITLE = "B1"\nVARIABLES = "x", "y", "Vx", "Vy", "isValid"\n'
        f'ZONE T="Frame 0", I={NX}, J={NY}, F=POINT\n' + lines([*MM, U, V, GOOD], " ")
    ],
    "insight": [
        'TITLE="a" VARIABLES="X pixel", "Y pixel", "U pixel", "V pixel", "CHC", DATASETAUXDATA '
        f'MicrosecondsPerDeltaT="200.0" ZONE I={NX}, J={NY}, F=POINT\n'
        + lines([*PIXELS, 4 * U, 4 * V, 2 * GOOD - 1], ", "),
        "--scale",
        5e-5,
    ],
    "insight stereo": [
        'TITLE="a" VARIABLES="X mm", "Y mm", "Z mm", "U m/s", "V m/s", "W m/s", '
        f"ZONE I={NX}, J={NY}, K=1, F=POINT\n"
        + lines([*MM, 0, *BLANK, 0], ", ").replace("nan", "9.99e+009")
    ],
    "dantec": [
        ">>*HEADER*<<\nGridSize:{Width=13, Height=9}\n>>*DATA*<<\n"
        "x (mm)[mm],y (mm)[mm],U[pix],U[m/s],V[m/s],Status,U[m/s]\n"
        + lines([*MM, 9, U, V, np.where(GOOD, 16, 17), 9])
    ],
    "openpiv": [
        "# x\ty\tu\tv\tflags\tmask\n" + lines([*PIXELS, 4 * U, 4 * V, 0, ~GOOD], "\t"),
        *SCALE,
    ],
    "openpiv without header": [lines([*PIXELS, 4 * U, 4 * V, 1.5 + X, ~GOOD], " "), *SCALE],
    "pivlab": [
        "PIVlab by W.Th. & E.J.S., ASCII chart output\nFRAME: 1, filenames: A: 1.tif & B: 2.tif\n"
        "x [px],y [px],u [px/frame],v [px/frame],Vector type [-]\n"
        + lines([*PIXELS, 4 * U, 4 * V, 2 * GOOD]),
        *SCALE,
    ],
    "pivlab with blanks": ["x [m] y [m] u [m/s] v [m/s]\n" + lines([X, Y, *BLANK], " ")],
    "tecplot block": [
        f'variables="X"\n"Y"\n"U"\n"V"\nzone\n I={NX}, J={NY}\n DATAPACKING=BLOCK\n'
        + in_block([X, Y, *BLANK])
    ],
    "tecplot bare names": [
        f"VARIABLES = X, Y, U, V\nZONE I={NX} J={NY}\n" + lines([X, Y, *BLANK], " ")
    ],
    "paraview": [
        '"Velocity:0","Velocity:1","Velocity:2","Points:0","Points:1","Points:2"\n'
        + lines([*BLANK, 0, X, Y, 0])
    ],
    "cross plane": [csv(z=Y, y=X, x=2.5, w=BLANK[1], v=BLANK[0], u=1)],
    "units row": [
        "X;Y;U;V\ncm;cm;mm/s;mm/s\n"
        + lines([100 * X, 100 * Y, 1000 * BLANK[0], 1000 * BLANK[1]], ";")
    ],
    "named by option": [
        lines([*BLANK, 7, *MM], " "),
        "--columns",
        "u,v,-,x,y",
        "--length-unit",
        "mm",
    ],
    "empty cells": [CLEAN.replace("nan", "")],
    "empty cells between tabs": [CLEAN.replace("nan", "").replace(",", "\t")],
    "sentinels": [CLEAN.replace("nan", "-999")],
    "utf-16": [CLEAN.replace("\n", "\r\n").encode("utf-16")],
    "top row first": [in_order(NODES[::-1])],
    "columns first": [in_order(NODES.T)],
    "shuffled": [in_order(np.random.default_rng(1).permutation(NX * NY))],
    "masked rows left out": [in_order(np.flatnonzero(GOOD))],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_program_s_file_gives_one_pressure(piv, form):
    clean = piv(CLEAN, "--outliers", 0, "--viscosity", 1e-4).table("csv")
    run = piv(*FORMS[form], "--outliers", 0, "--viscosity", 1e-4)
    assert [run.point[key] for key in ("nx", "ny", "vectors", "invalid")] == [NX, NY, NX * NY, 5]
    for name in ("x", "y", "p"):
        assert run.table("csv")[name] == approx(clean[name], abs=1e-5, nan_ok=True)


def test_rounded_coordinates_and_a_missing_column_keep_the_even_grid(piv):
    x, y = grid(31, 22, half=1)
    kept = abs(x - 0.2) > 0.01
    run = piv(csv(x=x[kept].round(3), y=y[kept].round(2), u=1 + y[kept], v=0))
    assert (run.point["nx"], run.point["ny"], run.point["regions"]) == (31, 22, 2)
    assert run.table("csv")["y"] == approx(y, abs=1e-8)


def test_a_probe_may_go_back_and_forth_over_a_curved_grid(piv):
    x, y = grid(NX, NY, curved=True)
    u, v, _ = lamb_oseen(x, y)
    path = np.concatenate([row[:: 1 - 2 * (j % 2)] for j, row in enumerate(NODES)])
    straight = piv(csv(x=x, y=y, u=u, v=v)).table("csv")["p"]
    assert piv(csv(x=x[path], y=y[path], u=u[path], v=v[path])).table("csv")["p"] == approx(
        straight
    )


def test_zones_frame_columns_and_cgns_all_hold_series(piv, fudo):
    gains = [1, 2, 3]
    zones = "".join(f"ZONE I={NX}, J={NY}\n" + lines([X, Y, k * U, k * V], " ") for k in gains)
    column = "frame,x,y,u,v\n" + "".join(lines([k, X, Y, k * U, k * V]) for k in gains)
    runs = [
        piv("VARIABLES=x,y,u,v\n" + zones, "--outliers", 0),
        piv(column, "--outliers", 0, out="b"),
    ]
    runs.append(
        fudo("piv", "out/pressure.cgns", "--density", 1, "--viscosity", 0, "--outliers", 0, out="c")
    )
    for run in runs:
        depths = np.array([point["depression"] for point in run.points])
        assert depths == approx(runs[0].point["depression"] * np.square(gains), rel=1e-4)


REFUSED = {
    "plane0.txt:4: this row has 3 values, and the table has 4": [CLEAN.replace(ROWS[2], "1,2,3\n")],
    "plane0.txt:4: column 3 is not a number": [CLEAN.replace(ROWS[2], "0.008,0.004,fast,1\n")],
    "plane0.txt:4: column 1 is a coordinate": [CLEAN.replace(ROWS[2], "nan,0.004,1,1\n")],
    "plane0.txt:119: line 4 has another vector at the same point": [CLEAN + "0.008,0.004,1,1\n"],
    "plane0.txt:1: no header says what these 5 columns are": [lines([X, Y, U, V, GOOD])],
    "plane0.txt:1: no header says what these 6 columns are": [lines([X, Y, 0, U, V, 0])],
    "plane0.txt:2: the table has no column v": [csv(x=X, y=Y, u=U, speed=V)],
    "plane0.txt:2: the 117 points from here on lie on no grid": [csv(x=U, y=V, u=X, v=Y)],
    "announces 117 vectors, and 116 follow": [FORMS["davis tecplot"][0].rsplit("\n", 2)[0]],
    "the zone needs 468 numbers, and has 465": [FORMS["tecplot block"][0].rsplit("\n", 2)[0]],
    "give --scale (metres a pixel) and --dt": [FORMS["openpiv"][0]],
    'the unit "furlong" is not known': [CLEAN.replace("x,", "x [furlong],")],
    "no two by two good vectors": [csv(x=X, y=Y, u=U, v=V, mask=1)],
    "holds no rows of vectors": ["x,y,u,v\n"],
    "--reference: the point is outside": [CLEAN, "--reference", "10,10,0"],
    "--noise": [CLEAN, "--noise", "pink:4%"],
    "--frame-rate needs a series": [CLEAN, "--frame-rate", 10],
    "another grid than the first": [[CLEAN, csv(x=2 * X, y=Y, u=U, v=V)], "--average"],
}


@pytest.mark.parametrize("words", REFUSED)
def test_ragged_or_ambiguous_input_is_refused(piv, words):
    run = piv(*REFUSED[words], status=2)
    assert words in run.stderr
    assert not run.out.exists()


PUBLIC = {
    "dantec_channel.csv": (101, 74, 3557),
    "davis8_decimal_comma.txt": (64, 64, 2530),
    "davis_airfoil_instant.dat": (102, 78, 1346),
    "davis_airfoil_mean.dat": (102, 78, 1280),
    "hump_les_block.dat": (207, 23, 0),
    "insight_mm.vec": (63, 63, 353),
    "insight_pixel.vec --scale 1e-4": (41, 43, 263),
    "insight_stereo_vortex.v3d": (157, 103, 10493),
    "openpiv_nan_mask.txt": (40, 32, 715),
    "openpiv_no_header.txt --scale 1e-4 --dt 1e-3": (30, 22, 0),
    "openpiv_tip_vortex.txt --scale 1e-4 --dt 1e-3": (79, 63, 0),
    "wingtip_velocity.dat --columns x,y,z,u,v,w --plane x=11.568": (21, 29, 0),
}


@needs_shared
@pytest.mark.parametrize("command", PUBLIC)
def test_real_exports_have_their_known_counts(fudo, command):
    name, *options = command.split()
    point = fudo("piv", SHARED / "public/piv" / name, *options).point
    assert (point["nx"], point["ny"], point["invalid"]) == PUBLIC[command]
