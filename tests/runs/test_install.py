"""What is installed, and the examples and the manual that go with it."""

import os
import re
import shlex
import subprocess

import pytest
from harness import BUILD, FUDO, IS_SANITIZED, ROOT


def output_of(*command, **how):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    if IS_SANITIZED:
        pytest.skip("other programs cannot load a sanitized library")
    folder = tmp_path_factory.mktemp("a prefix")
    output_of("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_c_example_builds_with_cmake_and_with_pkg_config(prefix, tmp_path):
    output_of("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", tmp_path)
    (libraries,) = (path.parent for path in prefix.rglob("libfudo.so"))
    env = {**os.environ, "PKG_CONFIG_PATH": libraries / "pkgconfig", "LD_LIBRARY_PATH": libraries}
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "fudo", env=env))
    output_of("cc", ROOT / "examples/polar.c", *flags, "-o", tmp_path / "again")
    printed = output_of(tmp_path / "polar", cwd=tmp_path)
    assert printed == output_of(tmp_path / "again", cwd=tmp_path, env=env)
    lift = [float(number) for number in re.findall(r"CL (\S+),", printed)]
    assert lift == pytest.approx([0.3, 0.6, 0.9], abs=0.03)


def test_a_program_written_for_the_first_release_runs_unchanged(prefix, tmp_path):
    released = ROOT / "tests/data/released-api"
    (libraries,) = (path.parent for path in prefix.rglob("libfudo.so"))
    linking = f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lfudo"
    output_of("cc", released / "polar.c", f"-I{released}", *linking, "-o", tmp_path / "polar")
    printed = output_of(tmp_path / "polar", cwd=tmp_path)
    lift = [float(number) for number in re.findall(r"CL (\S+),", printed)]
    assert lift == pytest.approx([0.3, 0.6, 0.9], abs=0.03)


def test_the_library_shows_only_its_interface(prefix):
    (library,) = prefix.rglob("libfudo.so")
    shown = set(re.findall(r" [TDRB] (\w+)", output_of("nm", "-D", library)))
    assert shown == set(re.findall(r"\b(fudo_\w+)\(", (ROOT / "include/fudo/fudo.h").read_text()))


@pytest.mark.parametrize(
    "line, offered",
    [
        ("fudo c", "car compare check"),
        ("fudo wing a --tar", "--target-cl"),
        ("fudo car --mesher v", "voronoi"),
    ],
)
def test_the_shell_completes_jobs_options_and_choices(prefix, line, offered):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _fudo fudo "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """
    completion = prefix / "share/bash-completion/completions/fudo"
    assert output_of("bash", "-c", script, "-", completion, *line.split()).strip() == offered


def test_the_man_page_and_the_reference_have_every_option(prefix):
    assert (ROOT / "docs/options.md").read_text() == output_of(FUDO, "help", "markdown")
    page = (prefix / "share/man/man1/fudo.1").read_text().replace("\\-", "-")
    for job in "wing", "car", "deck", "piv":
        assert all(
            flag in page for flag in re.findall(r"--[a-z-]+", output_of(FUDO, job, "--help"))
        )


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


@pytest.mark.parametrize(
    "line, offered",
    [("fudo wi", "wing"), ("fudo car --grou", "--ground"), ("fudo car --ground m", "moving")],
)
def test_fish_and_zsh_complete_too(prefix, tmp_path, line, offered):
    script = f"source '{prefix}/share/fish/vendor_completions.d/fudo.fish'\n"
    script += f"function fudo; end; complete -C '{line}'"
    assert output_of("fish", "-c", script).split()[0] == offered
    # zsh completes only on a terminal, which zpty gives it.
    setup = f'fpath=("{prefix}/share/zsh/site-functions" $fpath); autoload compinit; compinit -uD'
    script = f"""zmodload zsh/zpty; zpty shell zsh -f
    zpty -w shell '{setup}; fudo() {{ echo got $* end; exit }}'
    zpty -w shell $'{line}\\t'; zpty -r shell"""
    typed = output_of("timeout", "60", "zsh", "-fc", script, cwd=tmp_path)
    assert re.search(f"got .*{offered}=? end", typed), typed
