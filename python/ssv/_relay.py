"""Makes the viewer's requests on threads, so that the kernel stays free, and sends back the replies."""

import json
import re
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ._errors import Error
from ._fetcher import Fetcher

# As many as a browser would make at once.
THREADS = 6
CHUNK_BYTES = 1 << 18
FORBIDDEN = 403

# The requests carry the user's token, so none may lead out of the fetcher's own routes.
VIEWER_PATH = re.compile(r"(v1(/[\w~-]+)+(\.js)?|world-\w+\.json)(\?[^#]*)?", re.ASCII)
RENDERERS = "v1/renderers.js"
UNTRUSTED = "This plot has JavaScript of its own, which could use the kernel. To run it, connect with trust_code=True."

Send = Callable[[dict[str, Any], list[bytes]], None]


class Relay:
    def __init__(self, fetcher: Fetcher, send: Send, *, trusts_code: bool) -> None:
        self._fetcher = fetcher
        self._send = send
        self._trusts_code = trusts_code
        self._threads = ThreadPoolExecutor(THREADS, "ssv-relay")
        self._wanted: set[str] = set()
        self._sending = threading.Lock()

    def receive(self, request: Mapping[str, Any]) -> None:
        if request.get("kind") == "get":
            self._wanted.add(request["id"])
            self._threads.submit(self._answer, request["id"], request["path"])
        elif request.get("kind") == "cancel":
            self._wanted.discard(request["id"])

    def _answer(self, request: str, path: str) -> None:
        reply: dict[str, Any]
        try:
            status, body = self._get(path, lambda: request in self._wanted)
            reply, buffers = {"id": request, "status": status}, [body]
        except _Cancelled:
            return
        except Error as error:
            reply, buffers = {"id": request, "error": f"Cannot load: {error}."}, []
        self._wanted.discard(request)
        with self._sending:
            self._send(reply, buffers)

    def _get(self, path: str, is_wanted: Callable[[], bool]) -> tuple[int, bytes]:
        if not is_wanted():
            raise _Cancelled
        if not VIEWER_PATH.fullmatch(path):
            return _refusal("This is not a route of the viewer.")
        if path.startswith(RENDERERS) and not self._trusts_code:
            return _refusal(UNTRUSTED)
        chunks = []
        with self._fetcher.open(path) as reply:
            for chunk in reply.iter_content(CHUNK_BYTES):
                if not is_wanted():
                    raise _Cancelled
                chunks.append(chunk)
            return reply.status_code, b"".join(chunks)


class _Cancelled(Exception):
    pass


def _refusal(detail: str) -> tuple[int, bytes]:
    return FORBIDDEN, json.dumps({"detail": detail}).encode()
