"""Any union of simple parts gets a valid mesh. `./dev validate` tries 500 finer ones."""

import pytest
from harness import FUDO

from bench.random_shapes import write_case
from bench.walls.row import command_line, mesh_faults


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_a_random_union_gets_a_valid_mesh(fudo, tmp_path, seed):
    words = write_case(seed, tmp_path, finest=18)
    print(command_line(words, FUDO))  # pytest shows it on a failure, and keeps the folder
    mesh = fudo(*words).summary["mesh"]
    assert mesh_faults(mesh) == []
    if "--y-plus" in words:
        assert mesh["layer_coverage"] > 0
