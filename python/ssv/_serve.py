"""`ssv.plot`"""

import json
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _frames, _program
from ._columns import Wanted, column_called, texts_in
from ._errors import DataWarning, InputError
from ._fetcher import Fetcher
from ._plot import Local, Plot, Showing, Theme
from ._progress import Progress, fitting_progress
from ._spec import Patch, for_a_cluster, to_yaml
from ._values import plain
from ._workspace import Workspace

Scale: TypeAlias = Literal["linear", "log", "time", "mercator"]
Mode: TypeAlias = Literal["points", "text", "circle", "dot", "pie", "heatmap", "contour"]

# What the program makes of a file's name, and Kubernetes takes.
NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
LONGEST_NAME = 40


def plot(
    data: object,
    x: str | None = None,
    y: str | None = None,
    *,
    color: str | None = None,
    label: str | None = None,
    importance: str | None = None,
    key: str | None = None,
    mode: Mode | None = None,
    x_scale: Scale | None = None,
    y_scale: Scale | None = None,
    dimensions: Sequence[str | Mapping[str, Any]] = (),
    columns: Sequence[str] | None = None,
    title: str | None = None,
    spec: Mapping[str, Any] | None = None,
    name: str | None = None,
    store: str | os.PathLike[str] | None = None,
    source: str | None = None,
    rebuild: bool = False,
    every: str | None = None,
    token: str | None = None,
    height: int = 560,
    theme: Theme | None = None,
    progress: bool = True,
) -> Plot:
    """Builds a plot, and serves it until it is closed or this process ends. What is left out is chosen from the data.

    Args:
        data: A frame of pandas, Polars, PyArrow or DuckDB, anything else with the Arrow stream interface, or a dict of
            columns. Or the path or URL of data files. Or a whole resource, as the path of its YAML or as a dict.
        x: The column for the horizontal axis, or a member of one such as `umap[0]`.
        y: The same for the vertical axis.
        color: The column whose classes or whose average colour the rows; "" for none.
        label: The column whose texts label the most important rows.
        importance: The column whose greatest values show first.
        key: The column to search for rows by.
        mode: The kind of mark.
        x_scale: The scale of the horizontal axis; "mercator" makes a map.
        y_scale: The scale of the vertical axis.
        dimensions: What to chart and filter by: columns, or entries such as `{"field": "price", "bin": {"step": 10}}`.
        columns: The columns to keep besides those named elsewhere. Default for a frame: all but lists and bytes.
        title: The title above the plot.
        spec: Any other part of the grammar, such as `{"config": {"levels": 8}}`. It is laid over what was chosen.
        name: For a frame: the name of the resource and of its file in `Plot.spec`.
        store: A file or a postgres:// URL that keeps the build. Default: a temporary file.
        source: The postgres:// URL of the database that a resource's query runs on.
        rebuild: Whether to build even if the store has a build of the same spec and files.
        every: How often to bring a plot of files or of a query up to date, such as "30s".
        token: A bearer token that `Plot.url` then asks for, to keep other users of this machine out.
        height: The widget's height in pixels.
        theme: Default: the spec's, or else the notebook's.
        progress: Whether to show the build's progress, and what was chosen.

    Raises:
        InputError: The data, the spec or an argument is at fault.
        Error: The build has failed for another reason.
    """
    showing = Showing(height, theme)
    wishes = {"x": x, "y": y, "color": color, "label": label, "importance": importance, "key": key, "mode": mode}
    wishes |= {"x-scale": x_scale, "y-scale": y_scale}
    request = Request({flag: str(wish) for flag, wish in wishes.items() if wish is not None}, Patch(spec))
    request.patch.add_dimensions([dimensions] if isinstance(dimensions, str | Mapping) else dimensions)
    if request.patch.has_dimensions():
        # The first of them gives the colours, so the program must not say that it has chosen others.
        request.wishes.setdefault("color", "")
    if title is not None:
        request.patch.at("config.title", title)
    if columns is not None:
        request.columns = [columns] if isinstance(columns, str) else list(map(str, columns))

    shown = fitting_progress() if progress else Progress()
    workspace = Workspace()
    try:
        if isinstance(data, str | os.PathLike) or _is_resource(data):
            if name is not None:
                raise InputError("name= is for a frame; a file's plot is named after the file")
            subject = _of_resource(data, workspace) if isinstance(data, Mapping) else _of_path(data, request)
        elif every is not None:
            raise InputError("every= is for files and queries; a frame is read once")
        else:
            subject = _of_frame(data, name or "plot", request, workspace, shown)
        options = [*request.flags(), *subject.flags]
        options += ["--rebuild"] if rebuild else []
        options += [f"--every={every}"] if every else []
        variables = _variables(workspace, store, source, token)
        served = _program.serve(workspace, [*options, "--", subject.location], variables, subject.cwd, shown)
        if subject.written:
            # The store has all that is served.
            (subject.cwd / subject.location).unlink()
        showing.is_live = not (served.drafted and store is None and every is None)
        text = for_a_cluster(served.drafted) if served.drafted else _text_of(subject.cwd / subject.location)
        schema = subject.written and subject.written.schema
        local = Local(workspace, text, schema, may_be_replaced=served.drafted is not None and store is not None)
        made = Plot(Fetcher(served.url, token, is_local=True), showing, local)
        shown.end(served.choices)
        for doubt in served.doubts:
            warnings.warn(doubt, DataWarning, stacklevel=2)
        return made
    except BaseException:
        workspace.close()
        shown.end()
        raise


@dataclass
class Request:
    """What the user wants of a plot that has no spec."""

    wishes: dict[str, str]
    patch: Patch
    columns: list[str] | None = None

    def flags(self) -> list[str]:
        flags = [f"--{flag}={wish}" for flag, wish in self.wishes.items()]
        return flags + (
            [f"--patch={json.dumps(self.patch.sections, ensure_ascii=False)}"] if self.patch.sections else []
        )


@dataclass
class Subject:
    """What the program is to serve, and the folder that it runs in."""

    location: str
    cwd: Path = field(default_factory=Path.cwd)
    flags: list[str] = field(default_factory=list)
    written: _frames.Written | None = None


def _is_resource(data: object) -> bool:
    return isinstance(data, Mapping) and isinstance(data.get("spec"), Mapping)


def _of_resource(resource: Mapping[str, Any], workspace: Workspace) -> Subject:
    path = workspace.folder / "plot.yaml"
    path.write_text(to_yaml(plain(resource)), "utf-8")
    return Subject(str(path), flags=["--data-dir=."])


def _of_path(path: Any, request: Request) -> Subject:
    if request.columns is not None:
        request.patch.keep(request.columns)
        request.patch.list_on_cards(request.columns)
    return Subject(os.path.expanduser(path))


def _of_frame(frame: object, name: str, request: Request, workspace: Workspace, progress: Progress) -> Subject:
    if not NAME.fullmatch(name) or len(name) > LONGEST_NAME:
        raise InputError(f"name must be up to {LONGEST_NAME} small letters, digits and hyphens, not {name!r}")
    wishes, patch, file = request.wishes, request.patch, f"{name}.parquet"
    wanted = Wanted(request.columns, list(texts_in([wishes, patch.sections])), {"x", "y"} <= wishes.keys())
    written = _frames.write(frame, wanted, workspace.folder / file, progress)
    patch.keep(wanted.kept(written.schema))
    if column_called(wishes.get("color", ""), written.schema.names) in written.categorical:
        # The program would take categories that are numbers for a quantity.
        patch.color_by_classes(wishes["color"])
        wishes["color"] = ""
    patch.order_classes(written)
    return Subject(file, workspace.folder, written=written)


def _variables(
    workspace: Workspace, store: str | os.PathLike[str] | None, source: str | None, token: str | None
) -> dict[str, str]:
    """The settings that may hold a secret, which flags would show in the list of processes."""
    address = os.fspath(store or workspace.folder / "store.ssv")
    variables = {"SSV_STORE_URL": address if "://" in address else os.path.abspath(os.path.expanduser(address))}
    if source is not None:
        variables["SSV_SOURCE_URL"] = source
    if token is not None:
        if not token.strip():
            raise InputError("token is empty; leave it out to serve the plot without one")
        tokens = workspace.folder / "tokens"
        tokens.write_text(token)
        variables["SSV_TOKEN_FILE"] = str(tokens)
    return variables


def _text_of(spec: Path) -> str:
    content = spec.read_bytes()
    return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
