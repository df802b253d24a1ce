"""Serving the page, to this computer only."""

import os
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress

from adg_agents.errors import InputError
from experiments.dashboard.live import Menu

LOOPBACK = "127.0.0.1"
SOLARA_SETTINGS = {
    "SOLARA_APP": "experiments.dashboard.app",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_SHOW_BANNER": "false",
}
# Solara imports the page by name, so the menu cannot reach it as an argument.
_served: list[Menu] = []


def served_menu() -> Menu:
    return _served[-1]


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"--port: cannot listen on {port}: {cause}; give another, or 0 for any") from error


def serve(menu: Menu, listener: socket.socket, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C."""
    _served.append(menu)
    # Solara reads its settings as it is imported.
    os.environ.update(SOLARA_SETTINGS)
    # Solara's advice to Mesa's authors, and to those who embed a page, is of no use to our users.
    warnings.filterwarnings("ignore", "(?s).*(rules of hooks|Cookies with samesite)")
    import uvicorn
    from solara.server.starlette import app

    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2))
    with suppress(KeyboardInterrupt):
        announce(f"http://{LOOPBACK}:{listener.getsockname()[1]}")
        server.run([listener])
