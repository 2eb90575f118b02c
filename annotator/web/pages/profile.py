"""A person's own account: their password and their API tokens."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.store.accounts import Account
from annotator.team import logins
from annotator.team.accounts import set_password
from annotator.web.access import Who, needs, visitor
from annotator.web.one_time_secrets import redirect_with_secret, take_secret
from annotator.web.pages.invitations import new_password
from annotator.web.pages.logins import remember
from annotator.web.services import services
from parser_backend.problem import InputError

blueprint = Blueprint("profile", __name__, url_prefix="/account")


@blueprint.get("")
@needs(Who.LOGGED_IN)
def page() -> ResponseReturnValue:
    if visitor().account_id is None:
        return redirect(url_for("accounts.page"))
    with services().store.reading() as session:
        tokens = logins.tokens_of(session, _own(session))
    return render_template("team/profile.html", tokens=tokens, shown=take_secret())


@blueprint.post("/password")
@needs(Who.LOGGED_IN)
def change_password() -> ResponseReturnValue:
    store = services().store
    with store.reading() as session:
        name = _own(session).name
    password = new_password()
    try:
        logins.authenticate(store, name, request.form["current"], request.remote_addr or "")
    except InputError as error:
        error.field = "current"
        raise
    with store.writing() as session:
        set_password(session, account := _own(session), password)
    remember(account)
    flash("Your password is changed. Your other logins and your API tokens have ended.")
    return redirect(url_for(".page"), 303)


@blueprint.post("/tokens")
@needs(Who.LOGGED_IN)
def issue_token() -> ResponseReturnValue:
    with services().store.writing() as session:
        token = logins.issue_token(session, _own(session), request.form["name"])
    return redirect_with_secret(url_for(".page"), "This is your new token.", token)


@blueprint.post("/tokens/revoke")
@needs(Who.LOGGED_IN)
def revoke_token() -> Response:
    with services().store.writing() as session:
        logins.revoke_token(session, _own(session), request.form["name"])
    flash("That token no longer works.")
    return redirect(url_for(".page"), 303)


def _own(session: Session) -> Account:
    account_id = visitor().account_id or abort(400, "This install has no accounts.")
    return session.get_one(Account, account_id)
