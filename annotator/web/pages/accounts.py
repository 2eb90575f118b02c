"""The administrator's list of accounts, and the making of the first one."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug import Response

from annotator.store.accounts import Account
from annotator.store.people import has_accounts
from annotator.team import accounts, logins
from annotator.team.logins import reset_password
from annotator.web.access import Who, needs, visitor
from annotator.web.one_time_secrets import redirect_with_secret, take_secret
from annotator.web.pages.invitations import link_to, new_password
from annotator.web.pages.logins import remember
from annotator.web.services import row_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("accounts", __name__, url_prefix="/accounts")


@blueprint.get("")
@needs(Who.ADMINISTRATOR)
def page() -> str:
    if visitor().account_id is None:
        return render_template("team/first_account.html")
    with services().store.reading() as session:
        return render_template(
            "team/accounts.html",
            accounts=accounts.all_accounts(session),
            tokens=logins.all_tokens(session),
            roles=accounts.roles_by_account(session),
            shown=take_secret(),
        )


@blueprint.post("/first")
@needs(Who.ADMINISTRATOR)
def first() -> Response:
    password = new_password()
    with services().store.writing() as session:
        if has_accounts(session):
            raise InputError("the first account has been made already")
        account = accounts.create_account(session, request.form["name"], password)
    remember(account)
    flash("The work so far is now yours. Invite others from a corpus's Team page.")
    return redirect(url_for("front.page"), 303)


@blueprint.post("")
@needs(Who.ADMINISTRATOR)
def add() -> Response:
    if visitor().account_id is None:
        abort(400, "Make your own account first.")
    with services().store.writing() as session:
        account, secret = logins.add_account(session, request.form["name"], None)
    assert secret
    return _show_link(account, secret)


@blueprint.post("/<int:account_id>/reset")
@needs(Who.ADMINISTRATOR)
def reset(account_id: int) -> Response:
    if account_id == visitor().account_id:
        abort(400, "Change your own password on your account's page.")
    with services().store.writing() as session:
        account = row_or_404(session, Account, account_id, "account")
        secret = reset_password(session, account)
    return _show_link(account, secret)


@blueprint.post("/<int:account_id>/tokens/revoke")
@needs(Who.ADMINISTRATOR)
def revoke_token(account_id: int) -> Response:
    with services().store.writing() as session:
        account = row_or_404(session, Account, account_id, "account")
        logins.revoke_token(session, account, request.form["name"])
    flash(f"The token “{request.form['name']}” of {account.name} no longer works.")
    return redirect(url_for(".page"), 303)


@blueprint.post("/<int:account_id>/<any(activate, deactivate, promote, demote):change>")
@needs(Who.ADMINISTRATOR)
def change(account_id: int, change: str) -> Response:
    with services().store.writing() as session:
        account = row_or_404(session, Account, account_id, "account")
        if change in {"activate", "deactivate"}:
            report = accounts.set_active(session, account, change == "activate")
        else:
            report = accounts.set_administrator(session, account, change == "promote")
    flash(report)
    return redirect(url_for("front.page" if account_id == visitor().account_id else ".page"), 303)


def _show_link(account: Account, secret: str) -> Response:
    label = f"Send this link to {account.name}, who has a week to choose a password there."
    return redirect_with_secret(url_for(".page"), label, link_to(secret))
