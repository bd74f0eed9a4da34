"""Keep pages in the user's browser away from the local Prefect server."""

from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

_Message = MutableMapping[str, Any]
_Receive = Callable[[], Awaitable[_Message]]
_Send = Callable[[_Message], Awaitable[None]]
_App = Callable[[_Message, _Receive, _Send], Awaitable[None]]

LOOPBACK_NAMES = ("127.0.0.1", "localhost")

_HTTP_PORT, _FORBIDDEN = 80, 403
_REFUSAL = b"This server answers only at 127.0.0.1 or localhost, and only to its own pages.\n"


def refusing_other_sites(app: _App, port: int) -> _App:
    """Wrap an ASGI app, so that it never sees a request for another host or from another origin.

    CORS would not do: it covers neither WebSockets nor a name that has been rebound to loopback.
    """
    ending = "" if port == _HTTP_PORT else f":{port}"
    hosts = {f"{name}{ending}".encode() for name in LOOPBACK_NAMES}
    origins = {b"http://" + host for host in hosts}

    def is_our_own(scope: _Message) -> bool:
        headers = {name: value.lower() for name, value in scope["headers"]}
        origin = headers.get(b"origin")
        return headers.get(b"host") in hosts and (origin is None or origin in origins)

    async def guarded(scope: _Message, receive: _Receive, send: _Send) -> None:
        if scope["type"] == "lifespan" or is_our_own(scope):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            headers = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": _FORBIDDEN, "headers": headers})
            await send({"type": "http.response.body", "body": _REFUSAL})

    return guarded
