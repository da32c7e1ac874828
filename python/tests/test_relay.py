"""The kernel's half of the widget, against a stand-in for a fetcher that can be made slow or faulty."""

import io
import json
import queue
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pyarrow as pa
import pytest
import ssv
from ssv._relay import THREADS
from support import PATIENCE_SECONDS, eventually


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.asked.append(self.path)
        if "slow" in self.path:
            self.server.release.wait(PATIENCE_SECONDS)
        body, lacking = bytes(range(256)), 0
        if self.path == "/under/v1/meta":
            body = json.dumps({"name": "stand-in"}).encode()
        elif "selection/rows" in self.path:
            # A whole batch, so that only the connection shows that more should have come.
            stream, table = io.BytesIO(), pa.table({"id": [1]})
            pa.ipc.new_stream(stream, table.schema).write(table)
            body, lacking, self.close_connection = stream.getvalue(), 100, True
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body) + lacking))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def fetcher():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.release = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/under/"
        server.handle_error = lambda *_: None
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.release.set()
        server.shutdown()


class Viewer:
    def __init__(self, plot):
        self.widget, self.replies = plot.widget, queue.Queue()
        self.widget._send = lambda message, buffers: self.replies.put((message["content"], buffers))

    def send(self, kind, request, path=None):
        self.widget._handle_custom_msg({"kind": kind, "id": request, "path": path}, [])

    def next_reply(self):
        return self.replies.get(timeout=PATIENCE_SECONDS)

    def get(self, path):
        self.send("get", "only", path)
        return self.next_reply()


def test_a_slow_request_holds_up_neither_the_kernel_nor_another(fetcher):
    viewer = Viewer(ssv.connect(fetcher.url))
    viewer.send("get", "first", "v1/slow")
    assert viewer.get("v1/density?format=packed") == ({"id": "only", "status": 200}, [bytes(range(256))])
    fetcher.release.set()
    assert viewer.next_reply()[0]["id"] == "first"


def test_a_cancelled_request_is_not_made_or_not_answered(fetcher):
    viewer = Viewer(ssv.connect(fetcher.url))
    running = [f"running-{number}" for number in range(THREADS)]
    for request in running:
        viewer.send("get", request, "v1/slow")
    eventually(lambda: fetcher.asked.count("/under/v1/slow") == THREADS)
    viewer.send("get", "waiting", "v1/never")
    for request in [*running, "waiting"]:
        viewer.send("cancel", request)
    fetcher.release.set()
    assert viewer.get("v1/last")[0]["id"] == "only"
    assert viewer.replies.empty()
    assert "/under/v1/never" not in fetcher.asked


def test_only_the_viewers_routes_are_asked_and_code_needs_trust(fetcher):
    viewer = Viewer(ssv.connect(fetcher.url))
    for path in "../other", "v1/../../other", "v1/%2e%2e/%2e%2e/other", "metrics", "v1/renderers.js":
        assert viewer.get(path)[0]["status"] == 403
    assert fetcher.asked == ["/under/v1/meta"]
    assert Viewer(ssv.connect(fetcher.url, trust_code=True)).get("v1/renderers.js")[0]["status"] == 200


def test_a_broken_download_is_an_error_and_not_fewer_rows(fetcher):
    plot = ssv.connect(fetcher.url)
    with pytest.raises(ssv.Error, match="no whole answer"):
        plot.rows()
    viewer = Viewer(plot)
    assert "no whole answer" in viewer.get("v1/selection/rows")[0]["error"]
    plot.close()
    assert "closed" in viewer.get("v1/meta")[0]["error"]
