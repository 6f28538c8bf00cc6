"""Runs the chosen rows. One that fails does not stop the rest."""

import shutil
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatch

from bench.measure import WORK
from bench.walls import flows, layers, meshes, speed
from bench.walls.row import Absent, Failed, Row, Site

ROWS = flows.ROWS | layers.ROWS | speed.ROWS | meshes.ROWS


def groups(rows: dict[str, Row]) -> str:
    return ", ".join(dict.fromkeys(name.split("/")[0] for name in rows))


def chosen(rows: dict[str, Row], patterns: Sequence[str]) -> list[str]:
    """A pattern is a row's name, or its start up to a slash, and may have wildcards."""
    names = []
    for pattern in patterns:
        matches = [name for name in rows if fnmatch(name, pattern) or fnmatch(name, f"{pattern}/*")]
        if not matches:
            raise SystemExit(f"no row {pattern}; the groups are {groups(rows)}")
        names += matches
    return list(dict.fromkeys(names or rows))


def run_rows(
    suite: str,
    rows: dict[str, Row],
    options: Namespace,
    labelled: Callable[[str, str], str],
    heading: Sequence[str] = (),
) -> Iterator[str]:
    """`labelled` joins a row's name to each of its lines."""
    names = chosen(rows, options.rows)
    if options.list:
        yield from names
        return
    yield from heading
    tally = Counter({"met": 0, "missed": 0, "failed": 0, "skipped": 0})
    for name in names:
        site, outcome = Site(WORK / suite / name, options), "met"
        shutil.rmtree(site.folder, ignore_errors=True)
        site.folder.mkdir(parents=True)
        try:
            for line in rows[name](site):
                outcome = "missed" if "MISSED" in line else outcome
                yield labelled(name, line)
        except Absent as absent:
            outcome = "skipped"
            yield labelled(name, f"skipped, since {absent} is not there")
        except Failed as failure:
            outcome = "failed"
            yield labelled(name, f"FAILED: {failure}")
        tally[outcome] += 1
    if heading:
        yield ""
    yield f"{suite}, rows: " + ", ".join(f"{count} {outcome}" for outcome, count in tally.items())
    if tally["failed"]:
        raise SystemExit(f"the failed rows' shapes and logs are in {WORK / suite}")


def walls(options: Namespace) -> Iterator[str]:
    return run_rows("walls", ROWS, options, "{}: {}".format)
