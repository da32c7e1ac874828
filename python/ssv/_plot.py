"""A plot that is being served, here or elsewhere."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import pyarrow as pa

from ._errors import Error, InputError
from ._fetcher import Fetcher
from ._frames import with_types_of
from ._state import State
from ._values import Polygon, Range, Shape, arguments_of, filter_of, query_of, shape_of
from ._workspace import Workspace

if TYPE_CHECKING:
    from anywidget import AnyWidget

Theme: TypeAlias = Literal["light", "dark"]
Change: TypeAlias = Literal["view", "filter", "selection"]

# The viewer draws a map once, so a shape beyond its edge must not take in the rows of the other side.
AS_DRAWN = {"wrap": "false"}


@dataclass
class Showing:
    """How the widget shows the plot."""

    height: int
    theme: Theme | None
    trusts_code: bool = True
    is_live: bool = True
    """Whether the plot can get another build or look."""

    def __post_init__(self) -> None:
        if self.theme not in (None, "light", "dark"):
            raise InputError(f"theme must be 'light', 'dark' or None, not {self.theme!r}")
        if not isinstance(self.height, int) or self.height <= 0:
            raise InputError(f"height must be a whole number of pixels, not {self.height!r}")


@dataclass
class Local:
    """What only a plot that is served from this process has."""

    workspace: Workspace
    spec: str
    schema: pa.Schema | None
    """That of the frame, if it was made from one."""
    may_be_replaced: bool
    """Whether another plot of the same name could take its place in the store."""

    def identity(self, meta: Mapping[str, Any]) -> object:
        """What stays the same as long as it is this plot. Files get new builds, and a frame never does."""
        return meta["build"] if self.schema else (meta["xAxis"]["field"], meta["yAxis"]["field"])


class Plot:
    """Made by `ssv.plot` and `ssv.connect`. It shows itself in a notebook, and `with` closes it."""

    __module__ = "ssv"

    def __init__(self, fetcher: Fetcher, showing: Showing, local: Local | None = None) -> None:
        self._fetcher = fetcher
        self._showing = showing
        self._local = local
        self._state = State()
        self._meta = fetcher.json("v1/meta")
        self._identity = local and local.identity(self._meta)

    @property
    def url(self) -> str:
        """The fetcher's address, for a browser or a client of the HTTP API."""
        return self._fetcher.url

    @property
    def meta(self) -> dict[str, Any]:
        """The reply of `/v1/meta`: the numbers of rows and of skipped rows, the axes, the columns and the groups."""
        self._meta = self._own(self._fetcher.json("v1/meta"))
        return copy.deepcopy(self._meta)

    @property
    def spec(self) -> str:
        """The resource as YAML, for `ssv serve` or `kubectl apply`."""
        if self._local is None:
            name = self._meta["name"].rpartition("/")[2]
            raise Error(f"a fetcher does not tell where its data comes from; ask with: kubectl get ssv {name} -o yaml")
        return self._local.spec

    def rows(
        self,
        x: Range | None = None,
        y: Range | None = None,
        *,
        polygon: Polygon | None = None,
        filter: Mapping[str, Any] | None = None,
        columns: Sequence[str] | None = None,
    ) -> pa.Table:
        """The rows in a rectangle or a polygon, edges included, in no particular order. `plot.filter` plays no part."""
        query = query_of(shape_of(x, y, polygon, self._meta), filter_of(filter))
        if columns is None:
            return self._rows(query)
        names = [columns] if isinstance(columns, str) else list(columns)
        if not names:
            raise InputError("columns is empty; leave it out to get all of them")
        fields = ",".join('"' + name.replace('"', '""') + '"' for name in names)
        rows = self._rows(query | {"fields": fields})
        return rows.select(names) if set(names) == set(rows.column_names) else rows

    def count(
        self,
        x: Range | None = None,
        y: Range | None = None,
        *,
        polygon: Polygon | None = None,
        filter: Mapping[str, Any] | None = None,
    ) -> int:
        """How many rows `rows` would give, without fetching them."""
        return self._count(shape_of(x, y, polygon, self._meta), filter_of(filter))

    @property
    def selection(self) -> pa.Table:
        """The selected rows that pass `filter`. While nothing is selected, it has the columns and no rows."""
        if self._state.shape is not None:
            return self._rows(query_of(self._state.shape, self._state.filter) | AS_DRAWN)
        extent = self._extent()
        corner = extent | {"xMax": extent["xMin"], "yMax": extent["yMin"]}
        with self._fetcher.batches("v1/selection/rows", query_of(corner, {})) as batches:
            return self._typed(batches.schema.empty_table())

    @property
    def shape(self) -> dict[str, Any] | None:
        """The selection's outline, as arguments for `select` and `rows`: `x` and `y`, or `polygon`."""
        return None if self._state.shape is None else arguments_of(self._state.shape, self._meta)

    def select(self, x: Range | None = None, y: Range | None = None, *, polygon: Polygon | None = None) -> None:
        """Selects as the reader would. Without arguments, it clears the selection."""
        if x is None and y is None and polygon is None:
            self._state.shape = None
            return
        shape = shape_of(x, y, polygon, self._meta)
        self._count(shape, {})
        self._state.shape = shape if polygon is not None else _completed(shape, self._extent())

    @property
    def view(self) -> dict[str, Any]:
        """`{"x": (least, greatest), "y": …}`. An axis that is not set stays as it is, and None shows everything."""
        return arguments_of(self._view(), self._meta)

    @view.setter
    def view(self, view: Mapping[str, Range] | None) -> None:
        if view is None:
            self._state.view = self._extent()
            return
        if not view.keys() <= {"x", "y"}:
            raise InputError(f"a view has the keys x and y, not {', '.join(map(str, view))}")
        bounds = self._view() | shape_of(view.get("x"), view.get("y"), None, self._meta)
        for axis in "xy":
            least, greatest = bounds[f"{axis}Min"], bounds[f"{axis}Max"]
            if least >= greatest:
                raise InputError(f"the view's {axis} must go from a lesser value to a greater one")
            if least <= 0 and self._meta[f"{axis}Axis"]["scale"] == "log":
                raise InputError(f"the view's {axis} must be positive on a log scale")
        self._state.view = bounds

    @property
    def filter(self) -> dict[str, Any]:
        """The values or ranges to keep of some dimensions: `{"shop": ["North", None], "price": {"min": 10}}`."""
        return copy.deepcopy(self._state.filter)

    @filter.setter
    def filter(self, conditions: Mapping[str, Any] | None) -> None:
        checked = filter_of(conditions)
        # The fetcher knows best what is wrong with a filter.
        self._count({}, checked)
        self._state.filter = checked

    def on(self, change: Change, listener: Callable[[Self], object]) -> Callable[[], None]:
        """Calls `listener(plot)` after each change by the reader or by Python. Returns the function that stops that."""
        traits = {"view": ["view"], "filter": ["filter"], "selection": ["shape", "filter"]}.get(change)
        if traits is None:
            raise InputError(f"a plot tells of changes to 'view', 'filter' and 'selection', not {change!r}")
        if not callable(listener):
            raise InputError(f"listener must be a function, not {listener!r}")

        def changed(event: Mapping[str, Any]) -> None:
            # A filter changes the selected rows only if there are some.
            if change == "selection" and event["name"] == "filter" and self._state.shape is None:
                return
            listener(self)

        self._state.observe(changed, traits)
        return lambda: self._state.unobserve(changed, traits)

    @cached_property
    def widget(self) -> "AnyWidget":
        """The widget, to put in a layout of ipywidgets. Its `height` and `theme` can be set."""
        # A script that shows nothing need not wait for ipywidgets to be imported.
        from ._widget import Widget

        return Widget(self, self._fetcher, self._state, **vars(self._showing))

    def close(self) -> None:
        """Ends the plot's process and removes its temporary files, or leaves a fetcher that runs elsewhere."""
        self._fetcher.close()
        if self._local:
            self._local.workspace.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        meta, place = self._meta, "closed" if self._fetcher.is_closed else f"at {self.url}"
        return f"<ssv.Plot of {meta['rows']:,} rows, {meta['yAxis']['field']} by {meta['xAxis']['field']}, {place}>"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]] | None:
        bundle = None if self._fetcher.is_closed else self.widget._repr_mimebundle_(**options)
        return bundle and (bundle[0] | {"text/plain": repr(self)}, bundle[1])

    def _rows(self, query: Mapping[str, str]) -> pa.Table:
        with self._fetcher.batches("v1/selection/rows", query) as batches:
            rows = batches.read_all()
        self._check_not_replaced()
        return self._typed(rows)

    def _typed(self, rows: pa.Table) -> pa.Table:
        return with_types_of(self._local.schema, rows) if self._local and self._local.schema else rows

    def _count(self, shape: Shape, conditions: Mapping[str, Any]) -> int:
        answer = self._fetcher.json("v1/selection", query_of(shape, conditions) | {"fields": "count"})
        self._check_not_replaced()
        return int(answer["count"])

    def _check_not_replaced(self) -> None:
        if self._local and self._local.may_be_replaced:
            self._own(self._fetcher.json("v1/meta"))

    def _own(self, meta: dict[str, Any]) -> dict[str, Any]:
        """Refuses the description of another plot."""
        if self._local and self._local.may_be_replaced and self._local.identity(meta) != self._identity:
            raise Error(f"another plot called {meta['name']!r} has replaced this one; give each its own name or store")
        return meta

    def _extent(self) -> Shape:
        meta = self.meta if self._showing.is_live else self._meta
        # The extent of a flipped axis goes from high to low.
        x, y = (sorted(meta[axis]["extent"]) for axis in ("xAxis", "yAxis"))
        return {"xMin": x[0], "xMax": x[1], "yMin": y[0], "yMax": y[1]}

    def _view(self) -> Shape:
        return self._state.view or self._meta.get("opening") or self._extent()


def _completed(bounds: Shape, extent: Shape) -> Shape:
    """Gives a rectangle the extent's edges for those that it lacks, but never turns it inside out."""
    whole = extent | bounds
    for least, greatest in (("xMin", "xMax"), ("yMin", "yMax")):
        if whole[least] > whole[greatest]:
            whole[least] = whole[greatest] = bounds[least if least in bounds else greatest]
    return whole
