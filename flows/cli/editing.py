"""The command that opens the editor."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from flows.cli.paths import UserPath
from flows.cli.terminal import say

Port = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))]


def edit(*, out: UserPath = Path("out"), port: Port = 0, no_browser: bool = False) -> None:
    """Edit the current plan in a browser, until stopped. Drafts are kept as you go.

    Args:
        out: The folder of results. Default: out.
        port: On 127.0.0.1. Default: any free one.
        no_browser: Only print the address.
    """
    import threading
    import webbrowser

    from flows.editor.server import serve_editor

    def announce(address: str) -> None:
        say(f"Editor: {address}\nPress Ctrl-C to stop. Your drafts are kept.")
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve_editor(out, port, announce)
