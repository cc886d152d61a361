"""The editor's server. It answers only the page that it served, on this machine."""

import json
import secrets
import socket
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request as HttpRequest
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from connectors.outputs.report.messages import translated
from connectors.outputs.report.rendering import render
from connectors.outputs.report.words import Language, language_of
from connectors.store.folder import Store
from crewsched import InputError
from flows.editor.jobs import told
from flows.editor.office import Office
from flows.editor.requests import Request

HOST = "127.0.0.1"
_HERE = Path(__file__).parent
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; img-src data:; "
    "style-src 'unsafe-inline'; connect-src 'self'; frame-ancestors 'none'",
}


def serve_editor(out: Path, port: int, announce: Callable[[str], None]) -> None:
    """Until it is interrupted. `announce` gets the address, once that answers."""
    store = Store(out)
    store.published_runs()
    store.check_usable()
    language, token = language_of(out), secrets.token_urlsafe(18)
    with _the_only_editor(out), _listening(port) as listener:
        office, port = Office(out, language), listener.getsockname()[1]
        office.answer(Request(action="state"))
        app = _app(office, language, {f"{HOST}:{port}", f"localhost:{port}"}, token)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        announce(f"http://{HOST}:{port}/?token={token}")
        try:
            uvicorn.Server(config).run([listener])
        finally:
            office.close()


def _app(office: Office, language: Language, hosts: set[str], token: str) -> Starlette:
    say = tomllib.loads((_HERE / "languages" / f"{language}.toml").read_text("utf-8"))
    page = render("editor.html", language, {"say": say}, _HERE / "assets")

    def is_ours(request: HttpRequest) -> bool:
        """Another site may send a request here, or point its own name at this address."""
        host, given = request.headers.get("host"), request.query_params.get("token", "")
        is_same_origin = request.headers.get("origin") in (None, f"http://{host}")
        has_token = secrets.compare_digest(given.encode(), token.encode())
        return host in hosts and is_same_origin and has_token

    def answer(body: bytes) -> tuple[int, object]:
        try:
            return 200, office.answer(Request.model_validate_json(body))
        except ValidationError as error:
            return 400, {"error": error.errors()[0]["msg"]}
        except Exception as error:  # the page must hear of it, whatever it is
            return 500, {"error": translated(told(error), language)}

    async def respond(request: HttpRequest) -> Response:
        if not is_ours(request):
            return PlainTextResponse(say["forbidden"], 403, _HEADERS)
        if request.method != "POST":
            return HTMLResponse(page, headers=_HEADERS)
        status, data = await run_in_threadpool(answer, await request.body())
        text = json.dumps(data, separators=(",", ":"))
        return Response(text, status, _HEADERS, "application/json")

    return Starlette(routes=[Route("/", respond, methods=["GET", "POST"])])


@contextmanager
def _the_only_editor(out: Path) -> Iterator[None]:
    (out / "edits").mkdir(exist_ok=True)
    try:
        held = FileLock(out / "edits" / ".lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{out} is open in another editor. Use its address, or stop it.") from None
    with held:
        yield


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise InputError(f"Port {port} cannot be used: {cause}. Choose another --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
