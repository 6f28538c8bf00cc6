"""fudo.h through ctypes, which releases the GIL for each call."""

import ctypes
import os
import threading
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int32]

OK, FAILED, BAD_INPUT, NOT_CONVERGED, STOPPED = range(5)
NOTE, WARNING, STEP, RESULT = range(4)
FILES, MEMORY, MEMORY_WITH_REPORT = range(3)
ProgressFunction = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p)

library = ctypes.CDLL(str((Path(__file__).parent / "libfudo.so.0").resolve()))
library.fudo_create.restype = c_void_p
library.fudo_error.restype = library.fudo_version.restype = c_char_p


class FudoMesh(ctypes.Structure):
    _fields_ = [
        *((name, c_int) for name in ("dimensions", "node_count", "face_count", "wall_count")),
        ("nodes", POINTER(c_double)),
        *(
            (name, POINTER(c_int))
            for name in ("face_starts", "face_nodes", "face_cells", "wall_faces")
        ),
    ]


@dataclass
class Mesh:
    """As FudoMesh."""

    dimensions: int
    nodes: Array
    face_starts: Indices
    face_nodes: Indices
    face_cells: Indices
    wall_faces: Indices


def copy_of(pointer: Any, count: int) -> Any:
    array = np.empty(count, pointer._type_)
    ctypes.memmove(array.ctypes.data, pointer, array.nbytes)
    return array


def as_argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return c_void_p(value.ctypes.data)
    if isinstance(value, str | os.PathLike):
        if b"\0" in (text := os.fsencode(value)):
            raise ValueError(f"{value!r} holds a null character")
        return text
    return value


class Case:
    """A FudoCase, which owns the results of its run."""

    def __init__(self) -> None:
        self.handle = c_void_p(library.fudo_create())
        self.lock = threading.Lock()
        self.destroy = library.fudo_destroy  # which outlasts this module as Python ends

    def __del__(self) -> None:
        self.destroy(self.handle)

    @property
    def error(self) -> str:
        return bytes(library.fudo_error(self.handle)).decode(errors="replace")

    def check(self, status: int) -> None:
        if status not in (OK, NOT_CONVERGED):
            raise (ValueError if status == BAD_INPUT else RuntimeError)(self.error)

    def call(self, name: str, *arguments: Any) -> None:
        with self.lock:
            self.check(library[f"fudo_{name}"](self.handle, *map(as_argument, arguments)))

    def file(self, name: str) -> bytes:
        start, size = c_void_p(), c_size_t()
        self.call("file", name, byref(start), byref(size))
        return ctypes.string_at(start, size.value)

    def field_names(self, point: int) -> list[str]:
        names = c_char_p()
        self.call("field_names", point, byref(names))
        return list(dict.fromkeys(filter(None, (names.value or b"").decode().split(","))))

    def field(self, point: int, name: str) -> Array:
        values, count = POINTER(c_double)(), c_size_t()
        self.call("field", point, name, byref(values), byref(count))
        array: Array = copy_of(values, count.value)
        return array

    def mesh(self, point: int) -> Mesh:
        mesh = FudoMesh()
        self.call("mesh", point, byref(mesh))
        starts = copy_of(mesh.face_starts, mesh.face_count + 1)
        return Mesh(
            mesh.dimensions,
            copy_of(mesh.nodes, 3 * mesh.node_count).reshape(-1, 3),
            starts,
            copy_of(mesh.face_nodes, starts[-1]),
            copy_of(mesh.face_cells, 2 * mesh.face_count).reshape(-1, 2),
            copy_of(mesh.wall_faces, mesh.wall_count),
        )
