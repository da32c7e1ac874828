"""Writes a frame to a Parquet file for the program, a few rows at a time, so that memory holds no second copy."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ._columns import Wanted, distinct_names
from ._errors import Error, InputError
from ._progress import Progress

# The program's threads share the file by row groups. One ends at whichever of these it reaches first.
GROUP_ROWS = 500_000
GROUP_BYTES = 32 << 20

# As many as a dimension's `domain` may list.
MOST_ORDERED_CLASSES = 1000


@dataclass
class Written:
    schema: pa.Schema
    categorical: list[str]
    rows: int = 0
    orders: dict[str, list[Any]] = field(default_factory=dict)
    """The classes of each ordered categorical column."""


def write(frame: Any, wanted: Wanted, path: Path, progress: Progress) -> Written:
    with _stream_of(frame, wanted) as stream:
        names = distinct_names(stream.schema.names)
        wanted.check(names)
        fields = [column.with_name(name) for column, name in zip(stream.schema, names, strict=True)]
        places = [place for place, column in enumerate(fields) if wanted.needs(column)]
        schema = pa.schema([_storable(fields[place]) for place in places], stream.schema.metadata)
        written = Written(schema, [column.name for column in fields if pa.types.is_dictionary(column.type)])
        with _writer(path, written.schema) as writer:
            for group in _groups(stream, places):
                group = group.rename_columns(written.schema.names)
                _write_group(writer, group.cast(written.schema), path)
                written.rows += group.num_rows
                written.orders = written.orders or _orders(group)
                progress.show(f"Reading: {written.rows:,} rows")
    if written.rows == 0:
        raise InputError("the data has no rows; a stream that has been read once has none left")
    return written


def _stream_of(frame: Any, wanted: Wanted) -> pa.RecordBatchReader:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(frame, pandas.DataFrame):
        from ._pandas import stream_of

        return stream_of(frame, wanted)
    if isinstance(frame, pa.RecordBatchReader):
        # Through the stream interface, an interrupt of its Python code would come back as an error of Arrow's.
        return frame
    if isinstance(frame, Mapping):
        frame = _table_of(frame)
    elif hasattr(type(frame), "collect_batches"):
        # A lazy frame of Polars.
        frame = frame.collect_batches()
    kinds = "a data frame, a table with the Arrow stream interface, a dict of columns, a path or a spec"
    if not hasattr(frame, "__arrow_c_stream__"):
        raise TypeError(f"cannot plot a {type(frame).__name__}; give {kinds}")
    try:
        return pa.RecordBatchReader.from_stream(frame)
    except pa.ArrowInvalid as error:
        if "format string" in str(error):
            raise InputError(f"a column has a type that PyArrow lacks, such as Int128: cast it ({error})") from None
        raise InputError(f"cannot plot this {type(frame).__name__} ({error}); give {kinds}") from None


def _table_of(columns: Mapping[Any, Any]) -> pa.Table:
    pandas = sys.modules.get("pandas")
    indexes = [values.index for values in columns.values() if pandas and isinstance(values, pandas.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InputError("the series have different indexes; pair their rows up with pandas.DataFrame(data)")
    arrays = []
    for name, values in columns.items():
        try:
            is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
            arrays.append(values if is_arrow else pa.array(values, from_pandas=True))
        except (pa.ArrowException, TypeError, OverflowError) as error:
            raise InputError(f"cannot read the column {name!r}: {error}") from None
    lengths = {name: len(array) for name, array in zip(columns, arrays, strict=True)}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the columns differ in length: {lengths}")
    return pa.table(arrays, names=list(map(str, columns)))


def _storable(column: pa.Field) -> pa.Field:
    """Only categories of text stay encoded, because the program's reader of Parquet fails on some of the others."""
    kind = column.type
    if pa.types.is_interval(kind):
        raise InputError(
            f"cannot read the intervals in {column.name!r}; convert them, or leave them out with columns=[…]"
        )
    if not pa.types.is_dictionary(kind):
        return column
    if pa.types.is_string_view(kind.value_type):
        # Those of Polars are views, which Parquet's writer does not take.
        return column.with_type(pa.dictionary(kind.index_type, pa.large_string(), kind.ordered))
    is_text = pa.types.is_string(kind.value_type) or pa.types.is_large_string(kind.value_type)
    return column if is_text else column.with_type(kind.value_type)


def _writer(path: Path, schema: pa.Schema) -> pq.ParquetWriter:
    if not schema.names:
        raise InputError("the data has no columns to plot")
    categorical = [column.name for column in schema if pa.types.is_dictionary(column.type)]
    try:
        # The file is read once and then removed, so making it small would only cost time.
        return pq.ParquetWriter(path, schema, compression="none", use_dictionary=categorical, write_statistics=False)
    except pa.ArrowNotImplementedError as error:
        raise InputError(f"cannot read a column: {error}; leave it out with columns=[…]") from None


def _write_group(writer: pq.ParquetWriter, group: pa.Table, path: Path) -> None:
    try:
        writer.write_table(group)
    except OSError as error:
        raise Error(f"cannot write to {path.parent}: {error}; set TMPDIR to a place with room") from None


def _groups(stream: pa.RecordBatchReader, places: list[int]) -> Iterator[pa.Table]:
    """Cuts large batches and gathers small ones, without copying either."""
    pieces: list[pa.RecordBatch] = []
    filled = 0.0
    for whole in stream:
        batch = whole.select(places)
        if batch.num_rows == 0:
            continue
        capacity = max(1, min(GROUP_ROWS, GROUP_BYTES * batch.num_rows // max(1, batch.nbytes)))
        for start in range(0, batch.num_rows, capacity):
            pieces.append(batch.slice(start, capacity))
            filled += pieces[-1].num_rows / capacity
            if filled >= 1:
                yield pa.Table.from_batches(pieces)
                pieces, filled = [], 0.0
    if pieces:
        yield pa.Table.from_batches(pieces)


def _orders(group: pa.Table) -> dict[str, list[Any]]:
    ordered = [column.name for column in group.schema if pa.types.is_dictionary(column.type) and column.type.ordered]
    classes = {name: group[name].chunk(0).dictionary for name in ordered}
    return {name: values.to_pylist() for name, values in classes.items() if len(values) <= MOST_ORDERED_CLASSES}


def with_types_of(schema: pa.Schema, rows: pa.Table) -> pa.Table:
    """Gives rows from a fetcher the frame's order of columns, time zones and widths of numbers."""
    is_restorable = (pa.types.is_timestamp, pa.types.is_date, pa.types.is_integer, pa.types.is_floating)
    columns = {}
    for column in schema:
        if column.name in rows.column_names:
            values = rows[column.name]
            # A spec's `data.parse` may have made it another kind of column.
            is_same_kind = pa.types.is_temporal(column.type) == pa.types.is_temporal(values.type)
            if is_same_kind and all(any(test(kind) for test in is_restorable) for kind in (column.type, values.type)):
                values = values.cast(column.type)
            columns[column.name] = values
    return pa.table(columns | {name: rows[name] for name in rows.column_names if name not in columns})
