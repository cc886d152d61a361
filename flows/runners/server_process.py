"""The process of our own Prefect server. It prints its port, and serves once it reads a byte."""

import os
import socket
import sys
import threading

from flows.runners.children import collect_garbage_seldom, from_parent


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        sys.exit(str(error))


def _serve(port: int, lasting: bool) -> None:
    listener, parent, wanted = _listen(port), from_parent(), threading.Event()
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nobody reads any more from that pipe
    os.environ["PREFECT_UI_ENABLED"] = str(lasting)
    os.environ["PREFECT_UI_API_URL"] = f"http://127.0.0.1:{port}/api"

    def exit_with_parent() -> None:
        while parent.read(1):
            wanted.set()
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    import uvicorn
    from prefect.server.api.server import create_app

    wanted.wait()  # until then it must not touch Prefect's database
    app = create_app(ephemeral=not lasting, final=True)
    config = uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])


if __name__ == "__main__":
    collect_garbage_seldom()
    _serve(int(sys.argv[1]), sys.argv[2] == "lasting")
