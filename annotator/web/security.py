"""Guards that hold for every route: no other site may read or write."""

import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from math import ceil
from threading import BoundedSemaphore, Condition, Lock
from urllib.parse import SplitResult, urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Response, abort, g, request
from flask_login import current_user
from flask_wtf import CSRFProtect
from limits import RateLimitItemPerSecond
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.middleware.proxy_fix import ProxyFix

from annotator.addresses import is_loopback, public_address
from annotator.store.people import DESKTOP, has_accounts
from annotator.web.access import bearer_token, visitor_if_any
from annotator.web.api.failures import is_api_request
from annotator.web.services import services


def _serve_at(app: Flask, address: SplitResult) -> None:
    """Serve the app at its public address behind a proxy, which may strip the prefix.

    Only the visitor's address is taken from the proxy's headers.
    """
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


# Sharing the server: nobody floods it, and pictures wait so that saves need not.


REQUESTS_A_SECOND = 100
"""Ten times what the fastest typist sends."""
BURST = 2000

PICTURES_AT_ONCE = 2
"""Python runs one thread at a time, so more would only slow every other request."""
LONGEST_WAIT_SECONDS = 2
LONGEST_WAIT_FOR_SAVES_SECONDS = 0.1


class SavePriority:
    """Lets saves go first. A picture waits for them, and for the pictures before it."""

    def __init__(self) -> None:
        self._drawing = BoundedSemaphore(PICTURES_AT_ONCE)
        self._saving = 0
        self._change = Condition()

    @contextmanager
    def saving(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        acquired = self._drawing.acquire(timeout=LONGEST_WAIT_SECONDS)
        try:
            with self._change:
                self._change.wait_for(lambda: not self._saving, LONGEST_WAIT_FOR_SAVES_SECONDS)
            yield
        finally:
            if acquired:
                self._drawing.release()

    def _count(self, more: int) -> None:
        with self._change:
            self._saving += more
            self._change.notify_all()


def _limit_requests(app: Flask) -> None:
    limit = RateLimitItemPerSecond(BURST, round(BURST / REQUESTS_A_SECOND))
    limiter, priority = FixedWindowRateLimiter(MemoryStorage()), SavePriority()
    counting = Lock()  # Two threads at once could start MemoryStorage's timer twice.
    waits = {"live.view": priority.drawing, "workbench.save": priority.saving}

    @app.before_request
    def wait_and_count() -> None:
        if turn := waits.get(request.endpoint or ""):
            g.turn = ExitStack()
            g.turn.enter_context(turn())
        if request.endpoint != "static" and (person := visitor_if_any()) is not DESKTOP:
            who = person.account_id if person else request.remote_addr
            with counting:
                allowed = limiter.hit(limit, str(who))
            if not allowed:
                g.window_ends = limiter.get_window_stats(limit, str(who)).reset_time
                abort(429, f"Too many requests: send up to {REQUESTS_A_SECOND} a second.")

    @app.after_request
    def say_when_to_retry(response: Response) -> Response:
        if "window_ends" in g:
            response.headers["Retry-After"] = str(max(1, ceil(g.window_ends - time.time())))
        return response

    @app.teardown_request
    def end_priority(_error: BaseException | None) -> None:
        if turn := g.pop("turn", None):
            turn.close()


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
        _serve_at(app, address)
    app.before_request(_check_host_and_origin)
    _limit_requests(app)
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
    """Whether a request needs a CSRF token.

    No browser adds a bearer token by itself, and each marks what a page sends.

    So an unmarked request to the API, with no login to borrow, is a script's own.
    """
    if bearer_token() is not None:
        return False
    marked = any(header in request.headers for header in ("Origin", "Referer", "Sec-Fetch-Site"))
    return marked or not is_api_request() or current_user.is_authenticated


def _is_local() -> bool:
    """Whether a request is from this machine and names it so, which stops DNS rebinding."""
    names = (urlsplit(f"//{request.host}").hostname, request.remote_addr)
    relayed = any(header in request.headers for header in ("Forwarded", "X-Forwarded-For"))
    return not relayed and all(is_loopback(name or "") for name in names)


def _style_nonce() -> str:
    """Return this response's nonce, with which the text editor adds its style sheet."""
    return str(g.setdefault("style_nonce", secrets.token_urlsafe(16)))


def _add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY.format(nonce=_style_nonce())
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    if request.is_secure:
        response.headers["Strict-Transport-Security"] = f"max-age={_HALF_A_YEAR}"
    response.headers.setdefault("Cache-Control", "no-store")
    return response
