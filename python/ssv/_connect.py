"""`ssv.connect`"""

from urllib.parse import parse_qs, urlsplit

from ._errors import InputError
from ._fetcher import Fetcher
from ._plot import Plot, Showing, Theme


def connect(
    url: str, *, token: str | None = None, trust_code: bool = False, height: int = 560, theme: Theme | None = None
) -> Plot:
    """Joins a fetcher that is running. Only the kernel has to be able to reach it.

    Args:
        url: Where the fetcher's viewer is, such as `https://plots.example.org/reddit`.
        token: A bearer token. It stays in the kernel, and is in nothing that the notebook shows or saves.
        trust_code: Whether to run the plot's custom renderers, which could do all that the notebook's page can.
        height: The widget's height in pixels.
        theme: Default: the spec's, or else the notebook's.
    """
    showing = Showing(height, theme, trusts_code=trust_code)
    parts = urlsplit(url)
    # These messages leave out the URL, which may hold a secret.
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError("the URL must start with http:// or https:// and a host")
    if "@" in parts.netloc:
        raise InputError("the URL must not hold a user or a password; a fetcher takes token=")
    # A link that was copied from a browser may have the token in it.
    token = token or parse_qs(parts.query).get("access_token", [None])[0]
    address = f"{parts.scheme}://{parts.netloc}{parts.path.removesuffix('/index.html').rstrip('/')}"
    return Plot(Fetcher(address, token, is_local=parts.hostname in ("localhost", "127.0.0.1", "::1")), showing)
