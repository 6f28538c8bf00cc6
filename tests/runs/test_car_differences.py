"""`fudo compare` on cars."""

import numpy as np
from harness import ROOT
from pytest import approx


def test_differences_sum_by_part_and_are_judged_by_their_uncertainty(fudo, tmp_path):
    text = (ROOT / "meshes/hatchback.obj").read_text()
    designs = {
        "base": text,
        "same": text.replace("0.85 1\n", "0.85 1.001\n"),
        "van": text.replace("0.85 0.75\n", "0.85 1.4\n").replace("0.85 0.95\n", "0.85 1.44\n"),
    }
    points = {}
    for name, shape in designs.items():
        (tmp_path / f"{name}.obj").write_text(shape)
        points[name] = fudo(
            "car", f"{name}.obj", "--resolution", 64, "--estimate-error", out=name
        ).point
    run = fudo("compare", *designs)
    same, van = run.summary["differences"]
    assert not same["cd"]["significant"] and van["cd"]["significant"]
    assert van["cd"]["counts"] == approx(
        1000 * (points["van"]["cd"] - points["base"]["cd"]), rel=1e-3
    )
    assert van["cd"]["mesh_share"] == "measured"
    assert van["cd"]["uncertainty"] == approx(
        np.hypot(van["cd"]["from_swing"], van["cd"]["from_mesh"])
    )
    for key in "cd", "cl", "cl_front", "cl_rear":
        assert sum(part[key] for part in van["parts"]) == approx(van[key]["counts"], abs=1e-4)
    page = (run.out / "report.html").read_text()
    assert "within its uncertainty" in page and "The change in Cp" in page
    assert (run.out / "differences.csv").read_text().count("\n") == 3


def test_a_change_of_reference_area_is_no_difference(fudo):
    for name, area in ("a", 0.1), ("b", 0.2):
        fudo("car", "ahmed", "--resolution", 16, "--ref-area", area, out=name)
    assert fudo("compare", "a", "b").summary["differences"][0]["cd"]["counts"] == approx(0, abs=0.5)
