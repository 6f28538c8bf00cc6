import functools

import pytest
from browser import Browser
from harness import EMULATED, FUDO, Run


@pytest.fixture(autouse=True)
def mpi_as_any_user(monkeypatch):
    monkeypatch.setenv("OMPI_ALLOW_RUN_AS_ROOT", "1")
    monkeypatch.setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")


@pytest.fixture
def fudo(tmp_path):
    return functools.partial(Run, tmp_path)


@pytest.fixture(scope="module")
def browser():
    opened = Browser()
    yield opened
    opened.driver.quit()


@pytest.fixture(scope="session")
def gpu_program(tmp_path_factory):
    """The build whose --device gpu works: the real one if it has a GPU, else the emulated one."""
    words = "wing", "naca0012", "--mesh-only", "--resolution", 10
    probe = Run(tmp_path_factory.mktemp("probe"), *words, program=FUDO)
    return FUDO if probe.summary["device"] == "gpu" else EMULATED


@pytest.fixture(scope="session")
def onera_m6(tmp_path_factory):
    words = "wing onera-m6 --mach 0.84 --alpha 3.06 --sections 0,0.44,0.8,0.95,1".split()
    return Run(tmp_path_factory.mktemp("m6"), *words)


@pytest.fixture
def piv(fudo, tmp_path):
    """Saves each text as a file and solves them, for an inviscid fluid of unit density."""

    def solve(texts, *options, **how):
        names = []
        for number, text in enumerate(texts if isinstance(texts, list) else [texts]):
            names.append(f"plane{number}.txt")
            (tmp_path / names[-1]).write_bytes(text if isinstance(text, bytes) else text.encode())
        return fudo("piv", *names, "--density", 1, "--viscosity", 0, *options, **how)

    return solve
