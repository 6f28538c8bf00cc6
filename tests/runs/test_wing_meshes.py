"""Several elements, the immersed boundary, adaptation and the estimate of the error."""

import numpy as np
import pytest
from harness import ROOT, naca_points, rows, selig
from paraview import cell_centres, read_zones
from pytest import approx
from test_wing_answers import TRANSONIC, upper_shock


def element(chord, degrees, nose):
    ring = selig(*naca_points(81)) @ [1, 1j] * chord * np.exp(-1j * np.radians(degrees)) + nose
    return np.c_[ring.real, ring.imag].round(6)


ELEMENTS = {
    "slat": element(0.15, -14, -0.145 + 0.012j),
    "main": element(1, 0, 0),
    "flap": element(0.3, 15, 0.99 - 0.035j),
}


def panel_lifts(rings, degrees):
    """Each element's lift over the dynamic pressure, by Hess and Smith's panel method."""
    rings = [(ring @ [1, 1j])[::-1] for ring in rings]
    start, end = (np.concatenate([r[s] for r in rings]) for s in (slice(-1), slice(1, None)))
    owner = np.concatenate([np.full(len(ring) - 1, k) for k, ring in enumerate(rings)])
    along, middle = (end - start) / abs(end - start), (start + end) / 2
    spread = np.log((middle[:, None] - start) / (middle[:, None] - end))
    np.fill_diagonal(spread, -1j * np.pi)
    sources = np.conj(spread / along) / (2 * np.pi)
    vortices = 1j * sources @ (owner[:, None] == np.arange(len(rings)))
    wind = np.exp(1j * np.radians(degrees))
    local = np.c_[sources, vortices, np.full(len(along), wind)] / along[:, None]
    kutta = [local.real[np.flatnonzero(owner == k)[[0, -1]]].sum(axis=0) for k in range(len(rings))]
    system = np.vstack([local.imag, kutta])
    speed = local.real @ [*np.linalg.solve(system[:, :-1], -system[:, -1]), 1]
    return np.bincount(owner, -(1 - speed**2) * ((end - start) / wind).real)


def test_three_elements_lift_as_potential_flow_says(fudo, tmp_path):
    text = "".join(f"{name}\n{rows(ring)}" for name, ring in ELEMENTS.items())
    (tmp_path / "wing.dat").write_text(text)
    run = fudo("wing", "wing.dat", "--mach", 0.1, "--alpha", 4, "--ref-length", 1)
    assert [part["name"] for part in run.point["parts"]] == list(ELEMENTS) and not run.stderr
    exact = panel_lifts(ELEMENTS.values(), 4) / np.sqrt(1 - 0.1**2)
    assert [part["cl"] for part in run.point["parts"]] == approx(exact, abs=0.01 * exact.sum())
    assert run.point["cl"] == approx(exact.sum(), rel=0.01) and abs(run.point["cd"]) < 0.003


@pytest.mark.parametrize("between", ["", "\n", "999.0 999.0\n", "# next\n"])
def test_elements_are_parted_in_any_usual_way(fudo, tmp_path, between):
    for name, ring in ELEMENTS.items():
        (tmp_path / name).write_text(rows(ring))
    texts = [rows(ring if not between else ring[:-1]) for ring in ELEMENTS.values()]
    (tmp_path / "all").write_text("A title\n" + between.join(texts))
    apart, joined = (fudo("wing", *names, "--mesh-only") for names in (ELEMENTS, ["all"]))
    assert joined.summary["mesh"] == apart.summary["mesh"]


def test_a_slot_that_the_mesh_closes_draws_a_warning(fudo, tmp_path):
    (tmp_path / "main").write_text(rows(ELEMENTS["main"]))
    (tmp_path / "flap").write_text(rows(element(0.3, 15, 0.97 - 0.017j)))
    assert "one element" in fudo("wing", "main", "flap", "--mesh-only", "--resolution", 8).stderr
    assert not fudo("wing", "main", "flap", "--mesh-only").stderr


def test_the_example_of_three_elements_runs(fudo):
    assert len(fudo("run", ROOT / "meshes/three-elements.yaml").point["parts"]) == 3


def test_the_immersed_boundary_nears_the_cut_cells_answer_at_first_order(fudo):
    runs = [
        fudo(*TRANSONIC, "--wall", "immersed", "--resolution", size, out=f"r{size}")
        for size in (100, 400)
    ]
    coarse, fine = (run.point["cd"] - 0.0226 for run in runs)
    assert 0 < fine < coarse / 2.5
    assert runs[1].point["cl"] == approx(0.352, rel=0.01)
    assert upper_shock(runs[1]) == approx(0.64, abs=0.015)
    assert runs[1].summary["mesh"]["wall_area"] == approx(2.039, rel=1e-3)
    zones = read_zones(runs[0].out / "flow.cgns")
    assert zones["wall_surface"].GetBounds()[:2] == approx((0, 1), abs=1e-3)


def test_adapting_reaches_the_drag_with_under_half_the_cells(fudo):
    plain = fudo(*TRANSONIC, "--resolution", 100).point
    assert plain["cd"] == approx(0.0226, rel=0.01)
    adapted = [fudo(*TRANSONIC, "--resolution", 30, "--adapt", n).point for n in (1, 2, 3)]
    assert adapted[0]["cd"] == approx(0.0226, rel=0.01)
    assert [point["cd"] for point in adapted] == approx([0.0226] * 3, rel=0.015)
    assert adapted[0]["cells"] < plain["cells"] / 2
    assert adapted[2]["cd_change"] == approx(adapted[2]["cd"] - adapted[1]["cd"], abs=1e-8)


def test_adapting_refines_a_bow_shock_and_coarsens_the_still_air_before_it(fudo):
    def counts(*options):
        run = fudo("wing", "naca0012", "--mach", 2, *options)
        x, y, _ = cell_centres(read_zones(run.out / "flow.cgns")["Field"]).T
        on_shock = (abs(y - 0.5) < 0.1) & (x > 0.3) & (x < 0.7)
        return np.sum(on_shock), np.sum((x < -0.1) & (x > -2))

    plain, adapted = counts(), counts("--adapt", 2)
    assert adapted[0] > 2 * plain[0] and adapted[1] < plain[1] / 2


def test_a_wing_adapts_in_three_dimensions(fudo):
    run = fudo("wing", "onera-m6", "--mach", 0.5, "--resolution", 10, "--adapt", 1)
    assert 0 < run.point["cd"] < 0.7 * run.point["coarser"]["cd"]  # all of it is error


@pytest.mark.parametrize("case", [TRANSONIC, ("car", "sedan")])
def test_the_estimate_of_the_error_is_the_change_from_half_the_resolution(fudo, case):
    coarse = fudo(*case, "--resolution", 40).point
    fine = fudo(*case, "--resolution", 80, "--estimate-error").point
    for key in "cl", "cd", "cm":
        assert fine["coarser"][key] == approx(coarse[key], abs=1e-3)
        assert fine[f"{key}_change"] == approx(fine[key] - fine["coarser"][key], abs=1e-8)
