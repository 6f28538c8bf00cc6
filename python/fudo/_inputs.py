"""Python's values as a case's options and inputs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from ctypes import c_size_t
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array, Case
from .results import Result

Path: TypeAlias = str | os.PathLike[str]
Values: TypeAlias = ArrayLike
Numbers: TypeAlias = str | float | Iterable[float]
Items: TypeAlias = str | Iterable[Numbers] | Mapping[str, Any]
Shape: TypeAlias = Values | tuple[Values, Values]
Input: TypeAlias = Path | Sequence[Path] | Shape | Mapping[str, Shape] | Result

REPEATABLE = {"refine", "control", "deflect", "propeller", "porous", "fan", "probe"}
FILE_OPTIONS = {"body", "measured", "derivatives", "furniture", "mesh", "mesh_like"}
VECTOR_ARGUMENTS = (*"xyztuvw", "arrays")


def text_of(value: Any, separator: str = ",") -> str:
    """As it would follow the flag."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.generic | np.ndarray):  # a float32 keeps its own shortest digits
        value = np.asarray(value)
        return separator.join(str(each).lower() for each in value.ravel())
    if isinstance(value, Mapping):
        return ",".join(f"{name}={text_of(each, separator)}" for name, each in value.items())
    if isinstance(value, Iterable):
        return separator.join(text_of(each) for each in value)
    return str(value).lower()


def set_option(case: Case, name: str, value: Any) -> None:
    if name in FILE_OPTIONS and not isinstance(value, str | os.PathLike):
        raise ValueError(f"{name} takes the path of a file, not a {type(value).__name__}")
    if name not in REPEATABLE or isinstance(value, str):
        case.call("set", name, text_of(value, "x" if name == "grid" else ","))
    elif isinstance(value, Mapping):
        for key, each in value.items():
            case.call("set", name, text_of({key: each}, "," if name == "deflect" else ":"))
    else:
        items = list(value)
        is_one_point = not any(isinstance(item, Iterable) for item in items)
        for item in [items] if is_one_point and items else items:
            case.call("set", name, text_of(item))


def as_array(name: str, values: Any) -> Array:
    """What is masked becomes NaN, and times become seconds from the first."""
    try:
        if (times := np.asarray(values)).dtype.kind in "mM":
            values = (times - times.flat[0]) / np.timedelta64(1, "s")
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.ascontiguousarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None


def add_shape(case: Case, name: str, shape: Any) -> None:
    if isinstance(shape, tuple) and len(shape) == 2 and np.ndim(shape[0]) == 2:
        vertices, faces = as_array(name, shape[0]), np.asarray(shape[1])
        if faces.dtype.kind not in "iu" or not np.all((faces >= 0) & (faces < len(vertices))):
            raise ValueError(
                f"{name}: its faces must be whole numbers from 0 to {len(vertices) - 1}"
            )
        shape = vertices[faces]
    points = as_array(name, shape)
    if not np.isfinite(points).all():
        raise ValueError(f"{name}: row {np.argwhere(~np.isfinite(points))[0, 0]} is not finite")
    if points.shape[1:] not in ((2,), (3, 3)):
        raise ValueError(
            f"{name} has the shape {points.shape}; give an outline as (n, 2), or triangles as "
            "(n, 3, 3)"
        )
    function = "add_outline" if points.ndim == 2 else "add_triangles"
    case.call(function, name, points, c_size_t(len(points)))


def add_inputs(case: Case, inputs: Sequence[Any], takes_shapes: bool) -> None:
    for number, item in enumerate(inputs, 1):
        if isinstance(item, Result):
            if item.folder is None:
                raise ValueError("only stored runs can be compared; solve each with out=")
            item = item.folder
        if isinstance(item, str | os.PathLike):
            case.call("add_input", item)
        elif isinstance(item, list | tuple) and all(
            isinstance(each, str | os.PathLike | Result) for each in item
        ):
            add_inputs(case, item, takes_shapes)
        elif not takes_shapes:
            raise ValueError(f"input {number} is no path; piv takes arrays as x=, y=, u= and v=")
        elif isinstance(item, Mapping):
            for name, shape in item.items():
                add_shape(case, str(name), shape)
        else:
            add_shape(case, "shape" if len(inputs) == 1 else f"shape{number}", item)


def spread_axes(places: dict[str, Array], shape: tuple[int, ...]) -> None:
    """Gives each coordinate a frame's shape. A list runs along its axis of (z, y, x), or of
    (x, y, z) if only that fits."""
    lists = {name: at for name, at in places.items() if at.ndim == 1 and len(shape) > 1}
    for order in "zyx"[-len(shape) :], "xyz"[: len(shape)]:
        if all(name in order and len(at) == shape[order.index(name)] for name, at in lists.items()):
            for name, at in lists.items():
                places[name] = at.reshape([-1 if axis == name else 1 for axis in order])
            break
    for name, at in places.items():
        try:
            places[name] = np.broadcast_to(at, shape)
        except ValueError:
            raise ValueError(
                f"{name} has the shape {at.shape}, and a frame of u has {shape}"
            ) from None


def align_by_names(given: dict[str, Any]) -> None:
    """Lays out xarray's arrays by the names of their dimensions, as u has them but for time."""
    velocity = given.get("u")
    if velocity is None or not hasattr(velocity, "dims"):
        return
    time = [dim for dim in getattr(given.get("t"), "dims", ()) if dim in velocity.dims]
    in_space = {dim for name in "xyz" for dim in getattr(given.get(name), "dims", ())}
    if len(in_space) > 1:
        time = [dim for dim in velocity.dims if dim not in in_space]
    velocity = velocity.transpose(*time, ...)
    frame = velocity.isel(dict.fromkeys(time, 0), drop=True)
    for name, values in given.items():
        if name != "t" and hasattr(values, "dims"):
            like = frame if set(values.dims) <= set(frame.dims) and name != "u" else velocity
            given[name] = values.variable.set_dims(like.sizes).transpose(*like.dims)


def add_vectors(case: Case, given: dict[str, Any], options: Mapping[str, Any]) -> Array | None:
    """Adds an input for each frame. Returns x and y of a plane, as the caller laid them out."""
    given |= given.pop("arrays", {})
    stated = {name: getattr(values, "units", None) for name, values in given.items()}
    align_by_names(given)
    arrays = {name: as_array(name, values) for name, values in given.items()}
    if not arrays:
        return None
    if missing := [name for name in "xyuv" if name not in arrays]:
        raise ValueError(f"piv needs x, y, u and v; {missing[0]} is missing")
    times, velocity = arrays.pop("t", None), arrays["u"]
    places = {name: arrays.pop(name) for name in "xyz" if name in arrays}
    is_volume = "z" in places and places["z"].size > 1 and places["z"].shape != velocity.shape[-2:]
    is_scattered = velocity.ndim == 1
    rank = 1 if is_scattered else 3 if is_volume else 2
    if not rank <= velocity.ndim <= rank + 1 or not velocity.size:
        raise ValueError(f"u has the shape {velocity.shape}; give it as ([t,] [z,] y, x)")
    shape = velocity.shape[-rank:]
    if "z" in places and places["z"].size == 1:
        places["z"] = places["z"].reshape(())
    spread_axes(places, shape)
    for name, values in arrays.items():
        if values.shape != velocity.shape and (name in "vw" or values.shape != shape):
            raise ValueError(f"{name} has the shape {values.shape}, and u has {velocity.shape}")
        arrays[name] = np.broadcast_to(values, velocity.shape).reshape(-1, *shape)
    frames = len(arrays["u"])
    if times is not None and times.shape != (frames,):
        raise ValueError(f"t has the shape {times.shape}, and u has {frames} frames")
    units = {"t": " [s]"}
    if "length_unit" not in options:
        units |= dict.fromkeys("xyz", " [m]")
    if "velocity_unit" not in options:
        units |= dict.fromkeys("uvw", " [m/s]")
    units |= {name: f" [{unit}]" for name, unit in stated.items() if unit}
    for frame in range(frames):
        columns = places | {name: values[frame] for name, values in arrays.items()}
        if times is not None:
            columns["t"] = np.broadcast_to(times[frame], shape)
        case.call(
            "add_vectors",
            f"frame{frame + 1:04}",
            ",".join(name + units.get(name, "") for name in columns),
            np.ascontiguousarray(np.stack(list(columns.values()))),
            c_size_t(places["x"].size),
            c_size_t(shape[-1] if rank == 2 else 0),
        )
    if is_scattered:
        return None
    # A volume is solved in levels of z.
    across = int(np.argmax([np.ptp(places["z"], d).max() for d in range(3)])) if is_volume else None
    return np.stack(
        [at if across is None else at.take(0, across) for at in (places["x"], places["y"])]
    )
