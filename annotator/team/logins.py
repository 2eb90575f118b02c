"""Passwords, API tokens, and the links that admit people or set a password."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cache
from math import ceil

from sqlalchemy import ColumnElement, Select, bindparam, delete, func, select
from sqlalchemy.orm import Session
from werkzeug.security import check_password_hash, generate_password_hash

from annotator.plurals import count_of
from annotator.store.accounts import (
    Account,
    ApiToken,
    Invitation,
    Login,
    LoginAttempt,
    Membership,
    Role,
)
from annotator.store.engine import Store
from annotator.store.people import has_accounts
from annotator.store.tables import Author, Corpus, now
from annotator.team.accounts import (
    LONGEST_NAME,
    LONGEST_PASSWORD,
    create_account,
    digest_of,
    find_account,
    new_secret,
    set_password,
    set_role,
    tidy_name,
)
from parser_backend.problem import InputError

LOGIN_LIFETIME = timedelta(days=31)
WINDOW = timedelta(minutes=10)
TRIES_AT_A_NAME_FROM_AN_ADDRESS = 5
TRIES_AT_A_NAME = 25
"""More than from one address, so that a stranger cannot easily lock a person out."""
TRIES_FROM_AN_ADDRESS = 100
"""A whole class may share an address."""


class ThrottledError(InputError):
    pass


def authenticate(store: Store, name: str, password: str, address: str) -> Account:
    """Check a name and a password. A wrong name takes as long as a wrong password."""
    key = tidy_name(name).lower()[: LONGEST_NAME + 1]
    # It is counted before it is checked, so that many at once cannot all get through.
    with store.writing() as session:
        _throttle(session, key, address)
        session.add(LoginAttempt(name=key, address=address))
        account = find_account(session, name)
    known = account.password if account else None
    matches = check_password_hash(known or _decoy(), password[: LONGEST_PASSWORD + 1])
    if not (account and known and matches):
        raise InputError("the name or the password is wrong")
    with store.writing() as session:
        session.execute(delete(LoginAttempt).filter_by(name=key, address=address))
    if not account.active:
        raise InputError("this account has been deactivated: ask an administrator")
    return account


def begin_login(session: Session, account: Account) -> str:
    """Record a login, and return the secret for the browser's cookie."""
    session.execute(delete(Login).where(Login.expires_at <= now()))
    secret = new_secret()
    session.add(
        Login(digest=digest_of(secret), stamp=account.stamp, expires_at=now() + LOGIN_LIFETIME)
    )
    return secret


def end_login(session: Session, secret: str) -> None:
    session.execute(delete(Login).filter_by(digest=digest_of(secret)))


def issue_token(session: Session, account: Account, name: str) -> str:
    if not account.active:
        raise InputError(f"{account.name} is deactivated: activate the account first")
    if not 0 < len(name := tidy_name(name)) <= LONGEST_NAME:
        raise InputError(f"a token needs a name of 1 to {LONGEST_NAME} characters")
    if session.scalar(select(ApiToken).filter_by(author_id=account.author_id, name=name)):
        raise InputError(f"{account.name} already has a token called `{name}`")
    token = f"sba_{new_secret()}"
    session.add(ApiToken(author_id=account.author_id, name=name, digest=digest_of(token)))
    return token


def tokens_of(session: Session, account: Account) -> list[ApiToken]:
    own = select(ApiToken).filter_by(author_id=account.author_id)
    return list(session.scalars(own.order_by(ApiToken.id)))


def all_tokens(session: Session) -> list[tuple[str, ApiToken]]:
    """List all API tokens, each with its owner's name."""
    owned = select(Author.name, ApiToken).join(Author, Author.id == ApiToken.author_id)
    return list(session.execute(owned.order_by(func.lower(Author.name), ApiToken.id)))


def revoke_token(session: Session, account: Account, name: str) -> None:
    token = session.scalar(select(ApiToken).filter_by(author_id=account.author_id, name=name))
    if token is None:
        raise InputError(f"{account.name} has no token called `{name}`")
    session.delete(token)


def account_with_token(session: Session, token: str) -> Account | None:
    holder = select(Account).join(ApiToken).where(ApiToken.digest == digest_of(token))
    return session.scalar(holder.where(Account.active))


def account_with_login(session: Session, secret: str) -> Account | None:
    return session.scalar(_logged_in(), {"digest": digest_of(secret), "now": now()})


@cache
def _logged_in() -> Select[Account]:
    """Every request runs this, and building it takes longer than running it."""
    holder = select(Account).join(Login, Login.stamp == Account.stamp).where(Account.active)
    return holder.where(Login.digest == bindparam("digest"), Login.expires_at > bindparam("now"))


def _throttle(session: Session, name: str, address: str) -> None:
    # On PostgreSQL, attempts take turns by this lock, so that each counts those before it.
    session.execute(
        select(Account.author_id)
        .order_by(Account.author_id)
        .limit(1)
        .with_for_update(key_share=True)
    )
    session.execute(delete(LoginAttempt).where(LoginAttempt.made_at < now() - WINDOW))
    at_name, from_address = LoginAttempt.name == name, LoginAttempt.address == address
    limits: list[tuple[ColumnElement[bool], int]] = [
        (at_name & from_address, TRIES_AT_A_NAME_FROM_AN_ADDRESS),
        (at_name, TRIES_AT_A_NAME),
        (from_address, TRIES_FROM_AN_ADDRESS),
    ]
    for counted, most in limits:
        times = select(LoginAttempt.made_at).where(counted).order_by(LoginAttempt.made_at.desc())
        if oldest := session.scalar(times.offset(most - 1).limit(1)):
            minutes = ceil((oldest + WINDOW - now()) / timedelta(minutes=1))
            raise ThrottledError(f"too many wrong tries: wait {count_of(minutes, 'minute')}")


@cache
def _decoy() -> str:
    return generate_password_hash(new_secret())


# Links that admit people to a corpus, and links that set a password.


LINK_LIFETIME = timedelta(days=7)
MOST_PLACES = 1000


def invite(session: Session, corpus: Corpus, role: Role, places: int = 1) -> str:
    """Make a link that admits people to a corpus, and return its secret."""
    if not has_accounts(session):
        raise InputError("there are no accounts yet: make your own first")
    if not 0 < places <= MOST_PLACES:
        raise InputError(f"a link admits 1 to {MOST_PLACES:,} people", field="places")
    return _issue(session, Invitation(corpus_id=corpus.id, role=role, places=places))


def reset_password(session: Session, account: Account) -> str:
    """End the old password at once, and return the secret of a link that sets a new one."""
    set_password(session, account, None)
    return _issue(session, Invitation(author_id=account.author_id, places=1))


def add_account(
    session: Session, name: str, password_hash: str | None, administrator: bool = False
) -> tuple[Account, str | None]:
    """Make an account. Without a password, also return the secret of a link that sets one."""
    account = create_account(session, name, password_hash, administrator)
    return account, None if password_hash else reset_password(session, account)


def withdraw_invitation(session: Session, corpus_id: int, invitation_id: int) -> None:
    session.execute(delete(Invitation).filter_by(id=invitation_id, corpus_id=corpus_id))


def accept_invitation(
    session: Session,
    invitation: Invitation,
    *,
    account_id: int | None,
    name: str,
    password_hash: str | None,
) -> Account:
    """Follow a link: set its owner's password, or admit the given account, or else a new one."""
    if account := invitation.account:
        set_password(session, account, password_hash)
    elif account_id:
        account = session.get_one(Account, account_id)
    else:
        account = create_account(session, name, password_hash)
    admit(session, invitation, account)
    return account


def open_invitations(session: Session, corpus: Corpus) -> Sequence[Invitation]:
    usable = select(Invitation).where(Invitation.places > 0, Invitation.expires_at > now())
    return session.scalars(usable.filter_by(corpus_id=corpus.id).order_by(Invitation.id)).all()


def find_invitation(session: Session, secret: str, *, hold: bool = False) -> Invitation | None:
    """Find a usable link. `hold` locks it, so nobody else takes its last place."""
    usable = select(Invitation).where(Invitation.places > 0, Invitation.expires_at > now())
    usable = usable.filter_by(digest=digest_of(secret))
    usable = usable.where(~Invitation.corpus.has(Corpus.binned_at.is_not(None)))
    return session.scalar(usable.with_for_update() if hold else usable)


def admit(session: Session, invitation: Invitation, account: Account) -> None:
    """Give an account the link's role. Someone with as high a role keeps it, and uses no place."""
    if invitation.corpus is None or invitation.role is None:
        return
    member = session.get(Membership, (account.author_id, invitation.corpus_id))
    if member is None or not member.role.covers(invitation.role):
        set_role(session, account, invitation.corpus, invitation.role)
        invitation.places -= 1


def _issue(session: Session, invitation: Invitation) -> str:
    secret = new_secret()
    invitation.digest, invitation.expires_at = digest_of(secret), now() + LINK_LIFETIME
    session.add(invitation)
    return secret
