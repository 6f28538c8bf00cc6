"""DaVis, MATLAB, NetCDF and HDF5 files give what their text gives."""

import struct
import zlib

import h5py
import netCDF4
import numpy as np
import pytest
from flows import csv, lamb_oseen
from harness import ROOT, SHARED, needs_shared
from paraview import field, read_zones
from pytest import approx
from scipy.io import savemat

PIV = SHARED / "public/piv"
X, Y = np.meshgrid(np.linspace(-2, 2, 17), np.linspace(1.5, -1.5, 13))
U, V, _ = lamb_oseen(X, Y)
GOOD = np.ones_like(U)
GOOD[4, 5] = 0
GAINS = 1, 2


def cells(arrays):
    column = np.empty((len(arrays), 1), object)
    for k, array in enumerate(arrays):
        column[k, 0] = array
    return column


def davis(path, deflated=False):
    """Its y runs down the image. The vectors stand as the fourth of four candidates."""
    planes = [[5 * GOOD, *[U * 0 + 9] * 6, g * U / 2, -g * V / 2, GOOD] for g in GAINS]
    vectors = np.array(planes, "<f4").tobytes()
    if deflated:
        vectors = struct.pack("<i", len(zlib.compress(vectors))) + zlib.compress(vectors)
    data = struct.pack("<4h4i3h", 0, 2 * deflated, 3, 0, 17, 13, 1, 2, 0, 16, 0).ljust(256, b"\0")
    data += vectors
    for kind, scale in (1, b"15.625 -2125\0mm"), (2, b"-15.625 1625\0mm"), (4, b"2 0\0m/s"):
        data += struct.pack("<2i", kind, len(scale) + 2) + scale + b"\0\0"
    path.write_bytes(data)


def pivlab_export(path):
    arrays = {"x": [X] * 2, "y": [Y] * 2, "u_original": [U + 9] * 2, "v_original": [V] * 2}
    arrays |= {"u_filtered": [g * U for g in GAINS], "v_filtered": [g * V for g in GAINS]}
    arrays |= {"typevector_filtered": [GOOD] * 2, "u_smoothed": [np.empty((0, 0))] * 2}
    saved = {name: cells(frames) for name, frames in arrays.items()}
    savemat(path, saved | {"units": "[m] respectively [m/s]"}, do_compression=True)


def pivlab_session(path):
    frames = [cells([X * 100, Y * 100, g * U / 4, g * V / 4, GOOD]) for g in GAINS]
    savemat(path, {"resultslist": np.hstack(frames), "calxy": 0.01, "calu": 4.0})


def matlab_arrays(path):
    u, v = (np.dstack([g * np.where(GOOD, each, np.nan) for g in GAINS]) for each in (U, V))
    savemat(path, {"x": X[0], "y": Y[:, 0], "u": u, "v": v})


def pivpy(path, version="NETCDF4"):
    with netCDF4.Dataset(path, "w", format=version) as file:
        for name, at, unit in (
            ("y", 1e3 * Y[:, 0], "mm"),
            ("x", 1e3 * X[0], "mm"),
            ("t", [0, 1], ""),
        ):
            file.createDimension(name, len(at))
            file.createVariable(name, "f8", name)[:] = at
            file[name].units = unit or "frame"
        for name, values in ("u", U), ("v", V), ("chc", GOOD):
            file.createVariable(name, "f8", ("y", "x", "t"))[:] = np.dstack([values, 2 * values])
        file["u"].units = file["v"].units = "m s-1"


def hdf5_groups(path):
    with h5py.File(path, "w") as file:
        file["x"], file["y"] = X[0], Y[:, 0]
        for gain in GAINS:
            for name, values in ("u", gain * U), ("v", gain * V), ("valid", GOOD):
                file[f"frame{gain}/{name}"] = values


FORMS = {
    "raw.vc7": davis,
    "zlib.VC7": lambda path: davis(path, deflated=True),
    "export.mat": pivlab_export,
    "session.mat": pivlab_session,
    "arrays.mat": matlab_arrays,
    "pivpy.nc": pivpy,
    "classic.nc": lambda path: pivpy(path, "NETCDF3_64BIT_OFFSET"),
    "groups.h5": hdf5_groups,
}


@pytest.mark.parametrize("name", FORMS)
def test_a_native_file_gives_what_its_text_gives_and_is_refused_if_cut(fudo, piv, tmp_path, name):
    x, y, valid = X.ravel(), Y.ravel(), GOOD.ravel()
    plain = piv([csv(x=x, y=y, u=g * U.ravel(), v=g * V.ravel(), valid=valid) for g in GAINS])
    FORMS[name](tmp_path / name)
    run = fudo("piv", name, "--density", 1, "--viscosity", 0, out="native")
    assert len(run.points) == 2 and run.summary["warnings"] == []
    for column in "xyp":
        found, known = run.table("csv", 1)[column], plain.table("csv", 1)[column]
        assert found == approx(known, abs=1e-4, nan_ok=True)
    whole = (tmp_path / name).read_bytes()
    for size in 20, len(whole) // 2, len(whole) * 9 // 10:
        (tmp_path / name).write_bytes(whole[:size])
        assert name in fudo("piv", name, status=2, out="cut").stderr


def test_a_file_s_uncertainties_give_the_error_bars(piv):
    columns = {"x": X.ravel(), "y": Y.ravel(), "u": U.ravel(), "v": V.ravel()}
    known = piv(csv(**columns), "--noise", "normal:0.02").point["p_std_mean"]
    own = csv(**columns, **{"Uncertainty Vx [mm/s]": 20, "Uncertainty Vy [mm/s]": 20})
    assert piv(own).point["p_std_mean"] == approx(known, rel=1e-3)
    assert "u_error" in piv(csv(**columns), "--noise", "file", status=2).stderr


def test_a_volume_that_lavision_s_library_wrote_has_its_mask_and_uncertainties(fudo, tmp_path):
    """Written by lvpyio from u, v, w = column, row, -2 level, in m/s. One vector is masked."""
    (tmp_path / "a.vc7").write_bytes((ROOT / "tests/data/piv/masked.vc7.gz").read_bytes())
    run = fudo("piv", "a.vc7", "--outliers", 0, "--noise", "file")
    (zone,) = read_zones(run.out / "pressure.cgns").values()
    assert field(zone, "Velocity")[-1] == approx([4, 3, -4])
    assert [point["invalid"] for point in run.points] == [0, 1, 0]
    assert run.points[0]["p_std_mean"] > 0


@needs_shared
def test_the_public_files_have_the_vectors_that_their_makers_read(fudo):
    """The first values are those of LaVision's lvpyio."""
    run = fudo("piv", PIV / "davis_jet.vc7", "--outliers", 0)
    (zone,) = read_zones(run.out / "pressure.cgns").values()
    assert field(zone, "Velocity")[122 * 128 + 7, :2] == approx([0.2729444, 0.0963089], rel=1e-5)
    assert run.point["invalid"] == 985
    run = fudo("piv", PIV / "pivlab.mat", "--scale", 1, "--dt", 1, "--outliers", 0)
    (zone,) = read_zones(run.out / "pressure.cgns").values()
    with h5py.File(PIV / "pivlab.mat") as file:
        known = (file["u_0"][()] * file["typevector_0"][()]).T.ravel()
    assert field(zone, "Velocity")[:, 0] == approx(known, abs=1e-6)
