"""Guards that hold for every route: only this machine's pages may read or write."""

import secrets
from urllib.parse import urlsplit

from flask import Flask, Response, abort, g, request
from flask_wtf import CSRFProtect

from annotator.loopback import is_loopback
from annotator.web.access import bearer_token

_POLICY = (
    "default-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:;"
    " object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def protect(app: Flask) -> None:
    # A page may stay open for days, and must still be able to save.
    app.config.update(WTF_CSRF_TIME_LIMIT=None, SESSION_COOKIE_SAMESITE="Lax")
    app.before_request(_check_host_and_origin)
    app.config.update(WTF_CSRF_CHECK_DEFAULT=False)
    csrf = CSRFProtect(app)
    # No browser adds a token by itself, so another site cannot borrow one.
    app.before_request(lambda: csrf.protect() if bearer_token() is None else None)
    app.after_request(_add_headers)
    app.jinja_env.globals["style_nonce"] = _style_nonce


def _check_host_and_origin() -> None:
    """Another name for this address would let a foreign site read the pages as its own."""
    if not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
        abort(400, "This server answers only to localhost.")
    own = f"{request.scheme}://{request.host}"
    if request.method not in {"GET", "HEAD"} and request.headers.get("Origin", own) != own:
        abort(403, "Another site cannot write here.")


def _style_nonce() -> str:
    """The text editor writes its own style sheet."""
    return str(g.setdefault("style_nonce", secrets.token_urlsafe(16)))


def _add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY.format(nonce=_style_nonce())
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers.setdefault("Cache-Control", "no-store")
    return response
