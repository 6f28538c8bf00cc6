"""A run under mpirun gives what one process gives."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from flows import box, csv, grid, lamb_oseen
from harness import FUDO, Run
from paraview import field, read_zones
from pytest import approx
from stopping import ENDINGS, files_of, start, wait_for, words_of

WING = "wing onera-m6 --mach 0.84 --alpha 3.06 --resolution 16".split()
CAR = "car ahmed --resolution 40".split()


@pytest.fixture(autouse=True)
def any_machine(monkeypatch):
    monkeypatch.setenv("OMPI_MCA_mpi_yield_when_idle", "1")
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")  # Open MPI's own


def launcher(ranks, program=FUDO):
    return ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", ranks, program]


@pytest.fixture
def on_ranks(tmp_path):
    def run(ranks, *words, program=FUDO, **how):
        mpirun, *rest = launcher(ranks, program)
        return Run(tmp_path, *rest, *words, program=mpirun, **how)

    return run


@pytest.mark.parametrize("share", ["cells", "points"])
def test_ranks_take_and_keep_an_octree(fudo, on_ranks, share):
    fudo("wing", "naca0012", "--resolution", 20, "--refine", "*=1", "--mesh-only", out="first")
    words = "wing", "naca2412", "--alpha", "1,2", "--mesh-like", "first"
    alone, split = fudo(*words, out="alone"), on_ranks(2, *words, "--share", share)
    assert (split.out / "octree.bin").read_bytes() == (alone.out / "octree.bin").read_bytes()
    assert split.point["cl"] == approx(alone.point["cl"], rel=1e-3)


@pytest.mark.parametrize(
    "words, counts",
    [
        (WING, (2, 4)),
        pytest.param(CAR, (2, 4), marks=pytest.mark.long),
        ([*WING, "--wall=immersed", "--precision=double"], (3,)),
        ("wing naca0012 --mach 0.8 --alpha 1,2 --resolution 60 --adapt 1".split(), (2,)),
        ("wing naca0012 --target-cl 0.6 --reynolds 3e6 --y-plus 50".split(), (2,)),
        ([*WING, *"--resolution 5 --reynolds 1e6 --y-plus 50 --max-iterations 10".split()], (2,)),
        ("car cavity --resolution 64 --mesher voronoi".split(), (3,)),
        (
            "car sedan --resolution=80 --spoiler --model=k-omega-sst --max-iterations=40".split(),
            (2,),
        ),
    ],
)
def test_split_cells_give_the_same_forces_in_as_many_iterations(fudo, on_ranks, words, counts):
    alone = fudo(*words, out="alone", status=ENDINGS)
    for ranks in counts:
        split = on_ranks(ranks, *words, status=alone.status)
        for ours, theirs in zip(split.points, alone.points, strict=True):
            for key in {"cl", "cd", "u_least"} & set(theirs):
                assert ours[key] == approx(theirs[key], rel=1e-3, abs=theirs.get(f"{key}_swing", 0))
            assert ours["iterations"] == approx(theirs["iterations"], rel=0.2)
        assert files_of(split)[0] == files_of(alone)[0]
        parts = split.summary["partition"]
        assert len(parts) == ranks and split.stdout.count("Results are in") == 1
        assert max(p["cells"] for p in parts) < 1.4 * split.summary["mesh"]["cells"] / ranks


@pytest.mark.parametrize(
    "case", ["wing naca0012 --alpha 2 --resolution 40", "car sedan --resolution 30"]
)
def test_two_ranks_on_the_gpu_match_one_on_the_cpu(fudo, on_ranks, gpu_program, case):
    words = *case.split(), "--max-iterations", 5
    split = on_ranks(2, *words, "--device=gpu", program=gpu_program, status=3)
    assert len(split.summary["partition"]) == 2
    alone = fudo(*words, "--device=cpu", out="alone", status=3)
    assert split.forces() == approx(alone.forces(), rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("case", ["deck", "piv", "car"])
def test_shared_points_give_the_same_files(fudo, on_ranks, tmp_path, case):
    words = *words_of(case, tmp_path), "--share=points", "--threads=1"
    shared, alone = on_ranks(3, *words, status=ENDINGS), fudo(*words, out="alone", status=ENDINGS)
    assert files_of(shared) == files_of(alone)
    assert shared.summary.get("flutter") == alone.summary.get("flutter")


@pytest.mark.parametrize(
    "words",
    [[*WING, "--tolerance=1e-5"], pytest.param([*CAR, "--tolerance=1e-3"], marks=pytest.mark.long)],
)
def test_a_lost_rank_ends_the_run_and_other_ranks_finish_it(fudo, on_ranks, tmp_path, words):
    process = start([*launcher(2), *words], tmp_path)
    wait_for(process, tmp_path, "flow*.old.ckpt")
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    os.kill(int(children[-1]), signal.SIGKILL)
    process.communicate(timeout=120)
    assert process.returncode != 0 and not (tmp_path / "out/summary.json").exists()
    resumed, alone = on_ranks(3, *words, "--resume"), fudo(*words, out="alone")
    assert "Going on from iteration" in resumed.stdout
    assert resumed.forces() == approx(alone.forces(), rel=1e-3, abs=1e-5)


@pytest.mark.parametrize(
    "command, reason",
    [
        ("wing missing.stl", "cannot open it"),
        ("wing naca0012 --mahc 1", "the nearest is"),
        ("deck missing.csv", "cannot open it"),
        ("deck cylinder --share cells", "only its points"),
    ],
)
def test_bad_input_ends_all_ranks_with_one_message(on_ranks, command, reason):
    assert on_ranks(2, *command.split(), status=2).stderr.count(reason) == 1


def test_an_error_on_one_rank_ends_the_others(tmp_path):
    """The second point's file cannot be written, and the first would run for hours."""
    (tmp_path / "out/flow_v2.cgns").mkdir(parents=True)
    words = "car sedan --resolution 20 --share points --out out --tolerance 1e-12".split()
    words += "--viscosity 1e-3 --speed 1,2 --max-iterations".split()
    command = [*launcher(1), *words, 10**8, ":", "-n", 1, FUDO, *words, 10]
    done = subprocess.run(list(map(str, command)), cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.count(b"fudo: ") == done.stderr.count(b"rank 1: out/flow_v2.cgns") == 1


@pytest.fixture
def two_machines():
    """Network namespaces at the two ends of a cable, as 10.77.0.1 and 10.77.0.2."""
    names = [f"fudo{os.getpid()}{end}" for end in "ab"]
    steps = [f"netns add {name}" for name in names]
    steps += [f"link add cable netns {names[0]} type veth peer name cable netns {names[1]}"]
    for number, name in enumerate(names, 1):
        steps += [f"-n {name} address add 10.77.0.{number}/24 dev cable"]
        steps += [f"-n {name} link set {link} up" for link in ("cable", "lo")]
    try:
        if subprocess.run(" && ".join(f"ip {step}" for step in steps), shell=True).returncode:
            pytest.skip("network namespaces cannot be made here")
        yield names
    finally:
        for name in names:
            subprocess.run(f"ip netns delete {name}", shell=True)


def test_two_machines_solve_over_tcp(fudo, tmp_path, two_machines):
    first, second = two_machines
    login = tmp_path / "login"
    login.write_text(
        f'#!/bin/sh\nshift\nexec ip netns exec {second} unshare -u sh -c "hostname b; $*"\n'
    )
    login.chmod(0o755)
    options = (
        f"--host 10.77.0.1,10.77.0.2 --mca plm_rsh_agent {login} --mca btl tcp,self --bind-to none"
    )
    inside = "netns", "exec", first
    split = fudo(*inside, "mpirun", *options.split(), FUDO, *WING, "--threads=1", program="ip")
    assert split.forces() == approx(fudo(*WING, out="alone").forces(), rel=1e-3, abs=1e-5)
    received = subprocess.check_output(
        ["ip", *inside, "cat", "/sys/class/net/cable/statistics/rx_bytes"]
    )
    assert int(received) > split.summary["partition"][1]["bytes_sent"] * split.point["iterations"]


@pytest.mark.parametrize("options", [(), ("--frame-rate", 10), ("--convection", 1)])
def test_each_rank_reads_its_own_frames_and_their_neighbours(fudo, on_ranks, tmp_path, options):
    x, y = grid(12)
    names = [f"frame{k}.csv" for k in range(11)]
    for k, name in enumerate(names):
        u, v, _ = lamb_oseen(x - 0.1 * k, y)
        (tmp_path / name).write_text(csv(x=x, y=y, u=u + 1, v=v) if k != 6 else "x,y,u,v\n")
    alone = fudo("piv", *names, *options, status=3, out="alone")
    shared = on_ranks(3, "piv", *names, *options, status=3)
    for key in "p_min", "time":
        found = [point.get(key, 0) for point in shared.points]
        assert found == approx([point.get(key, 0) for point in alone.points], rel=1e-4)


def test_ranks_write_one_volume(fudo, on_ranks, tmp_path):
    x, y, z = box(8)
    (tmp_path / "a.csv").write_text(csv(x=x, y=y, z=z, u=x, v=y, w=-2 * z))
    runs = fudo("piv", "a.csv", out="alone"), on_ranks(2, "piv", "a.csv")
    zones = [next(iter(read_zones(run.out / "pressure.cgns").values())) for run in runs]
    assert field(zones[1], "Pressure") == approx(field(zones[0], "Pressure"), abs=1e-4)
