import email.utils
import gzip
import hashlib
import logging
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from connectors.inputs import download as downloading
from connectors.inputs.download import download
from connectors.inputs.reading import ApiKey
from crewsched import InputError

BODY = b"PK\x03\x04 a feed"


class Server(ThreadingHTTPServer):
    """Gives its scripted answers in turn, and remembers what it was asked."""

    def __init__(self, *answers):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.requests = list(answers), []
        self.url = f"http://127.0.0.1:{self.server_port}/feed.zip"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        status, headers, body = self.server.answers.pop(0)
        if status is None:
            return time.sleep(0.5)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        return self.wfile.write(body)

    def do_CONNECT(self):
        self.do_GET()

    def log_message(self, *_):
        pass


OK = (200, {}, BODY)
CUT = (200, {"Content-Length": 999}, BODY)
ZIPPED = {"Content-Length": None, "Content-Encoding": "gzip"}


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(downloading, "PAUSES_S", (0, 0))


@pytest.mark.parametrize(
    "fault", [(503, {}, b""), (429, {}, b""), CUT, (302, {"Location": "/b"}, b"")]
)
def test_faults_that_pass_and_redirects(tmp_path, fault):
    with Server(fault, OK) as server:
        source = download(server.url, tmp_path, None, None)
    assert (source.name, source.path.read_bytes()) == ("feed.zip", BODY)
    assert source.sha256 == hashlib.sha256(BODY).hexdigest()


@pytest.mark.parametrize(
    ("answer", "message", "tries"),
    [
        ((404, {}, b""), "404 Not Found", 1),
        ((403, {}, b""), "Check the API key", 1),
        ((200, {}, b"\n<!DOCTYPE html>Down for maintenance"), "a web page", 1),
        (CUT, "cut short", 3),
        ((200, ZIPPED, gzip.compress(BODY)[:-9]), "cut short", 3),
        ((200, ZIPPED, gzip.compress(BODY)[:-8] + bytes(8)), "damaged", 3),
        ((500, {}, b""), "500", 3),
        ((None, {}, b""), "did not answer in time", 3),
    ],
)
def test_refusals(tmp_path, monkeypatch, answer, message, tries):
    if answer[0] is None:
        monkeypatch.setattr(downloading, "TIMEOUT", httpx.Timeout(5, read=0.2))
    with Server(*[answer] * 3) as server, pytest.raises(InputError, match=message):
        download(server.url, tmp_path, None, None)
    assert len(server.requests) == tries


@pytest.mark.parametrize(
    ("given", "asked"), [("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since")]
)
@pytest.mark.parametrize("value", ["v1", "é", "é".encode().decode("latin-1")])
def test_an_unchanged_feed_is_not_fetched_again(tmp_path, given, asked, value):
    with Server((200, {given: value}, BODY), (304, {given: value}, b"")) as server:
        first = download(server.url, tmp_path, None, None)
        assert download(server.url, tmp_path, None, first) == first
    assert server.requests[1][1][asked] == value


def test_a_validator_goes_only_to_the_url_that_gave_it(tmp_path):
    def via(path, *answer):
        return (302, {"Location": path}, b""), answer

    answers = *via("/new", 200, {"ETag": "1"}, BODY), *via("/new", 304, {}, b""), *via("/old", *OK)
    with Server(*answers) as server:
        first = download(server.url, tmp_path, None, None)
        for _ in range(2):
            download(server.url, tmp_path, None, first)
    sent = [headers["If-None-Match"] for _, headers in server.requests]
    assert sent == [None, None, None, "1", None, None]


def test_a_file_put_back_to_an_older_one_is_fetched(tmp_path):
    new, old = {"Last-Modified": "March"}, {"Last-Modified": "January"}
    with Server((200, new, BODY), (304, old, b""), (200, old, b"older")) as server:
        first = download(server.url, tmp_path, None, None)
        assert download(server.url, tmp_path, None, first).path.read_bytes() == b"older"


def test_every_member_of_a_gzip_stream_is_read(tmp_path):
    large = BODY * 500_000
    with Server((200, ZIPPED, gzip.compress(large) + gzip.compress(b"end"))) as server:
        assert download(server.url, tmp_path, None, None).path.read_bytes() == large + b"end"


def test_retry_after_is_seconds_or_a_date(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(downloading.time, "sleep", waits.append)
    date = email.utils.formatdate(time.time() + 40, usegmt=True)
    with Server(*((503, {"Retry-After": wait}, b"") for wait in ("7", date)), OK) as server:
        download(server.url, tmp_path, None, None)
    assert waits == [7, pytest.approx(35, abs=5)]


@pytest.mark.parametrize("key", [ApiKey(env="FEED_KEY"), ApiKey(env="FEED_KEY", query="k")])
def test_the_key_goes_to_its_own_server_and_nowhere_else(tmp_path, monkeypatch, caplog, key):
    monkeypatch.setenv("FEED_KEY", "s3cret")
    caplog.set_level(logging.DEBUG)
    with Server(OK) as mirror, Server((302, {"Location": mirror.url}, b"")) as home:
        source = download(home.url, tmp_path, key, None)
    seen_at_home, seen_at_mirror = (
        f"{s.requests[0][0]} {s.requests[0][1]}" for s in (home, mirror)
    )
    assert "s3cret" in seen_at_home
    assert "s3cret" not in seen_at_mirror + repr(source) + caplog.text


def test_a_password_follows_a_redirect_only_to_the_same_server(tmp_path):
    with Server(OK) as other, Server((302, {"Location": other.url}, b"")) as server:
        server.answers.insert(0, (302, {"Location": server.url + "?moved"}, b""))
        download(server.url.replace("//", "//ann:s%40cret@"), tmp_path, None, None)
    sent = [headers["Authorization"] for _, headers in (*server.requests, *other.requests)]
    assert sent == ["Basic YW5uOnNAY3JldA=="] * 2 + [None]


@pytest.fixture
def proxy_at(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    return lambda address: monkeypatch.setenv("ALL_PROXY", address)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_a_password(tmp_path, proxy_at, scheme):
    with Server((407, {}, b"")) as proxy, Server() as server:
        proxy_at(f"http://127.0.0.1:{proxy.server_port}")
        with pytest.raises(InputError, match="the proxy wants a user name and a password"):
            download(server.url.replace("http", scheme), tmp_path, None, None)
    assert (len(proxy.requests), server.requests) == (1, [])


class Socks(Handler):
    """Agrees to connect, and then answers as the server would."""

    def handle(self):
        self.rfile.read(self.rfile.read(2)[1])
        self.wfile.write(b"\x05\x00")
        self.rfile.read(10)
        self.wfile.write(b"\x05\x00\x00\x01" + bytes(6))
        super().handle()


@pytest.mark.parametrize("scheme", ["socks5", "socks"])
def test_a_socks_proxy(tmp_path, proxy_at, scheme):
    with Server(OK) as proxy, Server() as server:
        proxy.RequestHandlerClass = Socks
        proxy_at(f"{scheme}://127.0.0.1:{proxy.server_port}")
        assert download(server.url, tmp_path, None, None).path.read_bytes() == BODY
    with pytest.raises(InputError, match="the proxy could not be reached"):
        download(server.url, tmp_path, None, None)
