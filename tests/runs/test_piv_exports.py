"""Headers, units, Tecplot's records and series, as other programs and people write them."""

import gzip

import numpy as np
import pytest
from flows import csv, grid, lamb_oseen, lines
from harness import ROOT
from pytest import approx

NX, NY = 13, 9
X, Y = (0.004 * c + 0.016 for c in grid(NX, NY))
U, V, _ = lamb_oseen(*np.add(grid(NX, NY), 0.1))
SI, MM = [X, Y, U, V], [1000 * X, 1000 * Y, 1000 * U, 1000 * V]
CLEAN = csv(x=X, y=Y, u=U, v=V)
NAMES, ZONE = 'VARIABLES = "x" "y" "u" "v"\n', f"ZONE I={NX}, J={NY}"


@pytest.fixture
def sample(fudo, tmp_path):
    def solve(name, *options, **how):
        packed = ROOT / f"tests/data/piv/{name}.gz"
        (tmp_path / name).write_bytes(gzip.decompress(packed.read_bytes()))
        return fudo("piv", name, *options, **how)

    return solve


def span(point):
    return point["p_min"], point["p_max"]


def block(columns, width=5, separator=" ", form="{:.10g}"):
    words = [form.format(n) for column in columns for n in np.ravel(column)]
    return "".join(separator.join(words[k : k + width]) + "\n" for k in range(0, len(words), width))


def assert_all_alike(piv, forms):
    """The forms are the frames of one run."""
    run = piv(list(forms.values()), status=(0, 3))
    for point in run.points:
        name = list(forms)[int(point["file"][5:-4])]
        assert "error" not in point, name
        assert span(point) == approx(span(run.point), rel=1e-4), name
    assert len(run.points) >= len(forms)
    return run


VORTEX = (-87.7, 23.0)
SAMPLES = {
    "vortex_reference.csv": VORTEX,
    "header_unknown_order.csv": VORTEX,
    "openfoam_sample.raw": VORTEX,
    "pivlab_spaces.txt": VORTEX,
    "pivlab_tecplot_isnan.dat": (-88.2, 22.6),
    "pivlab_tecplot_pixels.dat --scale 1.25e-4 --dt 6.25e-5": VORTEX,
    "units_slash.csv": VORTEX,
    "units_none_mm_s.dat --length-unit mm --velocity-unit mm/s": VORTEX,
    "units_mm_s_diagonal.csv": VORTEX,
    "v_reversed_noisy.csv --flip-v": (-80.1, 36.7),
    "series_time_column.csv": (-82.9, 27.1),
    "stress_squared_names.csv": (-3.12, 1.64),
    "block_long_rows.dat": (-0.627, 0.590),
    "block_repeats.dat": (-0.634, 0.576),
    "zones_share_grid.dat": (-0.634, 0.576),
}


@pytest.mark.parametrize("command", SAMPLES)
def test_a_sample_gives_its_pressure_without_a_warning(sample, command):
    run = sample(*command.split())
    assert span(run.points[len(run.points) // 2]) == approx(SAMPLES[command], rel=3e-3)
    assert run.summary["warnings"] == []


WARNED = {
    "units_none_mm_s.dat": "thousands of m/s are unlikely",
    "v_reversed_noisy.csv": "--flip-v",
    "snapshot_convected.csv": "solved as steady",
    "volume_contraction.dat --method paper": "each on its own level",
    "vortex_reference.csv --samples 10 --seed 3": "--seed has no effect",
}


@pytest.mark.parametrize("command", WARNED)
def test_a_doubtful_sample_draws_its_warning(sample, command):
    run = sample(*command.split())
    assert WARNED[command] in run.stderr
    assert ("v reversed" in run.stderr) == ("reversed" in command)


def test_pixels_are_refused(sample):
    assert "--scale" in sample("pivlab_tecplot_pixels.dat", status=2).stderr


def test_the_samples_of_tracks_snapshots_and_loads_are_near_their_exact_values(sample):
    assert span(sample("ptv_scattered.csv").point) == approx((-88.7, 23.8), abs=1)
    carried = sample("snapshot_convected.csv", "--convection", "auto").point
    assert span(carried) == approx((-85.9, 27.4), abs=3.5)
    loads = sample("cylinder_with_lift.csv", "--loads").point
    assert (loads["lift"], loads["drag"]) == approx((7.35, 0), abs=0.1)


def test_units_and_names_are_read_as_people_spell_them(piv):
    headers = [
        "x/mm,y/mm,u/(mm/s),v/(mm/s)",
        "x_mm,y_mm,u_mm_s,v_mm_s",
        "x in mm;y in mm;u in mm/s;v in mm/s",
        "X (millimetres),Y (millimetres),Mean U (mm per second),Mean V (mm per second)",
        "x [mm],y [mm],u [mm·s⁻¹],v [mm s^-1]",
        "x [mm] y [mm] u [mm s-1] v [mm s-1]",
        "x / mm y / mm u / mm/s v / mm/s",
        "x mm y mm u mm/s v mm/s",
        "Position X [mm] Position Y [mm] Velocity U [mm/s] Velocity V [mm/s]",
        "# Columns: x[mm] y[mm] u[mms-1] v[mmps]",
        "% x y u v\n% mm mm mm/s mm/s",
        "x,y,u,v\n(mm),(mm),(mm/sec),(mm/sec)",
    ]
    forms = {
        h: h + "\n" + lines(MM, ";" if ";" in h else "," if "," in h else " ") for h in headers
    }
    forms["km/h"] = "x [m],y [m],u [km/h],v [kph]\n" + lines([X, Y, 3.6 * U, 3.6 * V])
    forms["temperature"] = "T [K],Uy,Ux,y,x,du/dx\n" + lines([290 + X, V, U, Y, X, 1])
    run = assert_all_alike(piv, {"clean": CLEAN, **forms})
    assert run.summary["warnings"] == []


def test_the_run_says_what_each_column_is(piv):
    run = piv(csv(x=X, y=Y, u_avg=U, v_avg=V, vorticity=1))
    assert '"u_avg" is u' in run.stdout and 'not used: "vorticity"' in run.stdout


def test_an_unknown_header_is_never_passed_over(piv):
    assert '"a,b,c,d"' in piv("a,b,c,d\n" + lines(SI)).stderr
    assert "not known" in piv("y,x,east,north\n" + lines(SI), status=2).stderr
    named = piv("a [mm],b [mm],c / mm/s,d / mm/s\n" + lines(MM), "--columns", "x,y,u,v")
    assert span(named.point) == approx(span(piv(CLEAN).point), rel=1e-4)


def test_stresses_are_read_under_their_usual_names_or_refused(piv):
    uu, vv, uv = 1 + 20 * X, 1 + 900 * Y**2, 500 * X * Y
    usual = ["uu,vv,uv", "<u'u'>,<v'v'>,<u'v'>", "u′²,v′²,u′v′", "R11,R22,R12", "upup,vpvp,upvp"]
    usual += ["UPrime2Mean:0,UPrime2Mean:1,UPrime2Mean:3", "mean(uu),mean(vv),mean(uv)"]
    forms = dict.fromkeys(usual, (uu, vv, uv))
    forms["u_rms,v_rms,-u'v'"] = uu**0.5, vv**0.5, -uv
    forms["Rxx [cm^2/s^2],Ryy [(cm/s)^2],Rxy [cm2 s-2]"] = 1e4 * uu, 1e4 * vv, 1e4 * uv
    run = assert_all_alike(piv, {h: f"x,y,u,v,{h}\n" + lines([*SI, *s]) for h, s in forms.items()})
    assert run.point["terms"] == "Reynolds stresses"
    assert "uv but not uu" in piv(csv(x=X, y=Y, u=U, v=V, a=uu, b=vv, uv=uv), status=2).stderr


def test_tecplot_is_read_as_its_manual_defines_it(piv):
    corners = np.meshgrid(np.linspace(0.003, 0.029, NX + 1), np.linspace(0.0025, 0.0295, NY + 1))
    drawing = (
        'TEXT X=1, Y=2, F=HELV,\nT="a zone"\nGEOMETRY X=0, Y=0, T=LINE, F=POINT\n1\n2\n0 0\n1 1\n'
    )
    packed = f"{ZONE}, DATAPACKING=BLOCK"
    forms = {
        "clean": CLEAN,
        "records over lines": f'TITLE = "a \\"zone\\" b"\nVARIABLES = x\ny\nu\nv\nZONE\nI =\n{NX}\n'
        f'J={NY}\nAUXDATA I="2"\nDT=(DOUBLE\nDOUBLE DOUBLE DOUBLE)\n' + lines(SI, " "),
        "wrapped points": f"{NAMES}{ZONE}, F=POINT\n" + block([np.transpose(SI)], 7, ", "),
        "default block": f"{NAMES}{ZONE}\n" + block(SI),
        "one long line": f"{NAMES}{packed}\n" + block(SI, 999, " " * 700),
        "fortran": f"{NAMES}{packed}\n" + block(SI, form="{:.9E}").replace("E", "D"),
        "drawings": f"{NAMES}{drawing}{ZONE}\n" + lines(SI, " ") + drawing,
        "repeats in points": f'VARIABLES="x","y","z","w","u","v"\n{ZONE}\n'
        + lines([X, Y, 777, U, V], " ").replace(" 777 ", " 2*0 "),
        "passive": f"VARIABLES=x,y,p,u,v\n{packed}, PASSIVEVARLIST=[3]\n" + block(SI),
        "centred": f"{NAMES}ZONE I={NX + 1}, J={NY + 1}, DATAPACKING=BLOCK\n"
        "VARLOCATION=([1,2]=NODAL, [3-4]=CELLCENTERED)\n" + block([*corners, U, V]),
        "shared": f"{NAMES}{packed}\n{block(SI)}{ZONE}, F=POINT, VARSHARELIST=([1-2])\n"
        + lines([U, V], " ")
        + f"{packed}, VARSHARELIST=([1, 2]=1,\n[4]=2)\n{block([U])}{ZONE}, D=(1,2,3)\n{block([V])}",
        "units as auxiliary data": NAMES
        + 'VARAUXDATA 1 Units="mm"\nVARAUXDATA 3 Units="mm/s"\n'
        + f'DATASETAUXDATA Common.UVar="3"\n{ZONE}\n'
        + lines(MM, " "),
    }
    assert len(assert_all_alike(piv, forms).points) == len(forms) + 3
    elements = f"{NAMES}ZONE N=4, E=1, ZONETYPE=FEQUADRILATERAL\n" + lines(SI, " ")
    assert "finite elements" in piv(elements, status=2).stderr


def moving(time):
    return [X, Y, U * (1 + 100 * time), V]


def test_times_in_the_files_give_the_time_derivative(piv):
    times = [0, 1e-3, 2e-3]
    by_rate = piv(["x,y,u,v\n" + lines(moving(t)) for t in times], "--frame-rate", 1000)
    zones = "".join(f"{ZONE}, SOLUTIONTIME={t}\n" + lines(moving(t), " ") for t in times)
    column = "".join(lines([1000 * t, *moving(t)]) for t in times)
    for text in NAMES + zones, "time_ms,x,y,u,v\n" + column:
        point = piv(text).points[1]
        assert (*span(point), point["time"]) == approx((*span(by_rate.points[1]), 1e-3), rel=1e-4)
    assert "may only count the frames" in piv("t,x,y,u,v\n" + column).stderr


def test_frames_out_of_their_numbers_order_draw_a_warning(fudo, tmp_path):
    names = ["f1.csv", "f10.csv", "f2.csv"]
    for name in names:
        (tmp_path / name).write_text(CLEAN)
    assert "f2.csv comes after f10.csv" in fudo("piv", *names, "--frame-rate", 10).stderr


@pytest.mark.parametrize("options", [[], ["--resume"]])
def test_a_bad_frame_leaves_the_others(piv, options):
    good = ["x,y,u,v\n" + lines(moving(k / 1000)) for k in range(5)]
    whole = piv(good, "--frame-rate", 1000, out="whole")
    run = piv(
        ["", good[1], good[2] + "1,2", good[3], "x,y\n"], "--frame-rate", 1000, *options, status=3
    )
    assert ["error" in point for point in run.points] == [True, False, True, False, True]
    assert span(run.points[3]) == approx(span(whole.points[3]), rel=1e-4)
    assert run.points[3]["cgns"] == "pressure.cgns" and (run.out / "report.html").exists()


def test_a_bad_zone_leaves_the_others(piv):
    zone = f"{ZONE}\n" + lines(SI, " ")
    run = piv(NAMES + zone + zone.replace("0.004 ", "oops ", 1) + zone, status=3)
    assert ["error" in point for point in run.points] == [False, True, False]
