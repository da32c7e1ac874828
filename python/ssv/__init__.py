"""Zoomable scatterplots of millions to billions of rows.

`plot` builds and serves one from a data frame, a file or a spec, and `connect` joins one that is served elsewhere.
Both give a `Plot`, which shows itself in a notebook.
"""

# The `ssv` program does the work. `_frames` and `_pandas` write a frame for it, `_columns` says which columns, and
# `_spec` writes what it is asked. `_program` runs it in a `_workspace`, which `_keeper` clears away, and `_progress`
# shows the build. `_fetcher` asks it questions, in the terms of `_values`. `_relay` does that for the `_widget`.

from ._connect import connect
from ._errors import DataWarning, Error, InputError
from ._plot import Plot
from ._serve import plot

__all__ = ["DataWarning", "Error", "InputError", "Plot", "connect", "plot"]
