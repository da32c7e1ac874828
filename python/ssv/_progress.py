"""Shows how far a build is: a bar in a notebook, a line on a terminal, and nothing elsewhere."""

import html
import sys
from collections.abc import Sequence
from typing import Any


class Progress:
    """Shows nothing."""

    def show(self, label: str, share: float | None = None) -> None:
        pass

    def end(self, remarks: Sequence[str] = ()) -> None:
        """Puts the remarks in the bar's place."""


class TerminalProgress(Progress):
    CLEAR_LINE = "\r\x1b[K"

    def show(self, label: str, share: float | None = None) -> None:
        percent = "" if share is None else f" {share:.0%}"
        print(self.CLEAR_LINE + label + percent, end="", file=sys.stderr, flush=True)

    def end(self, remarks: Sequence[str] = ()) -> None:
        print(self.CLEAR_LINE + "".join(f"{line}\n" for line in remarks), end="", file=sys.stderr, flush=True)


class NotebookProgress(Progress):
    def __init__(self, display: Any) -> None:
        self._output = display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, label: str, share: float | None = None) -> None:
        value = "" if share is None else f' value="{share:.3f}"'
        self._update(label, f"<progress{value}></progress> {html.escape(label)}")

    def end(self, remarks: Sequence[str] = ()) -> None:
        self._update("\n".join(remarks), "<br>".join(map(html.escape, remarks)))

    def _update(self, text: str, markup: str) -> None:
        self._output.update({"text/plain": text, "text/html": f"<small>{markup}</small>"}, raw=True)


def fitting_progress() -> Progress:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return NotebookProgress(ipython.display.display)
    return TerminalProgress() if sys.stderr and sys.stderr.isatty() else Progress()
