"""Logging in and out."""

from flask import Blueprint, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user, logout_user
from werkzeug import Response

from annotator.store.accounts import Account
from annotator.store.people import Person
from annotator.team.logins import ThrottledError, authenticate, begin_login, end_login
from annotator.web.access import LoggedIn, Who, needs, visitor_if_any
from annotator.web.one_time_secrets import forget_secret
from annotator.web.services import services
from parser_backend.problem import InputError

blueprint = Blueprint("logins", __name__)


@blueprint.get("/login")
@needs(Who.ANYONE)
def page() -> ResponseReturnValue:
    return redirect(_onward()) if visitor_if_any() else render_template("team/login.html")


@blueprint.post("/login")
@needs(Who.ANYONE)
def log_in() -> ResponseReturnValue:
    name, password = request.form["name"], request.form["password"]
    try:
        account = authenticate(services().store, name, password, request.remote_addr or "")
    except InputError as error:
        status = 429 if isinstance(error, ThrottledError) else 400
        return render_template("team/login.html", refusal=str(error)), status
    remember(account)
    return redirect(_onward(), 303)


@blueprint.post("/logout")
@needs(Who.LOGGED_IN)
def log_out() -> Response:
    _forget()
    return redirect(url_for(".page"), 303)


def remember(account: Account) -> None:
    """Log this browser in."""
    _forget()
    with services().store.writing() as transaction:
        secret = begin_login(transaction, account)
    session.permanent = True
    login_user(LoggedIn(secret, Person(account.name)))


def _forget() -> None:
    """Log this browser out, on the server too, so that a copy of the cookie is useless."""
    if current_user.is_authenticated:
        with services().store.writing() as transaction:
            end_login(transaction, current_user.id)
    logout_user()
    forget_secret()


def _onward() -> str:
    """Return where to go after a login, which must be a page of this site."""
    path = request.args.get("next", "")
    local = path.startswith("/") and not path.startswith("//") and "\\" not in path
    return request.script_root + path if local and path.isprintable() else url_for("front.page")
