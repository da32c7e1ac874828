"""What the package raises, and warns of."""


class Error(Exception):
    """A plot cannot be built or reached."""

    __module__ = "ssv"


class InputError(Error, ValueError):
    """The data, the spec or an argument is at fault."""

    __module__ = "ssv"


class DataWarning(UserWarning):
    """The plot has been built, but rows were skipped or something had to be guessed."""

    __module__ = "ssv"
