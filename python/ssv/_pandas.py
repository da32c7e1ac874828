"""A pandas frame as an Arrow stream. The frame's own stream would convert all rows at once, which copies most."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from ._columns import Wanted, distinct_names
from ._errors import InputError

BATCH_ROWS = 65_536
CONVERSION_ERRORS = (pa.ArrowException, TypeError, ValueError, OverflowError)


@dataclass
class Column:
    field: pa.Field
    values: pd.Series
    is_written_as_text: bool = False

    def slice(self, start: int) -> pa.Array | pa.ChunkedArray:
        values = self.values.iloc[start : start + BATCH_ROWS]
        try:
            if self.is_written_as_text:
                return pa.array(map(str, values), self.field.type, mask=values.isna().to_numpy(), size=len(values))
            if isinstance(values.dtype, pd.SparseDtype):
                values = values.sparse.to_dense()
            return pa.array(values, self.field.type, from_pandas=True)
        except CONVERSION_ERRORS as error:
            cure = "convert it with astype, or leave it out with columns=[…]"
            raise InputError(f"cannot read the column {self.field.name!r}: {error}; {cure}") from None


def stream_of(frame: pd.DataFrame, wanted: Wanted) -> pa.RecordBatchReader:
    labelled = [(_name_of(label), values) for label, values in frame.items()]
    labelled += _index_columns(frame.index, {name for name, _ in labelled})
    names = distinct_names([name for name, _ in labelled])
    wanted.check(names)
    columns = [_column(name, pair[1]) for name, pair in zip(names, labelled, strict=True) if wanted.may_need(name)]
    columns = [column for column in columns if wanted.needs(column.field)]
    schema = pa.schema([column.field for column in columns])

    def batches() -> Iterator[pa.RecordBatch]:
        for start in range(0, len(frame), BATCH_ROWS):
            yield from pa.table([column.slice(start) for column in columns], schema=schema).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())


def _name_of(label: object) -> str:
    """The levels of a name such as ("price", "mean") are joined with spaces."""
    return " ".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)


def _index_columns(index: pd.Index, taken: set[str]) -> Iterator[tuple[str, pd.Series]]:
    """Named as `reset_index` names them. An index that only counts the rows gives none."""
    if isinstance(index, pd.RangeIndex) and index.name is None and (index.start, index.step) == (0, 1):
        return
    for level, label in enumerate(index.names):
        unnamed = "index" if index.nlevels == 1 else f"level_{level}"
        name = unnamed if label is None else _name_of(label)
        yield f"{name} (index)" if name in taken else name, pd.Series(index.get_level_values(level), copy=False)


def _column(name: str, values: pd.Series) -> Column:
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    if is_categorical and isinstance(values.dtype.categories, pd.IntervalIndex | pd.PeriodIndex):
        # These are names of classes, such as those that `cut` gives.
        values = values.cat.rename_categories(str)
    kind = _arrow_type(values)
    if kind is None:
        return Column(pa.field(name, pa.large_string()), values, is_written_as_text=True)
    return Column(pa.field(name, kind), values)


def _arrow_type(values: pd.Series) -> pa.DataType | None:
    """None for values that Arrow has no type for, such as geometries, or numbers mixed with text."""
    try:
        if isinstance(values.dtype, pd.IntervalDtype):
            return None
        if isinstance(values.dtype, pd.SparseDtype):
            return _arrow_type(values.sparse.to_dense())
        if values.dtype != object:
            return pa.array(values.iloc[:0]).type
        # All rows have a say, or a later batch might not fit the type of the first.
        kind = pa.infer_type(values.to_numpy(), from_pandas=True)
    except CONVERSION_ERRORS:
        return None
    if _is_dates_and_times(values, kind):
        return None
    is_mixed = pd.api.types.infer_dtype(values) in ("mixed", "mixed-integer")
    return None if is_mixed and not pa.types.is_nested(kind) else kind


def _is_dates_and_times(values: pd.Series, kind: pa.DataType) -> bool:
    """Arrow goes by the first value, and after a date it would cut the time of day off all the others."""
    if not (pa.types.is_date(kind) or pa.types.is_timestamp(kind)):
        return False
    kinds = set(map(type, values.dropna()))
    return dt.date in kinds and len(kinds) > 1
