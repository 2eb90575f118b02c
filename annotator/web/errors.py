"""Errors as a page for people, and as JSON for the pages' scripts."""

from flask import Flask, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import OperationalError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, Unauthorized

from parser_backend.problem import InputError


def explain(app: Flask) -> None:
    @app.errorhandler(InputError)
    def bad_input(error: InputError) -> ResponseReturnValue:
        return _answer(str(error), 400)

    @app.errorhandler(CSRFError)
    def foreign_request(_error: CSRFError) -> ResponseReturnValue:
        return _answer("This request did not come from a current page. Reload and try again.", 403)

    @app.errorhandler(RequestEntityTooLarge)
    def too_large(_error: RequestEntityTooLarge) -> ResponseReturnValue:
        return _answer("This is too large for the browser: use `annotator import` instead.", 413)

    @app.errorhandler(OperationalError)
    def database_trouble(error: OperationalError) -> ResponseReturnValue:
        return _answer(f"The database refused, and nothing was changed: {error.orig}", 503)

    @app.errorhandler(Unauthorized)
    def stranger(error: Unauthorized) -> ResponseReturnValue:
        if request.method == "GET" and request.accept_mimetypes.best == "text/html":
            wanted = request.full_path.removesuffix("?")
            return redirect(url_for("logins.page", next=None if wanted == "/" else wanted))
        return other(error)

    @app.errorhandler(HTTPException)
    def other(error: HTTPException) -> ResponseReturnValue:
        return _answer(error.description or error.name, error.code or 500)


def _answer(message: str, status: int) -> ResponseReturnValue:
    if request.accept_mimetypes.best != "text/html":
        return {"error": message}, status
    return render_template("error.html", message=message, status=status), status
