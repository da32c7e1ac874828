"""Python's values as the fetcher and the viewer write them, and back."""

import datetime as dt
import json
import math
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, TypeAlias

from ._errors import InputError

Coordinate: TypeAlias = float | dt.date | str
Range: TypeAlias = tuple[Coordinate | None, Coordinate | None]
Polygon: TypeAlias = Sequence[tuple[Coordinate, Coordinate]]
Shape: TypeAlias = dict[str, Any]
"""The viewer's form: `{xMin, xMax, yMin, yMax}` or `{polygon}`, with times as epoch milliseconds."""

EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
GREATEST_EXACT_IN_JAVASCRIPT = 2**53

# By name, because pandas and NumPy need not be installed.
TYPES_WITH_A_MISSING_VALUE = ("NAType", "NaTType", "datetime64", "timedelta64")


def plain(value: Any) -> Any:
    """The same in JSON's types, whatever NumPy, pandas or `datetime` has made it. A duration is in seconds."""
    # A scalar of PyArrow.
    value = value.as_py() if hasattr(value, "as_py") else value
    if value is None or isinstance(value, str):
        return value
    if type(value).__name__ in TYPES_WITH_A_MISSING_VALUE and str(value) in ("<NA>", "NaT"):
        return math.nan
    if isinstance(value, dt.timedelta):
        return value.total_seconds()
    if type(value).__name__ == "timedelta64":
        return float(value / type(value)(1, "s"))
    if isinstance(value, Mapping):
        return {str(key): plain(part) for key, part in value.items()}
    if isinstance(value, dt.date):
        return value.isoformat()
    if type(value).__name__ == "datetime64":
        return str(value)
    if isinstance(value, Iterable):
        return [plain(part) for part in value]
    value = value.item() if hasattr(value, "item") else value
    return value if isinstance(value, int | float) else str(value)


def number_of(coordinate: Any, axis: Mapping[str, Any]) -> float:
    """A time becomes epoch milliseconds. Without a zone it is in UTC, as it is in the data."""
    coordinate = coordinate.as_py() if hasattr(coordinate, "as_py") else coordinate
    value = plain(coordinate)
    try:
        number = _milliseconds(value, getattr(coordinate, "nanosecond", 0)) if _is_time(coordinate) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{coordinate!r} is neither a finite number nor a whole ISO 8601 date; an open end is None")
    if _is_time(coordinate) and axis["scale"] != "time":
        raise InputError(f"{coordinate!r} is a time, but the axis of {axis['field']!r} has a {axis['scale']} scale")
    return number


def _is_time(coordinate: object) -> bool:
    return isinstance(coordinate, dt.date | str) or type(coordinate).__name__ == "datetime64"


def _milliseconds(text: str, nanoseconds: int) -> float:
    time = dt.datetime.fromisoformat(text)
    microseconds = (time.replace(tzinfo=time.tzinfo or dt.UTC) - EPOCH) // dt.timedelta(microseconds=1)
    # The same steps as in a build, so that a row on the edge of a range is inside it.
    return (microseconds + nanoseconds / 1000) / 1000


def _is_pair(value: object) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str) and len(value) == 2


def shape_of(x: Range | None, y: Range | None, polygon: Polygon | None, meta: Mapping[str, Any]) -> Shape:
    """An end that is None is left out."""
    if polygon is not None:
        if x is not None or y is not None:
            raise InputError("give either a polygon, or x and y")
        corners = list(polygon) if isinstance(polygon, Iterable) else [polygon]
        if not all(map(_is_pair, corners)):
            raise InputError("polygon must be a list of corners such as [(0, 0), (10, 0), (5, 8)]")
        return {"polygon": [[number_of(across, meta["xAxis"]), number_of(up, meta["yAxis"])] for across, up in corners]}
    shape: Shape = {}
    for axis, ends in {"x": x, "y": y}.items():
        if ends is None:
            continue
        if not _is_pair(ends):
            raise InputError(f"{axis} must be a pair such as (0, 10), not {ends!r}")
        named = zip((f"{axis}Min", f"{axis}Max"), ends, strict=True)
        shape |= {name: number_of(end, meta[f"{axis}Axis"]) for name, end in named if end is not None}
    return shape


def arguments_of(shape: Shape, meta: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `shape_of`, with datetimes on a time axis."""

    def coordinate(axis: str, number: float) -> Coordinate:
        return EPOCH + dt.timedelta(milliseconds=number) if meta[f"{axis}Axis"]["scale"] == "time" else number

    if "polygon" in shape:
        return {"polygon": [(coordinate("x", x), coordinate("y", y)) for x, y in shape["polygon"]]}
    return {axis: (coordinate(axis, shape[f"{axis}Min"]), coordinate(axis, shape[f"{axis}Max"])) for axis in "xy"}


def filter_of(conditions: Mapping[str, Any] | None) -> dict[str, Any]:
    """A single value stands for a list of one."""
    if not isinstance(conditions, Mapping | None):
        raise InputError(f"filter must be a dict such as {{'region': 'North'}}, not {conditions!r}")

    def key(value: Any) -> Any:
        if isinstance(value, float) and math.isnan(value):
            return None
        return str(value) if isinstance(value, int) and abs(value) > GREATEST_EXACT_IN_JAVASCRIPT else value

    def condition(value: Any) -> Any:
        if isinstance(value, dict):
            if any(isinstance(limit, float) and not math.isfinite(limit) for limit in value.values()):
                raise InputError(f"filter: the ends of a range must be finite, or None for an open end, not {value}")
            return {end: key(limit) for end, limit in value.items() if limit is not None}
        return [key(each) for each in (value if isinstance(value, list) else [value])]

    return {name: condition(value) for name, value in plain(conditions or {}).items()}


def query_of(shape: Shape, conditions: Mapping[str, Any]) -> dict[str, str]:
    query = {name: repr(value) for name, value in shape.items()}
    if "polygon" in shape:
        query["polygon"] = ",".join(repr(number) for corner in shape["polygon"] for number in corner)
    return query | ({"filter": json.dumps(conditions)} if conditions else {})
