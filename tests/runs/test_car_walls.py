"""One wall treatment at any y+, with implicit lines through the layers."""

import pytest
from harness import SHARED, needs_shared
from pytest import approx

CONVERGED_CF = 0.00269  # SST at x = 0.97, in NASA's Turbulence Modeling Resource


@pytest.mark.parametrize("y_plus", [0.5, 3, 10, 30, 100, 300])
def test_the_flat_plate_has_its_friction_at_any_y_plus(fudo, y_plus):
    point = fudo("car", "flat-plate", "--y-plus", y_plus).point
    assert point["developed_y_plus"] == approx(y_plus, rel=0.05)
    assert point["cf"] == approx(CONVERGED_CF, rel=0.04)


@needs_shared
@pytest.mark.parametrize(
    ("mesh", "options", "drag"),
    [
        (
            "plate/mesh_flatplate_turb_137x97",
            "--boundary wall=wall --ref-area 2 --reynolds 1e7",
            0.00285,
        ),
        ("rae2822/mesh_RAE2822_turb", "--ref-area 1 --reynolds 6.5e6", 0.0080),
    ],
)
def test_a_public_wall_resolved_mesh_converges(fudo, mesh, options, drag):
    run = fudo("car", "--mesh", SHARED / f"public/viscous/{mesh}.su2.gz", *options.split())
    assert run.point["cd"] == approx(drag, rel=0.03) and "diverged" not in run.stdout
    assert "model=k-omega-sst" in (run.out / "case.yaml").read_text()


@pytest.mark.parametrize("mesher", ["octree", "voronoi"])
def test_a_body_s_layers_reach_the_sublayer(fudo, mesher):
    options = "--resolution 16 --y-plus 1 --max-iterations 60 --mesher".split()
    run = fudo("car", "ahmed", *options, mesher, status=(0, 3))
    assert run.summary["mesh"]["layer_coverage"] > 0.95 and "diverged" not in run.stdout
    assert run.point["y_plus"]["mean"] == approx(1, abs=0.3)
    assert run.point["cd_friction"] == approx(0.052, rel=0.25)
