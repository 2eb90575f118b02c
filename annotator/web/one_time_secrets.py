"""A new link or token, on its way from the form that made it to the page that shows it once.

That form ends in a redirect, so that reloading the page does not make another.
"""

from flask import redirect, request, session
from werkzeug import Response

_KEY = "secret"


def redirect_with_secret(url: str, label: str, secret: str) -> Response:
    session[_KEY] = {"url": url, "label": label, "secret": secret}
    return redirect(url, 303)


def take_secret() -> dict[str, str] | None:
    """The `label` and the `secret`, if one waits for this page."""
    waits = session.get(_KEY, {}).get("url") == request.script_root + request.path
    return dict(session.pop(_KEY)) if waits else None


def forget_secret() -> None:
    session.pop(_KEY, None)
