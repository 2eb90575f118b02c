"""Following a link: into a corpus, or to a new password."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.store.accounts import Invitation
from annotator.team.accounts import hashed
from annotator.team.logins import accept_invitation, find_invitation
from annotator.web.access import Who, needs, visitor_if_any
from annotator.web.pages.logins import remember
from annotator.web.services import services
from parser_backend.problem import InputError

blueprint = Blueprint("joining", __name__, url_prefix="/join/<secret>")


def link_to(secret: str) -> str:
    return url_for("joining.page", secret=secret, _external=True)


def new_password() -> str:
    """The hash of the one that the form gives twice."""
    if request.form["password"] != request.form["again"]:
        raise InputError("the two passwords differ", field="again")
    return hashed(request.form["password"])


@blueprint.get("")
@needs(Who.ANYONE)
def page(secret: str) -> str:
    with services().store.reading() as session:
        invitation = _invitation(session, secret)
        return render_template("team/join.html", invitation=invitation)


@blueprint.post("")
@needs(Who.ANYONE)
def accept(secret: str) -> Response:
    person = visitor_if_any()
    with services().store.reading() as session:
        to_a_corpus = _invitation(session, secret).corpus is not None
    as_oneself = person.account_id if person and to_a_corpus else None
    password = None if as_oneself else new_password()
    with services().store.writing() as session:
        invitation = _invitation(session, secret, hold=True)
        name = request.form.get("name", "")
        account = accept_invitation(
            session, invitation, account_id=as_oneself, name=name, password_hash=password
        )
    remember(account)
    flash(f"Welcome, {account.name}. Any work that is meant for you appears on this page.")
    return redirect(url_for("front.page"), 303)


def _invitation(session: Session, secret: str, *, hold: bool = False) -> Invitation:
    found = find_invitation(session, secret, hold=hold)
    if found is None or (found.account and not found.account.active):
        abort(404, "There is no such link, or it has expired or been used. Ask for a new one.")
    return found
