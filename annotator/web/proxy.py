"""Serving behind a proxy, which may end TLS and add a path prefix."""

from collections.abc import Iterable
from urllib.parse import SplitResult
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from werkzeug.middleware.proxy_fix import ProxyFix


def serve_at(app: Flask, address: SplitResult) -> None:
    """Only the visitor's address is taken from the proxy's headers. It may strip the prefix."""
    app.config.update(
        SESSION_COOKIE_SECURE=address.scheme == "https", SESSION_COOKIE_PATH=address.path or "/"
    )
    inner = ProxyFix(app.wsgi_app, x_for=1, x_proto=0)

    def placed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if f"{path}/".startswith(f"{address.path}/"):
            path = path.removeprefix(address.path)
        environ.update(HTTP_HOST=address.netloc, SCRIPT_NAME=address.path, PATH_INFO=path)
        environ["wsgi.url_scheme"] = address.scheme
        return inner(environ, start_response)

    app.wsgi_app = placed  # type: ignore[method-assign]
