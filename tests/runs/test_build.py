"""Configuring, as a user does it, and what the tests may depend on."""

import ast
import os
import shutil
import subprocess
import sys

import pytest
from harness import ROOT

NVCC = shutil.which("nvcc", path=os.environ["PATH"] + ":/usr/local/cuda/bin")


def configure(folder, *options, env=None):
    command = ["cmake", "-S", ROOT, "-B", folder, "-DFUDO_MPI=OFF", *options]
    done = subprocess.run(
        command, env={**os.environ, **(env or {})}, capture_output=True, text=True
    )
    return done.returncode == 0, " ".join((done.stdout + done.stderr).split())


@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
def test_each_generator_configures_and_finds_an_nvcc_that_came_later(tmp_path, generator):
    hidden = ";".join([*os.environ["PATH"].split(":"), "/usr/local/cuda/bin"])
    assert configure(tmp_path, "-G", generator, "-DFUDO_GPU=none")[0]
    works, printed = configure(tmp_path, "-DFUDO_GPU=auto", f"-DCMAKE_IGNORE_PATH={hidden}")
    assert works and "GPU kernels: none" in printed
    works, printed = configure(tmp_path, "-DCMAKE_IGNORE_PATH=")
    assert works and f"GPU kernels: {'cuda' if NVCC else 'none'}" in printed, printed


def test_an_old_toolkit_is_named(tmp_path):
    nvcc = tmp_path / "nvcc"
    nvcc.write_text("#!/bin/sh\necho 'Cuda compilation tools, release 11.5, V11.5.119'\n")
    nvcc.chmod(0o755)
    reason = "is CUDA 11.5, and fudo needs 11.8 or later"
    works, printed = configure(tmp_path / "b", env={"CUDACXX": str(nvcc)})
    assert works and reason in printed and "GPU kernels: none" in printed
    works, printed = configure(tmp_path / "b", "-DFUDO_GPU=cuda", env={"CUDACXX": str(nvcc)})
    assert not works and reason in printed


def test_a_library_without_its_header_is_named(tmp_path):
    works, printed = configure(tmp_path, "-DFUDO_GPU=none", "-DCGNS_HEADERS=")
    assert not works and "cgnslib.h is missing" in printed and "libcgns-dev" in printed


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_the_tests_import_only_what_their_command_installs():
    installed = {
        "numpy",
        "scipy",
        "h5py",
        "netCDF4",
        "pytest",
        "pandas",
        "xarray",
        "selenium",
        "fudo",
        "vtkmodules",
        *sys.stdlib_module_names,
    }
    waiting, seen = list((ROOT / "tests").rglob("*.py")), set()
    own = {"bench", *(path.stem for path in waiting)}
    while waiting:
        seen.add(path := waiting.pop())
        for name in imported_by(path):
            assert name.split(".")[0] in installed | own, f"{path} imports {name}"
            place = ROOT / name.replace(".", "/")
            files = place.with_suffix(".py"), place / "__init__.py", place.parent / "__init__.py"
            waiting += [file for file in files if file.is_file() and file not in seen]
