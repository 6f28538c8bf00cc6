"""Runs the chosen rows. One that fails does not stop the rest."""

import shutil
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch

from bench.measure import WORK
from bench.walls import flows, layers, meshes, speed
from bench.walls.row import Absent, Failed, Site

ROWS = flows.ROWS | layers.ROWS | speed.ROWS | meshes.ROWS
GROUPS = list(dict.fromkeys(name.split("/")[0] for name in ROWS))


def chosen(patterns: Sequence[str]) -> list[str]:
    """A pattern is a row's name, or its start up to a slash, and may have wildcards."""
    names = []
    for pattern in patterns:
        matches = [name for name in ROWS if fnmatch(name, pattern) or fnmatch(name, f"{pattern}/*")]
        if not matches:
            raise SystemExit(f"no row {pattern}; the groups are {', '.join(GROUPS)}")
        names += matches
    return list(dict.fromkeys(names or ROWS))


def walls(options: Namespace) -> Iterator[str]:
    if options.list:
        yield from chosen(options.rows)
        return
    tally = Counter({"met": 0, "missed": 0, "failed": 0, "skipped": 0})
    for name in chosen(options.rows):
        site, outcome = Site(WORK / "walls" / name, options), "met"
        shutil.rmtree(site.folder, ignore_errors=True)
        site.folder.mkdir(parents=True)
        try:
            for line in ROWS[name](site):
                outcome = "missed" if "MISSED" in line else outcome
                yield f"{name}: {line}"
        except Absent as absent:
            outcome = "skipped"
            yield f"{name}: skipped, since {absent} is not there"
        except Failed as failure:
            outcome = "failed"
            yield f"{name}: FAILED: {failure}"
        tally[outcome] += 1
    yield "walls, rows: " + ", ".join(f"{count} {outcome}" for outcome, count in tally.items())
    if tally["failed"]:
        raise SystemExit(f"the failed rows' shapes and logs are in {WORK / 'walls'}")
