"""The HTTP client of one fetcher. It alone knows the token."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import requests
import urllib3

from ._errors import Error, InputError

CONNECT_SECONDS, READ_SECONDS = 10, 120
BAD_REQUEST, UNAUTHORIZED, UNSUITABLE = 400, 401, 422
TOO_LONG = (414, 431)
CONNECTIONS = 16


class Fetcher:
    def __init__(self, url: str, token: str | None, *, is_local: bool) -> None:
        self.url = url
        self.is_closed = False
        self._session = requests.Session()
        # A proxy of the environment could not reach this machine's own port.
        self._session.trust_env = not is_local
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=CONNECTIONS))
        if is_local:
            self._session.headers["Accept-Encoding"] = "identity"
        if token is not None:
            self._session.auth = _Bearer(token)

    def close(self) -> None:
        self.is_closed = True
        self._session.close()

    @contextmanager
    def open(self, path: str, query: Mapping[str, str] | None = None) -> Iterator[requests.Response]:
        """The reply, whatever its status. Its body has yet to be read."""
        if self.is_closed:
            raise Error("the plot is closed")
        try:
            timeout = (CONNECT_SECONDS, READ_SECONDS)
            with self._session.get(f"{self.url}/{path}", params=query, stream=True, timeout=timeout) as reply:
                yield reply
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise Error(f"no whole answer from {self.url}: {_first_cause(error)}") from None

    def json(self, path: str, query: Mapping[str, str] | None = None) -> dict[str, Any]:
        with self.open(path, query) as reply:
            self._check(reply)
            if "json" not in reply.headers.get("Content-Type", ""):
                raise Error(f"{self.url} does not answer as a fetcher does; is it a page to log in?")
            answer: dict[str, Any] = reply.json()
            return answer

    @contextmanager
    def batches(self, path: str, query: Mapping[str, str]) -> Iterator[pa.RecordBatchReader]:
        with self.open(path, {**query, "format": "arrow"}) as reply:
            self._check(reply)
            reply.raw.decode_content = True
            reply.raw.auto_close = False
            yield pa.ipc.open_stream(reply.raw)

    def _check(self, reply: requests.Response) -> None:
        if reply.ok:
            return
        if reply.status_code == UNAUTHORIZED:
            raise Error(f"{self.url} needs a valid token")
        if reply.status_code in TOO_LONG:
            raise InputError("the question is too long for a URL; use fewer corners, or fewer values in the filter")
        try:
            detail = reply.json()["detail"]
        except (ValueError, KeyError, TypeError):
            detail = reply.reason
        if reply.status_code in (BAD_REQUEST, UNSUITABLE):
            raise InputError(detail)
        raise Error(f"{self.url} answered {reply.status_code}: {detail}")


class _Bearer(requests.auth.AuthBase):
    """As the session's `auth`, it is not replaced by an entry of .netrc, and not sent on to another host."""

    def __init__(self, token: str) -> None:
        self._token = token.strip()
        # Otherwise the library would complain, and quote the token.
        if not (self._token and self._token.isascii() and self._token.isprintable()):
            raise InputError("a token must be one line of ASCII characters")

    def __call__(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request


def _first_cause(error: BaseException) -> BaseException:
    while cause := error.__cause__ or error.__context__:
        error = cause
    return error
