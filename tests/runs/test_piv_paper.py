"""The test and the noise study of Aso, Matsushima and Nakahashi, on a wake from the wing job."""

import numpy as np
import pytest
from flows import csv
from harness import Run, binary_stl, plank
from paraview import cell_centres, field, read_zones

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def wake(tmp_path_factory):
    """y, z, and u, v, w, p by row and column, 4.5 chords behind a wing at 3.27 degrees."""
    folder, angle = tmp_path_factory.mktemp("wake"), np.radians(3.27)
    pitch = np.array(
        [[np.cos(angle), 0, -np.sin(angle)], [0, 1, 0], [np.sin(angle), 0, np.cos(angle)]]
    )
    (folder / "wing.stl").write_bytes(binary_stl(plank((0, 2)) @ pitch))
    run = Run(folder, *"wing wing.stl --symmetry y --mach 0.35 --wake 5".split())
    air = read_zones(run.out / run.point["cgns"])["Field"]
    x, y, z = cell_centres(air).round(6).T
    level = x[np.argmin(abs(x - 5.5) + abs(y - 2) + abs(z))]
    cells = np.flatnonzero((x == level) & (y < 2.3) & (z > -0.4) & (z < 0.3))
    cells = cells[np.lexsort((y[cells], z[cells]))]
    values = np.c_[field(air, "Velocity")[cells], field(air, "Pressure")[cells] - 101325]
    y, z = np.unique(y[cells]), np.unique(z[cells])
    return y, z, values.T.reshape(4, len(z), len(y))


def table(y, z, values, names="uvw"):
    y, z = np.meshgrid(y, z)
    return csv(y=y.ravel(), z=z.ravel(), **dict(zip(names, values.reshape(4, -1), strict=False)))


def test_the_wake_s_velocities_alone_give_its_pressure(piv, wake):
    exact = wake[2][3].ravel()
    error = piv(table(*wake), "--density", 1.225).table("csv")["p"] - exact
    print(abs(error - error.mean()).max() / -exact.min())
    assert abs(error - error.mean()).max() < 0.1 * -exact.min()


def test_so_does_the_paper_s_equation_with_the_pressure_on_its_edge(piv, wake):
    exact = wake[2][3].ravel()
    run = piv(table(*wake, "uvwp"), "--density", 1.225, "--method", "paper", "--edge", "all")
    print(abs(run.table("csv")["p"] - exact).max() / -exact.min())
    assert abs(run.table("csv")["p"] - exact).max() < 0.1 * -exact.min()


def resampled(y, z, values):
    def weights(old, count):
        new = np.linspace(old[0], old[-1], count)
        return new, np.array([np.interp(new, old, row) for row in np.eye(len(old))])

    (y, along), (z, up) = weights(y, 110), weights(z, 59)
    return y, z, up.T @ values @ along


# Among 6,490 vectors, these sizes give the paper's largest errors in velocity: 4, 7.7 and 3.8%.
@pytest.mark.parametrize(
    ("noise", "most"), [("gain:4%", 0.09), ("exponential:0.8%", 0.06), ("normal:1%", 0.04)]
)
@pytest.mark.parametrize("method", ["gradient", "paper"])
def test_noise_of_the_paper_s_size_changes_the_pressure_little(piv, wake, method, noise, most):
    point = piv(table(*resampled(*wake)), "--noise", noise, "--method", method).point
    print(point["p_error_max"] / point["depression"])
    assert 0 < point["p_error_max"] < (most if method == "gradient" else 0.25) * point["depression"]
