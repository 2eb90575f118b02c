"""`annotator user`"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from annotator.addresses import public_address
from annotator.cli.serve import USUAL_PORT
from annotator.cli.terminal import tell

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from annotator.store.accounts import Account

ROLES = ("viewer", "annotator", "reviewer", "manager")

by_link = click.option(
    "--link", is_flag=True, help="Print a link at which they choose their own password."
)


@click.group()
def user() -> None:
    """Manage accounts. Once there is one, everyone has to log in."""


@user.command()
@click.argument("name")
@click.option("--admin", is_flag=True, help="Make them an administrator, as the first always is.")
@by_link
def add(name: str, admin: bool, link: bool) -> None:
    """Make an account. The password is asked for, or read from standard input."""
    from annotator.team.logins import add_account

    password = None if link else _new_password()
    with _writing() as session:
        account, secret = add_account(session, name, password, admin)
    tell(f"Added {account.name}{', an administrator' if account.administrator else ''}.")
    _print_link(secret)


@user.command("list")
def list_() -> None:
    """Name the accounts, and their roles."""
    from annotator.cli.database import open_session
    from annotator.team.accounts import all_accounts, roles_by_account

    with open_session() as session:
        roles = roles_by_account(session)
        for account in all_accounts(session):
            standing = "administrator" if account.administrator else "member"
            held = ", ".join(f"{role} of {corpus}" for corpus, role in roles[account.author_id])
            click.echo(f"{account.name}\t{standing if account.active else 'deactivated'}\t{held}")


@user.command()
@click.argument("name")
@by_link
def password(name: str, link: bool) -> None:
    """Replace a password, which ends the person's logins and API tokens."""
    from annotator.team.accounts import set_password
    from annotator.team.logins import reset_password

    chosen = None if link else _new_password()
    with _account(name) as (session, account):
        set_password(session, account, chosen)
        secret = reset_password(session, account) if link else None
    tell(f"The old password, the logins and the API tokens of {account.name} have ended.")
    _print_link(secret)


@user.command()
@click.argument("name")
@click.argument("corpus")
@click.argument("role", type=click.Choice([*ROLES, "none"]))
def role(name: str, corpus: str, role: str) -> None:
    """Give someone a role in a corpus."""
    from annotator.corpus.corpora import require_corpus
    from annotator.store.accounts import Role
    from annotator.team.accounts import set_role

    with _account(name) as (session, account):
        given = None if role == "none" else Role(role)
        set_role(session, account, require_corpus(session, corpus), given)
    tell(f"{account.name} is now {f'one of the {role}s of' if given else 'out of'} {corpus}.")


@user.command()
@click.argument("corpus")
@click.option("--role", type=click.Choice(ROLES), default="annotator", show_default=True)
@click.option("--places", default=1, show_default=True, help="How many people it admits.")
def invite(corpus: str, role: str, places: int) -> None:
    """Print a link that admits people to a corpus."""
    from annotator.corpus.corpora import require_corpus
    from annotator.store.accounts import Role
    from annotator.team import logins

    with _writing() as session:
        secret = logins.invite(session, require_corpus(session, corpus), Role(role), places)
    _print_link(secret)


@user.command()
@click.argument("name")
@click.option("--revoke", is_flag=True, help="Make them an ordinary member again.")
def admin(name: str, revoke: bool) -> None:
    """Make someone an administrator."""
    from annotator.team.accounts import set_administrator

    with _account(name) as opened:
        report = set_administrator(*opened, not revoke)
    tell(report)


@user.command()
@click.argument("name")
def deactivate(name: str) -> None:
    """Shut someone out, end their API tokens, and free their unfinished batches."""
    from annotator.team.accounts import set_active

    with _account(name) as opened:
        report = set_active(*opened, False)
    tell(report)


@user.command()
@click.argument("name")
def activate(name: str) -> None:
    """Let someone in again."""
    from annotator.team.accounts import set_active

    with _account(name) as opened:
        report = set_active(*opened, True)
    tell(report)


@user.command()
@click.argument("name")
@click.argument("label")
@click.option("--revoke", is_flag=True, help="End the token with this label.")
def token(name: str, label: str, revoke: bool) -> None:
    """Print a new API token, which acts as this person."""
    from annotator.team.logins import issue_token, revoke_token

    with _account(name) as opened:
        if revoke:
            return revoke_token(*opened, label)
        issued = issue_token(*opened, label)
    return click.echo(issued)


@user.command()
def tokens() -> None:
    """Name everyone's API tokens: the owner, the label, and the day on which it was made."""
    from annotator.cli.database import open_session
    from annotator.team.logins import all_tokens

    with open_session() as session:
        for owner, each in all_tokens(session):
            click.echo(f"{owner}\t{each.name}\t{each.created_at.date()}")


def _new_password() -> str:
    from annotator.team.accounts import hashed

    if sys.stdin.isatty():
        return hashed(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return hashed(sys.stdin.readline().rstrip("\r\n"))


def _print_link(secret: str | None) -> None:
    if secret:
        address = public_address()
        click.echo(
            f"{address.geturl() if address else f'http://127.0.0.1:{USUAL_PORT}'}/join/{secret}"
        )


@contextmanager
def _writing() -> Iterator["Session"]:
    from annotator.cli.database import open_session

    public_address()  # A wrong one must fail before a link is made that cannot be printed.
    with open_session(writes=True) as session:
        yield session


@contextmanager
def _account(name: str) -> Iterator[tuple["Session", "Account"]]:
    from annotator.team.accounts import require_account

    with _writing() as session:
        yield session, require_account(session, name)
