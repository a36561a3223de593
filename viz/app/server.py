"""Serving the app on this machine, with nothing fetched from or sent to any other."""

import errno
import ipaddress
import os
import socket
import warnings
import webbrowser
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

from abm import InputError
from viz.app.launch import Launch

_SETTINGS = {
    "SOLARA_APP": "viz.app.page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_ASSETS_CDN": "offline:",  # An asset that is not installed is an error, and no download.
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_TITLE": "dengue-abm",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_KERNEL_CULL_TIMEOUT": "10m",
}


def serve(launch: Launch, host: str, port: int, *, open_browser: bool) -> None:
    """Serve the app until Ctrl-C."""
    listener = _listen(host, port)
    address, port = listener.getsockname()[:2]
    Launch.current = launch
    os.environ.update(_SETTINGS)
    warnings.filterwarnings("ignore", "Cookies with samesite=none")  # It matters only inside another site's page.
    import uvicorn  # noqa: PLC0415  # An optional library.
    from solara.server.starlette import app  # noqa: PLC0415  # Optional too, and it reads the settings on import.

    bound = ipaddress.ip_address(address)
    url = f"http://{_name_in_a_url(bound)}:{port}"
    print(f"The app is at {url}  (Ctrl-C stops it)", flush=True)
    if open_browser:
        Thread(target=webbrowser.open, args=[url], daemon=True).start()
    guarded = own_pages_only(app, {"localhost", "127.0.0.1", "::1", address} if bound.is_loopback else None)
    # Frames are compressed already.
    config = uvicorn.Config(guarded, log_level="warning", ws_per_message_deflate=False, timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])


def _name_in_a_url(bound: ipaddress.IPv4Address | ipaddress.IPv6Address) -> str:
    if bound.is_unspecified:
        return "127.0.0.1"
    return f"[{bound}]" if bound.version == 6 else str(bound)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port, or --port 0 for any.") from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def own_pages_only(app: Any, names: set[str] | None) -> Any:
    """Refuse what another site's page sends through the user's browser, and host names outside `names`."""

    def is_allowed(host: str) -> bool:
        return names is None or urlsplit(f"//{host}").hostname in names

    async def guarded(scope: dict[str, Any], receive: Any, send: Any) -> None:
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope.get("headers", ())}
        host = headers.get("host", "")
        is_own = headers.get("origin", f"//{host}").partition("//")[2] == host
        if scope["type"] == "lifespan" or (is_own and is_allowed(host)):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403})
            await send({"type": "http.response.body", "body": b"This app answers only its own pages."})

    return guarded
