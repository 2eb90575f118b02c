"""Guards that hold for every route: no other site may read or write."""

import secrets
from urllib.parse import urlsplit

from flask import Flask, Response, abort, g, request
from flask_login import current_user
from flask_wtf import CSRFProtect

from annotator.address import public_address
from annotator.loopback import is_loopback
from annotator.store.people import has_accounts
from annotator.web.access import bearer_token
from annotator.web.api.failures import is_api_request
from annotator.web.pacing import pace
from annotator.web.proxy import serve_at
from annotator.web.services import services

_POLICY = (
    "default-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:;"
    " object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HALF_A_YEAR = 183 * 24 * 3600


def protect(app: Flask) -> None:
    # A page may stay open for days, and must still be able to save.
    app.config.update(WTF_CSRF_TIME_LIMIT=None, WTF_CSRF_CHECK_DEFAULT=False)
    app.config.update(SESSION_COOKIE_SAMESITE="Lax", SESSION_REFRESH_EACH_REQUEST=False)
    if address := public_address():
        serve_at(app, address)
    app.before_request(_check_host_and_origin)
    pace(app)
    csrf = CSRFProtect(app)
    app.before_request(lambda: csrf.protect() if _could_be_forged() else None)
    app.after_request(_add_headers)
    app.jinja_env.globals["style_nonce"] = _style_nonce


def _check_host_and_origin() -> None:
    if not _is_local():
        with services().store.reading() as session:
            if not has_accounts(session):
                g.visitor = None
                abort(400, "Without accounts, this server answers only to localhost.")
    own = f"{request.scheme}://{request.host}"
    if request.method not in {"GET", "HEAD"} and request.headers.get("Origin", own) != own:
        abort(403, "Another site cannot write here. Behind a proxy, set `ANNOTATOR_URL`.")


def _could_be_forged() -> bool:
    """No browser adds a token by itself, and each marks what a page sends.

    So an unmarked request to the API, with no login to borrow, is a script's own.
    """
    if bearer_token() is not None:
        return False
    marked = any(header in request.headers for header in ("Origin", "Referer", "Sec-Fetch-Site"))
    return marked or not is_api_request() or current_user.is_authenticated


def _is_local() -> bool:
    """Another name for this address would let a foreign site read the pages as its own."""
    names = (urlsplit(f"//{request.host}").hostname, request.remote_addr)
    relayed = any(header in request.headers for header in ("Forwarded", "X-Forwarded-For"))
    return not relayed and all(is_loopback(name or "") for name in names)


def _style_nonce() -> str:
    """The text editor writes its own style sheet."""
    return str(g.setdefault("style_nonce", secrets.token_urlsafe(16)))


def _add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY.format(nonce=_style_nonce())
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    if request.is_secure:
        response.headers["Strict-Transport-Security"] = f"max-age={_HALF_A_YEAR}"
    response.headers.setdefault("Cache-Control", "no-store")
    return response
