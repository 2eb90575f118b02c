"""A corpus's people, their roles, and the links that invite more."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug import Response

from annotator.store.accounts import Role
from annotator.team import accounts, logins
from annotator.web.access import needs, visitor
from annotator.web.one_time_secrets import redirect_with_secret, take_secret
from annotator.web.pages.invitations import link_to
from annotator.web.requests import entered_number
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import unknown_name

blueprint = Blueprint("members", __name__, url_prefix="/corpora/<int:corpus_id>/people")


@blueprint.get("")
@needs(Role.MANAGER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        members = accounts.members_of(session, corpus)
        inside = {member.author_id for member in members}
        others = [
            a for a in accounts.all_accounts(session) if a.author_id not in inside and a.active
        ]
        return render_template(
            "team/members.html",
            corpus=corpus,
            members=members,
            administrators=[account for account in others if account.administrator],
            outsiders=[account for account in others if not account.administrator],
            invitations=logins.open_invitations(session, corpus),
            roles=list(Role),
            most_places=logins.MOST_PLACES,
            shown=take_secret(),
        )


@blueprint.post("")
@needs(Role.MANAGER)
def set_role(corpus_id: int) -> Response:
    role = None if "remove" in request.form else _entered_role()
    with services().store.writing() as session:
        account = accounts.require_account(session, request.form["name"])
        if account.author_id == visitor().account_id and not account.administrator:
            abort(400, "Ask another manager to change your own role.")
        accounts.set_role(session, account, corpus_or_404(session, corpus_id), role)
    flash(f"{account.name} is now {f'one of the {role}s' if role else 'out. Their work stays'}.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.post("/invitations")
@needs(Role.MANAGER)
def invite(corpus_id: int) -> Response:
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        secret = logins.invite(session, corpus, _entered_role(), entered_number("places"))
    label = "Send this link to those whom you invite. It works for a week."
    return redirect_with_secret(url_for(".page", corpus_id=corpus_id), label, link_to(secret))


@blueprint.post("/invitations/withdraw")
@needs(Role.MANAGER)
def withdraw(corpus_id: int) -> Response:
    with services().store.writing() as session:
        logins.withdraw_invitation(session, corpus_id, entered_number("id"))
    flash("That link no longer works.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


def _entered_role() -> Role:
    try:
        return Role(request.form["role"])
    except ValueError:
        raise unknown_name("role", request.form["role"], Role) from None
