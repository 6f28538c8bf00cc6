"""What a run gives back."""

from __future__ import annotations

import csv
import html
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._library import Array, Case

if TYPE_CHECKING:
    import pandas
    import pyvista
    import xarray

TABLE_KEYS = ("history", "sections", "loads", "build_up", "probes_csv", "wall_csv")
FILE_KEYS = ("cgns", "mean_cgns", "csv", *TABLE_KEYS)


class Fields(Mapping[str, Array]):
    """Arrays of one shape, by name. Each is read when it is first asked for."""

    def __init__(self, names: Iterable[str], read: Callable[[str], Array]) -> None:
        self._arrays: dict[str, Array | None] = dict.fromkeys(names)
        self._read = read

    def __getitem__(self, name: str) -> Array:
        if name not in self._arrays:
            raise KeyError(f"{name}; there are {', '.join(self) or 'none'}")
        if (array := self._arrays[name]) is None:
            array = self._arrays[name] = self._read(name)
        return array

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return f"Fields({', '.join(self)})"

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = dict(self)
        return Fields, (list(arrays), arrays.__getitem__)

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame({name: values.ravel() for name, values in self.items()})


def parse_table(text: bytes) -> Fields:
    lines = io.StringIO(text.decode(errors="replace"))
    names, *rows = csv.reader(line for line in lines if not line.startswith("#"))

    def column(name: str) -> Any:
        cells = np.array([row[names.index(name)] for row in rows])
        is_text = name == "run" or (name == "part" and "point" in names)
        return cells if is_text else cells.astype(float)

    return Fields(names, column)


def flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The numbers and words, with the keys of nested ones joined by dots."""
    row: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            row |= flat(value, f"{prefix}{key}.")
        elif not isinstance(value, list) and (prefix or key not in FILE_KEYS):
            row[prefix + key] = math.nan if value is None else value
    return row


def orientation(wanted: Array, found: Array) -> Callable[[Array], Array]:
    """The flips and the transposition that lay a grid's x and y out as the caller's were."""

    def corners(grid: Array) -> Array:
        at = grid[:, [0, 0, -1, -1], [0, -1, 0, -1]]
        return np.asarray((at - at.mean(1, keepdims=True)) / np.ptp(at, 1).max())

    def turned(values: Array, way: tuple[bool, int, int]) -> Array:
        return (values.swapaxes(-1, -2) if way[0] else values)[..., :: way[1], :: way[2]]

    ways = [(swaps, j, i) for swaps in (False, True) for j in (1, -1) for i in (1, -1)]
    ways = [way for way in ways if turned(found, way).shape == wanted.shape] or ways[:1]
    best = min(ways, key=lambda way: np.abs(corners(turned(found, way)) - corners(wanted)).sum())
    return lambda values: turned(values, best)


class Source:
    """Where the points of one run read their arrays. A pickle of it has no case, since its points
    then hold their own."""

    def __init__(
        self, case: Case, summary: dict[str, Any], folder: str | None, layout: Array | None
    ):
        self.case, self.folder, self.layout = case, folder, layout
        self.job: str = summary["job"]
        self.mesh: dict[str, Any] = summary.get("mesh", {})
        self.key = summary.get("case_key")
        self.is_loaded = False  # then its fields are only in its files

    def check_folder(self) -> None:
        path = Path(self.folder or "", "summary.json")
        if self.folder and not (
            path.exists() and json.loads(path.read_bytes()).get("case_key") == self.key
        ):
            raise ValueError(f"{self.folder} no longer holds this run; load it again")

    def field(self, point: int, name: str) -> Array:
        if self.is_loaded:
            self.check_folder()
        return self.case.field(point, name)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"case": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, case=Case())
        if self.folder and os.path.exists(self.folder):
            self.case.call("open", self.folder)


class Point:
    """One condition of a sweep, or one frame. Each of its keys in summary.json is an attribute."""

    cl: float
    cd: float
    cm: float
    converged: bool

    def __init__(self, source: Source, index: int, values: dict[str, Any]) -> None:
        self._source, self._index = source, index
        self.values = values
        # Now, since a later run may write over the folder.
        self._tables: dict[str, bytes | ValueError] = {}
        for key in set(TABLE_KEYS) & set(values):
            try:
                self._tables[key] = source.case.file(values[key])
            except ValueError as error:
                self._tables[key] = error

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key == "values":
            raise AttributeError(key)
        if key in self._tables:
            if isinstance(text := self._tables[key], ValueError):
                raise text
            return parse_table(text)
        if key in self.values:
            return self.values[key]
        if key.removesuffix("_uncertainty") in self.values:
            return math.nan
        cause = f", since it failed: {self.values['error']}" if "error" in self.values else ""
        raise AttributeError(f"this point has no {key}{cause}")

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.values]

    def __repr__(self) -> str:
        shown = [item for item in flat(self.values).items() if isinstance(item[1], int | float)]
        keys = "frame mach alpha yaw speed cl cd cm strouhal p_min p_max converged".split()
        parts = (
            f"{k}={v:.4g}" if isinstance(v, float) else f"{k}={v}"
            for k, v in shown
            if k in keys or k.startswith("deflections")
        )
        return f"Point({', '.join(parts)})"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"wall": self.wall, "fields": self.fields}

    def _fields(self, is_wanted: Callable[[str], bool], shape: tuple[int, ...] = (-1,)) -> Fields:
        source, index = self._source, self._index
        names = filter(is_wanted, source.case.field_names(index))
        return Fields(names, lambda name: source.field(index, name).reshape(shape))

    @cached_property
    def wall(self) -> Fields:
        """The columns of wall.csv: x, y, cp and so on, for each face of the wall."""
        if self._source.job != "piv":
            return self._fields(lambda name: name[0].islower())
        return self.wall_csv if "wall_csv" in self._tables else Fields((), np.array)

    @cached_property
    def fields(self) -> Fields:
        """The flow in each cell, by the names of its CGNS file; CentreX and so on are the places.

        A deck's are its means, shaped (outwards, round). A plane's also have x, y and p, and are
        shaped as the u that was given, or else as (y, x).
        """
        source = self._source
        if source.job == "deck" and "nj" in source.mesh:
            return self._fields(lambda name: name[0].isupper(), (source.mesh["nj"] - 1, -1))
        if source.job != "piv" or "ny" not in self.values:
            return self._fields(lambda name: name[0].isupper() and not name.startswith("Wall"))
        plane = self._fields(lambda _: True, (self.values["ny"], self.values["nx"]))
        if source.layout is None:
            return plane
        turn = orientation(source.layout, np.stack([plane["x"], plane["y"]]))
        return Fields(plane, lambda name: turn(plane[name]))

    def to_xarray(self) -> xarray.Dataset:
        """The fields, with the wall's values as wall_cp and so on, and the rest as attributes."""
        from ._export import point_dataset

        return point_dataset(self)

    def to_pyvista(self) -> pyvista.MultiBlock:
        """The block "flow", and for a wing or a car the block "wall"."""
        from ._export import point_blocks

        return point_blocks(self)


class Result:
    """A run: its `points`, and each further key of summary.json as an attribute."""

    warnings: list[str]

    def __init__(self, case: Case, folder: str | None, layout: Array | None) -> None:
        self.summary: dict[str, Any] = json.loads(case.file("summary.json"))
        self.folder = Path(folder) if folder else None
        self._source = Source(case, self.summary, folder, layout)
        self.points = [Point(self._source, *each) for each in enumerate(self.summary["points"])]
        try:
            self._report: bytes | None = case.file("report.html")
        except ValueError:
            self._report = None

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in vars(self).get("summary", ()):
            raise AttributeError(f"this result has no {key}; is it one of result.points[0]?")
        return self.summary[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary]

    def __repr__(self) -> str:
        lines = [*map(repr, self.points[:20]), *["..."] * (len(self.points) > 20)]
        if speed := self.summary.get("stability", {}).get("critical_speed"):
            lines.insert(0, f"critical speed {speed:.3g} m/s")
        return "\n  ".join([f"Result of {self.job}:", *lines])

    @property
    def converged(self) -> bool:
        return all(point.values.get("converged", True) for point in self.points)

    def table(self, name: str) -> Fields:
        """One of the run's own CSV files, such as "polar", "parts" or "derivatives"."""
        self._source.check_folder()
        return parse_table(self._source.case.file(name.removesuffix(".csv") + ".csv"))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each point."""
        import pandas

        return pandas.DataFrame([flat(point.values) for point in self.points])

    def to_xarray(self) -> xarray.Dataset:
        """The points along the dimension "point", with their fields if all share one mesh."""
        from ._export import result_dataset

        return result_dataset(self)

    def to_pyvista(self) -> pyvista.MultiBlock:
        """That of the one point, or else a block for each."""
        import pyvista

        blocks = [point.to_pyvista() for point in self.points]
        return blocks[0] if len(blocks) == 1 else pyvista.MultiBlock(blocks)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report as one HTML file."""
        if self._report is None:
            raise ValueError("this run drew no report; solve it with report=True or out=")
        Path(path).write_bytes(self._report)

    def _repr_html_(self) -> str:
        if self._report is None:
            return f"<pre>{html.escape(repr(self))}</pre>"
        page = html.escape(self._report.decode(errors="replace"))
        return (
            f'<iframe sandbox="allow-scripts allow-downloads" srcdoc="{page}" '
            'style="width: 100%; height: 720px; border: 0; resize: vertical"></iframe>'
        )
