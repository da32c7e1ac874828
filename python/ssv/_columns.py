"""Says which of a frame's columns the program is given, and which of them the plot keeps."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from ._errors import InputError

# As many as `marks.cluster.fields` may list.
MOST_KEPT = 200


@dataclass
class Wanted:
    columns: Sequence[str] | None
    """Those that the user has listed."""
    mentioned: Sequence[str]
    """Every text in the other arguments. Any of them may name a column, or a member of one."""
    has_both_axes: bool

    def check(self, names: Sequence[str]) -> None:
        for column in self.columns or []:
            if not any(_refers_to(column, name) for name in names):
                raise InputError(f"columns: there is no column {column!r}; the columns are {', '.join(names)}")

    def may_need(self, name: str) -> bool:
        return self.columns is None or self._is_named(name)

    def needs(self, field: pa.Field) -> bool:
        # A list may be a whole embedding, and dwarf the rest. It may also hold the axes that ssv is to choose.
        is_spare = self.has_both_axes and not _is_plain(field.type)
        return self._is_named(field.name) or (self.columns is None and not is_spare)

    def kept(self, schema: pa.Schema) -> list[str]:
        if self.columns is not None:
            return list(self.columns)
        plain = [field.name for field in schema if _is_plain(field.type)]
        if len(plain) > MOST_KEPT:
            raise InputError(f"a plot keeps up to {MOST_KEPT} columns, not {len(plain)}; list some with columns=[…]")
        return plain

    def _is_named(self, name: str) -> bool:
        return any(_refers_to(text, name) for text in [*(self.columns or []), *self.mentioned])


def column_called(text: str, names: Sequence[str]) -> str | None:
    """As in a spec, the case of a name matters only where two columns differ in nothing else."""
    alike = [name for name in names if name.casefold() == text.casefold()]
    return text if text in alike else alike[0] if len(alike) == 1 else None


def _refers_to(text: str, name: str) -> bool:
    text, name = text.strip().casefold(), name.strip().casefold()
    return text == name or text.startswith((f"{name}.", f"{name}["))


def _is_plain(kind: pa.DataType) -> bool:
    # A UUID is an extension of this type. Without one, it is how Polars gives the addresses of Python's objects.
    if pa.types.is_fixed_size_binary(kind):
        return False
    kind = getattr(kind, "storage_type", kind)
    is_binary = pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_binary_view(kind)
    return not (is_binary or pa.types.is_nested(kind))


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(part)


def distinct_names(names: Sequence[str]) -> list[str]:
    """As for a CSV file: two columns called `a` are `a (1)` and `a (2)`, and a third without a name is `column3`."""
    names = [name if name.strip() else f"column{place}" for place, name in enumerate(names, 1)]
    totals, taken = Counter(names), set(names)

    def numbered(name: str) -> str:
        number = 1
        while (candidate := f"{name} ({number})") in taken:
            number += 1
        taken.add(candidate)
        return candidate

    return [name if totals[name] == 1 else numbered(name) for name in names]
