"""A form that is refused goes back to the page that it came from, with what was typed."""

from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from flask import current_app, g, request
from werkzeug.exceptions import HTTPException
from werkzeug.wsgi import get_current_url

from parser_backend.problem import InputError

CAME_FROM = "came_from"
"""The field in which a question passes on the address of the form's own page."""

_NEVER_SENT_BACK = frozenset({"csrf_token", "password", "again", "current", "key", CAME_FROM})


@dataclass(frozen=True)
class RefusedForm:
    """What `static/src/form-errors.ts` needs to put the message beside its field."""

    message: str
    page: str
    action: str
    field: str | None
    values: dict[str, list[str]]


def page_of_form(message: str, field: str | None) -> str | None:
    """Draw the page that sent this form again, under its own access rule. None if there is none."""
    origin = urlsplit(request.form.get(CAME_FROM) or request.referrer or "")
    root = request.script_root
    if origin.netloc != request.host or not origin.path.startswith(f"{root}/"):
        return None
    environ = request.environ | {
        "REQUEST_METHOD": "GET",
        "PATH_INFO": unquote(origin.path.removeprefix(root), encoding="latin-1"),
        "QUERY_STRING": origin.query,
        "CONTENT_LENGTH": "0",
    }
    typed = {name: sent for name, sent in request.form.lists() if name not in _NEVER_SENT_BACK}
    action = urlsplit(request.base_url).path
    g.refused_form = RefusedForm(message, get_current_url(environ), action, field, typed)
    try:
        with current_app.request_context(environ):
            page = current_app.preprocess_request() or current_app.dispatch_request()
    except (HTTPException, InputError):
        page = None
    finally:
        del g.refused_form
    return page if isinstance(page, str) else None
