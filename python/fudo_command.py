"""The wheel's `fudo` command. It stands outside the package, so that it starts without NumPy."""

import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "fudo", "fudo-command")
    os.execv(program, ["fudo", *sys.argv[1:]])
