"""Errors as a page for people, and as JSON for the pages' scripts and the API."""

from flask import Flask, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import OperationalError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, Unauthorized

from annotator.store.confirmation import UnconfirmedError
from annotator.store.engine import describe_trouble, lacks_room
from annotator.store.people import NotAllowedError
from annotator.web.api.failures import failure, is_api_request
from annotator.web.navigation import without_flags
from annotator.web.refused_forms import CAME_FROM, page_of_form
from parser_backend.problem import InputError


def explain(app: Flask) -> None:
    @app.errorhandler(InputError)
    def bad_input(error: InputError) -> ResponseReturnValue:
        if isinstance(error, UnconfirmedError):
            return _ask(error)
        return _answer(error, str(error), 403 if isinstance(error, NotAllowedError) else 400)

    @app.errorhandler(CSRFError)
    def foreign_request(error: CSRFError) -> ResponseReturnValue:
        return _answer(
            error, "This request did not come from a current page. Reload and try again.", 403
        )

    @app.errorhandler(RequestEntityTooLarge)
    def too_large(error: RequestEntityTooLarge) -> ResponseReturnValue:
        whole, field = request.max_content_length or 0, request.max_form_memory_size or 0
        limit = f"This is too large: a request may hold up to {whole // 2**20} MB"
        if field < whole:
            limit += f", and pasted text {field // 2**20} MB. `annotator import` takes larger files"
        return _answer(error, f"{limit}.", 413)

    @app.errorhandler(OperationalError)
    def database_trouble(error: OperationalError) -> ResponseReturnValue:
        return _answer(error, describe_trouble(error), 503)

    @app.errorhandler(OSError)
    def full_disk(error: OSError) -> ResponseReturnValue:
        if not lacks_room(error):
            raise error
        return _answer(error, describe_trouble(error), 503)

    @app.errorhandler(Unauthorized)
    def stranger(error: Unauthorized) -> ResponseReturnValue:
        if request.method == "GET" and _wants_page() and not is_api_request():
            wanted = request.full_path.removesuffix("?")
            return redirect(url_for("logins.page", next=None if wanted == "/" else wanted))
        return other(error)

    @app.errorhandler(HTTPException)
    def other(error: HTTPException) -> ResponseReturnValue:
        return _answer(error, error.description or error.name, error.code or 500)


def _wants_page() -> bool:
    """Whether the client accepts HTML. `best` would give Chromium's signed exchange type."""
    return "text/html" in request.accept_mimetypes.values()


def _ask(question: UnconfirmedError) -> ResponseReturnValue:
    """Answer with a question: a page that resends the form, or JSON for a script to ask."""
    if is_api_request():
        return failure(409, f"{question} Send `confirmed` as true to go on.", question)
    if not _wants_page():
        return {"error": str(question), "confirm": True}, 409
    action = request.script_root + request.full_path
    fields = [*request.form.items(multi=True), (CAME_FROM, request.referrer or "")]
    return render_template(
        "confirm.html", question=str(question), action=action, fields=fields
    ), 409


def _answer(cause: Exception, message: str, status: int) -> ResponseReturnValue:
    if is_api_request():
        return failure(status, message, cause)
    field = cause.field if isinstance(cause, InputError) else None
    if not _wants_page():
        return {"error": without_flags(message), **({"field": field} if field else {})}, status
    is_mistake = request.method == "POST" and status == 400
    if is_mistake and (page := page_of_form(message, field)):
        return page, status
    return render_template("error.html", message=message, status=status), status
