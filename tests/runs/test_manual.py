"""Every command in the manual runs as it is written, in a folder with the examples in it."""

import os
import re
import subprocess

import pytest
from harness import BUILD, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

# So that they take seconds. With FUDO_WHOLE_MANUAL=1 they run in full.
BRIEF = """mpirun() { "${@:3}"; }
fudo() {
    case $1 in
    wing | car)
        [[ $* == *--mesh* ]] || set -- "$@" --resolution 16
        set -- "$@" --max-iterations 5 ;;
    deck) set -- "$@" --mesh-only ;;
    check) set -- "$@" --size small --only piv ;;
    esac
    command fudo "$@" || (($? == 3))
}
"""


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return "".join(block for block in blocks if block.startswith(("fudo", "mpirun")))


@pytest.mark.parametrize("page", filter(commands_of, PAGES), ids=lambda page: page.name)
def test_the_commands_of_a_page_run(tmp_path, page):
    (tmp_path / "meshes").symlink_to(ROOT / "meshes")
    script = ("" if os.environ.get("FUDO_WHOLE_MANUAL") else BRIEF) + commands_of(page)
    env = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert any(tmp_path.rglob("report.html")) or b"runs agree" in done.stdout
