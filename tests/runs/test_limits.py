"""Files that ask for more than anyone brings are refused, in little memory."""

import resource
import struct
import subprocess

import pytest
from harness import FUDO, IS_SANITIZED

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
FILES = {
    "wing a.stl": (lambda: bytes(80) + struct.pack("<I", 4 * 10**9) + bytes(50), "200000000 tri"),
    "car b.stl": (lambda: b"solid".ljust(80) + b"\xff" * 4, "200000000 triangles"),
    "wing a.obj": (lambda: TRIANGLE + "g a\nf 1 2 3\n" * 100001, "100000 parts"),
    "deck a.csv": (lambda: "".join(f"{k},{k % 2}\n" for k in range(50001)), "50000 points"),
    "run a.yaml": (lambda: "job: " + "[" * 10**6, "no nested lists"),
    "run b.yaml": (lambda: "job: &a wing\nshapes: [*a]\n", "no aliases"),
    "run c.yaml": (lambda: "#" * 2**24 + "\n", "16777216 bytes"),
    "wing --mesh a.su2": (lambda: "NDIME= 3\nNELEM= 2000000000\n", "a.su2"),
    "piv a.dat": (lambda: "VARIABLES = x y u v\nZONE I=40000, J=40000, F=BLOCK\n1 2\n", "a.dat"),
}


@pytest.mark.parametrize("command", FILES)
def test_a_file_past_a_limit_is_refused(tmp_path, command):
    content, reason = FILES[command][0](), FILES[command][1]
    name = command.split()[-1]
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    done = subprocess.run(
        [FUDO, *command.split(), "--device=cpu"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: IS_SANITIZED or resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
    )
    assert done.returncode == 2 and name in done.stderr and reason in done.stderr, done.stderr
