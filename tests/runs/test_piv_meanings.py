"""Signs, ratios, units in comments, and the sense of a flag."""

import numpy as np
import pytest
from flows import grid, lamb_oseen
from pytest import approx

X, Y = (0.004 * c + 0.016 for c in grid(13, 9))
U, V, _ = lamb_oseen(*np.add(grid(13, 9), 0.1))
FLOW, STRESSES = [X, Y, U, V], [0.1 * U * U, 0.1 * V * V, 0.1 * U * V]


def table(header, columns):
    rows = np.column_stack([np.ravel(column) for column in columns])
    return header + "\n" + "".join(",".join(f"{n:.10g}" for n in row) + "\n" for row in rows)


def pressure(run):
    return approx((run.point["p_min"], run.point["p_max"]), rel=1e-4)


def test_a_signed_heading_is_applied(piv):
    names = ["-u'v'", "\u2013u'v'", "mean(-u'v')", "Reynolds stress -u'v'"]
    signed = [X, Y, U, -V, *STRESSES[:2], -STRESSES[2]]
    forms = [table(f"x,y,u,-v,uu,vv,{name}", signed) for name in names]
    run = piv([table("x,y,u,v,uu,vv,uv", FLOW + STRESSES), *forms])
    assert all((point["p_min"], point["p_max"]) == pressure(run) for point in run.points)


def test_negative_mean_squares_are_refused_until_their_sign_is_given(piv):
    text = table("x,y,u,v,Rxx,Ryy,Rxy", FLOW + [-stress for stress in STRESSES])
    assert "--columns x,y,u,v,-uu,-vv,-uv" in piv([text], status=2).stderr
    point = piv([text], "--columns", "x,y,u,v,-uu,-vv,-uv").point
    clean = piv([table("x,y,u,v,uu,vv,uv", FLOW + STRESSES)])
    assert (point["p_min"], point["p_max"]) == pressure(clean)


@pytest.mark.parametrize(
    "header, warning",
    [
        ("x,y,u,v,uu/U0^2,vv/U0^2,uv/U0^2", "stresses are ratios"),
        ("x [-],y [-],u,v,uu,vv,uv", "positions are ratios"),
        ("x,y,u,v,uu,vv,uv\nm,m,-,-,-,-,-", "velocities are ratios"),
        ("# camera position in mm\nx,y,u,v,uu,vv,uv", 'names the unit "mm"'),
        ("# x in m, y in cm\nx,y,u,v,uu,vv,uv", 'names the unit "cm"'),
    ],
)
def test_a_doubtful_unit_draws_a_warning(piv, header, warning):
    assert warning in piv([table(header, FLOW + STRESSES)]).stderr


def test_a_unit_in_a_comment_or_a_title_is_heeded(piv):
    headers = [
        "# positions in cm, velocities in cm/s\nx,y,u,v",
        "# Units: cm, cm s^-1. Cylinder of 20 mm\nx,y,u,v",
        'TITLE="run 3, x y in cm, u v in cm/s"\nVARIABLES=X,Y,U,V\nZONE I=13 J=9 F=POINT',
    ]
    forms = [table(header, [100 * column for column in FLOW]) for header in headers]
    run = piv([table("# D = 20 mm, U = 30 cm/s\nx,y,u,v", FLOW), *forms])
    assert all((point["p_min"], point["p_max"]) == pressure(run) for point in run.points)
    assert "names the unit" not in run.stderr


def test_a_flag_of_the_other_sense_is_questioned(piv):
    good = X > X.min() + 0.003
    text = table("x,y,u,v,mask", [X, Y, U * good, V * good, good])
    assert "--columns x,y,u,v,valid" in piv([text]).stderr
    assert "sense" not in piv([text], "--columns", "x,y,u,v,valid").stderr
