"""Runs `ssv serve`, and reads what it says."""

import importlib.metadata
import json
import os
import re
import shutil
import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import Error, InputError
from ._progress import Progress
from ._workspace import Workspace

WRONG_ARGUMENTS, BAD_INPUT = 2, 65

# They are meant for a server that the user runs. This one would stop answering the package.
FOREIGN_VARIABLES = ("SSV_TOKEN_FILE", "SSV_BASE_URL", "SSV_LOG_FORMAT")

QUOTED_TEXT_OR_FLAG = re.compile(r'"(?:[^"\\]|\\.)*"|(?<![\w-])--([a-z][a-z-]*)(?: (log|linear|mercator)\b|(=) |=)?')
FLAGS_WITH_KEYWORDS = {"x", "y", "x-scale", "y-scale", "color", "label", "importance", "key", "mode", "source", "every"}


@dataclass
class Served:
    url: str
    drafted: dict[str, Any] | None
    """The resource that the program wrote for a data file."""
    choices: list[str]
    doubts: list[str]


def find_program() -> str:
    """The one that came with this package, which need not be on the kernel's PATH."""
    if named := os.environ.get("SSV_BIN"):
        if not os.access(named, os.X_OK):
            raise Error(f"SSV_BIN is {named!r}, which is not a program")
        return os.path.abspath(named)
    try:
        files = importlib.metadata.files("ssv") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    installed = [str(file.locate()) for file in files if file.name == "ssv"]
    for path in [*installed, "ssv"]:
        if program := shutil.which(path):
            return program
    raise Error("cannot find the program ssv; install the package again, or set SSV_BIN to the program's path")


def serve(
    workspace: Workspace, arguments: Sequence[str], variables: Mapping[str, str], cwd: Path, progress: Progress
) -> Served:
    """Returns when the plot is built and its fetcher answers."""
    log = workspace.folder / "log"
    command = [find_program(), "serve", "--events", "--listen=127.0.0.1:0", *arguments]
    inherited = {name: value for name, value in os.environ.items() if name not in FOREIGN_VARIABLES}
    process = workspace.start(command, {**inherited, **variables}, cwd, log)
    assert process.stdout
    # Once the pipe is closed, the events of later builds go nowhere. Otherwise they would fill it.
    with process.stdout as events:
        for event in map(json.loads, events):
            if event["event"] == "serving":
                return _served(event, _lines_of(log))
            if event["event"] == "waiting":
                progress.show("Waiting for another build in this store")
            elif event["event"] == "progress":
                share = event["done"] / event["total"] if event["total"] else 0
                label = f"Building: {event['phase']} ({event['number']} of {event['phases']})"
                progress.show(label, (event["number"] - 1 + share) / event["phases"])
    raise _failure(process.wait(), _lines_of(log))


def _lines_of(log: Path) -> list[str]:
    return [QUOTED_TEXT_OR_FLAG.sub(_as_keyword, line) for line in log.read_text("utf-8", "replace").splitlines()]


def _as_keyword(match: re.Match[str]) -> str:
    """Turns the program's advice, such as `--x-scale log`, into Python's `x_scale="log"`."""
    flag, value, is_empty = match.groups()
    if flag == "patch":
        return "spec=, title=, dimensions= or columns="
    if flag not in FLAGS_WITH_KEYWORDS:
        return match[0]
    keyword = flag.replace("-", "_")
    return f'{keyword}="" ' if is_empty else f'{keyword}="{value}"' if value else f"{keyword}="


def _served(event: dict[str, Any], lines: list[str]) -> Served:
    choices = [line for line in lines if line.startswith(("Chose ", "Try "))]
    notes = [line.removeprefix("note: ") for line in lines if line.startswith("note: ")]
    skipped = [line.strip() for line in lines if line.startswith(("  skipped: ", "  the query was not run again"))]
    return Served(event["url"], event["resource"], choices, list(dict.fromkeys(notes + skipped)))


def _failure(code: int, lines: list[str]) -> Error:
    if code < 0:
        hint = ", as happens when memory runs out" if -code == signal.SIGKILL else ""
        return Error("\n".join([f"ssv was ended by {signal.Signals(-code).name}{hint}", *lines[-5:]]))
    causes = [line.removeprefix("error: ") for line in lines if line.startswith(("error: ", "  [possible values"))]
    message = "\n".join(causes or [f"ssv ended with the code {code}", *lines[-5:]])
    return InputError(message) if code in (WRONG_ARGUMENTS, BAD_INPUT) else Error(message)
