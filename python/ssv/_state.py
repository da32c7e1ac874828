"""What the reader and Python can both change."""

from typing import Any

from traitlets import Dict, HasTraits

SHARED = ("view", "filter", "shape")


class State(HasTraits):
    """In the viewer's terms. The `view` is None while it is the one that the plot opens on."""

    view: Any = Dict(default_value=None, allow_none=True).tag(sync=True)
    filter = Dict().tag(sync=True)
    shape: Any = Dict(default_value=None, allow_none=True).tag(sync=True)
