"""Runs a case on a thread of its own, so that the caller's can show progress and take Ctrl-C."""

import os
import queue
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeAlias

from . import _library as c
from ._inputs import VECTOR_ARGUMENTS, Path, add_inputs, add_vectors, set_option
from .results import Result

Progress: TypeAlias = bool | Callable[[str], object] | None


class FudoWarning(UserWarning):
    """A reason to doubt the answer."""


class ConvergenceWarning(FudoWarning):
    """Some points did not converge, or failed."""


def is_in_notebook() -> bool:
    return "ipykernel" in sys.modules


class StatusLine:
    """One line on standard error, which each call replaces."""

    def __init__(self) -> None:
        self.length, self.shown_at = 0, time.monotonic()

    def __call__(self, line: str) -> None:
        if time.monotonic() - self.shown_at > 0.2:
            self.replace(line[:79])

    def replace(self, line: str) -> None:
        if line or self.length:
            print(f"\r{'':{self.length}}\r{line}", end="", file=sys.stderr, flush=True)
        self.length, self.shown_at = len(line), time.monotonic()


workers = threading.local()


def own_worker() -> ThreadPoolExecutor:
    """Each caller keeps one, and so its OpenMP threads. A forked process has lost them."""
    if getattr(workers, "process", None) != os.getpid():
        workers.process, workers.executor = os.getpid(), ThreadPoolExecutor(1, "fudo")
    executor: ThreadPoolExecutor = workers.executor
    return executor


def run_case(case: c.Case, progress: Progress, said: list[str]) -> int:
    """Returns the status, and adds the warnings to `said`."""
    if progress is None:
        progress = is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    status_line = StatusLine()
    show = progress if callable(progress) else status_line if progress else None
    events: queue.SimpleQueue[str | int] = queue.SimpleQueue()

    def hear(_: int, event: int, line: bytes) -> None:
        if event == c.WARNING:
            said.append(line.decode(errors="replace"))
        elif show:
            events.put(line.decode(errors="replace"))

    def work() -> None:
        events.put(c.library.fudo_run(case.handle, c.ProgressFunction(hear), None))

    task = own_worker().submit(work)
    try:
        while isinstance(event := events.get(), str):
            assert show
            show(event)
    except BaseException:
        while not wait([task], 0.01).done:
            c.library.fudo_stop(case.handle)
        raise
    finally:
        status_line.replace("")
    return event


def finish(case: c.Case, options: dict[str, Any], layout: c.Array | None, depth: int) -> Result:
    """`depth` counts the calls from the user's line to this one."""
    progress, report = options.pop("progress", None), options.pop("report", None)
    for name, value in options.items():
        set_option(case, name, value)
    draws = report or (report is None and (is_in_notebook() or "measured" in options))
    c.library.fudo_set_memory(case.handle, c.MEMORY_WITH_REPORT if draws else c.MEMORY)
    said: list[str] = []
    status = run_case(case, progress, said)
    error = case.error
    for line in said:
        warnings.warn(line, FudoWarning, stacklevel=depth + 1)
    case.check(status)
    if status == c.NOT_CONVERGED:
        warnings.warn(error.split(";")[0], ConvergenceWarning, stacklevel=depth + 1)
    out = options.get("out", "auto")
    return Result(case, None if out == "auto" else out, layout)


def solve(job: str, input_key: str, arguments: dict[str, Any]) -> Result:
    options = {name: value for name, value in arguments.items() if value is not None}
    case = c.Case()
    case.call("choose_job", job)
    add_inputs(case, options.pop(input_key), input_key == "shapes")
    vectors = {name: options.pop(name) for name in VECTOR_ARGUMENTS if name in options}
    if options.get("out") not in (None, "", "auto"):  # the caller may change its directory
        options["out"] = os.path.abspath(options["out"])
    return finish(case, options, add_vectors(case, vectors, options), 3)


def run(case_file: Path, **options: Any) -> Result:
    """Runs a case file, with these options over its own. Nothing is written without `out`."""
    case = c.Case()
    case.call("load", case_file)
    given = {name: value for name, value in options.items() if value is not None}
    given["out"] = os.path.abspath(given["out"]) if "out" in given else "auto"
    return finish(case, given, None, 2)


def load(folder: Path) -> Result:
    """Opens the stored run in that folder. Its fields are read when they are first asked for."""
    case = c.Case()
    case.call("open", os.path.abspath(folder))
    result = Result(case, os.path.abspath(folder), None)
    result._source.is_loaded = True
    return result
