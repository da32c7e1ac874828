"""The viewer as a widget. Its other half is viewer/web/notebook.

A notebook may be saved with every trait that is synced, so none of them holds the token, or even the URL.
"""

from pathlib import Path
from typing import Any

from anywidget import AnyWidget
from traitlets import Bool, Enum, Int

from ._fetcher import Fetcher
from ._relay import Relay
from ._state import SHARED, State


class Widget(AnyWidget, State):
    _esm = (Path(__file__).parent / "dist" / "widget.js").read_text("utf-8")

    height = Int().tag(sync=True)
    theme = Enum(["light", "dark"], default_value=None, allow_none=True).tag(sync=True)
    is_live = Bool().tag(sync=True)

    def __init__(self, owner: object, fetcher: Fetcher, state: State, *, trusts_code: bool, **traits: Any) -> None:
        super().__init__(**traits, **{name: getattr(state, name) for name in SHARED})
        # A plot that is shown must go on being served, even if no variable holds it.
        self._owner = owner
        relay = Relay(fetcher, self.send, trusts_code=trusts_code)
        self.on_msg(lambda _widget, request, _buffers: relay.receive(request))
        self.observe(lambda change: setattr(state, change.name, change.new), SHARED)
        state.observe(lambda change: setattr(self, change.name, change.new), SHARED)
