"""Making and changing accounts, and their roles."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from hashlib import sha256
from secrets import token_urlsafe

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session
from werkzeug.security import generate_password_hash

from annotator.store.accounts import Account, ApiToken, Invitation, Membership, Role
from annotator.store.authors import DESKTOP_USER, SOURCE_NAMES, find_author, free_name
from annotator.store.batches import Batch
from annotator.store.people import has_accounts
from annotator.store.tables import Author, AuthorKind, Corpus
from parser_backend.problem import InputError, unknown_name


def new_secret() -> str:
    return token_urlsafe(32)


def digest_of(secret: str) -> str:
    """Hash a secret. A fast hash is enough, since 256 random bits cannot be guessed."""
    return sha256(secret.encode(errors="replace")).hexdigest()


LONGEST_NAME = 60
SHORTEST_PASSWORD = 10
LONGEST_PASSWORD = 200


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("\0", "").split())


def find_account(session: Session, name: str) -> Account | None:
    alike = func.lower(Author.name) == func.lower(tidy_name(name))
    return session.scalar(select(Account).join(Author).where(alike))


def all_accounts(session: Session) -> list[Account]:
    return sorted(session.scalars(select(Account)), key=lambda account: account.name.casefold())


def require_account(session: Session, name: str) -> Account:
    if account := find_account(session, name):
        return account
    if known := all_accounts(session):
        raise unknown_name("account", name, [account.name for account in known])
    raise InputError("there are no accounts yet: make one with `annotator user add`")


def hashed(password: str) -> str:
    """Check and hash a password. That is slow by design, so do it before a transaction."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"a password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters",
            field="password",
        )
    return generate_password_hash(password)


def create_account(
    session: Session, name: str, password_hash: str | None, administrator: bool = False
) -> Account:
    """Make an account. The first is an administrator, and takes over the work done so far."""
    name, first = tidy_name(name), not has_accounts(session)
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise InputError(f"a name needs 1 to {LONGEST_NAME} printable characters", field="name")
    if name.lower() in SOURCE_NAMES:
        raise InputError(f"`{name}` already names a source of exports: choose another name")
    if find_account(session, name):
        raise InputError(f"there is already an account called `{name}`")
    author = find_author(session, DESKTOP_USER, AuthorKind.PERSON) if first else None
    if find_author(session, name, AuthorKind.PERSON) not in {None, author}:
        raise InputError(f"`{name}` is already the author of work here: choose another name")
    free_name(session, name)
    author = author or Author(kind=AuthorKind.PERSON)
    author.name = name
    account = Account(
        author=author,
        password=password_hash,
        stamp=new_secret(),
        administrator=administrator or first,
    )
    session.add(account)
    session.flush()
    return account


def set_password(session: Session, account: Account, password_hash: str | None) -> None:
    """Set a password, which ends the person's logins, API tokens and password links."""
    account.password = password_hash
    _end_access(session, account)


def set_active(session: Session, account: Account, active: bool) -> str:
    """Activate or deactivate an account, and return a report."""
    if active:
        account.active = True
        return f"{account.name} can log in again."
    _keep_an_administrator(session, without=account)
    _free_batches(session, account)
    _end_access(session, account)
    account.active = False
    return (
        f"{account.name} is deactivated. Their logins and API tokens have ended,"
        " their unfinished batches are free, and their work stays."
    )


def set_administrator(session: Session, account: Account, administrator: bool) -> str:
    """Give or take an administrator's rights, and return a report."""
    if not administrator:
        _keep_an_administrator(session, without=account)
    account.administrator = administrator
    return f"{account.name} is {'now' if administrator else 'no longer'} an administrator."


def set_role(session: Session, account: Account, corpus: Corpus, role: Role | None) -> None:
    """Give someone a role in a corpus. None takes them out of it, and their work stays."""
    session.execute(delete(Membership).filter_by(author_id=account.author_id, corpus_id=corpus.id))
    if role:
        session.add(Membership(author_id=account.author_id, corpus_id=corpus.id, role=role))
    if not account.administrator and not (role and role.covers(Role.ANNOTATOR)):
        _free_batches(session, account, corpus)


def members_of(session: Session, corpus: Corpus) -> Sequence[Membership]:
    members = session.scalars(select(Membership).filter_by(corpus_id=corpus.id))
    return sorted(members, key=lambda member: member.account.name.casefold())


def roles_by_account(session: Session) -> defaultdict[int, list[tuple[str, Role]]]:
    """List each account's roles, with the names of their corpora."""
    held = select(Membership.author_id, Corpus.name, Membership.role).join(Corpus)
    roles = defaultdict(list)
    for author_id, corpus, role in session.execute(
        held.filter_by(binned_at=None).order_by(Corpus.name)
    ):
        roles[author_id].append((corpus, role))
    return roles


def annotators_of(session: Session, corpus: Corpus) -> list[Account]:
    """List the accounts that could hold a batch of the corpus."""
    able = {m.author_id for m in members_of(session, corpus) if m.role.covers(Role.ANNOTATOR)}
    return [
        account
        for account in all_accounts(session)
        if account.active and (account.administrator or account.author_id in able)
    ]


def annotator_named(session: Session, corpus: Corpus, name: str) -> Account:
    able = {account.name: account for account in annotators_of(session, corpus)}
    if name not in able:
        raise unknown_name("annotator", name, able)
    return able[name]


def _end_access(session: Session, account: Account) -> None:
    account.stamp = new_secret()
    session.execute(delete(ApiToken).filter_by(author_id=account.author_id))
    session.execute(delete(Invitation).filter_by(author_id=account.author_id))


def _keep_an_administrator(session: Session, without: Account) -> None:
    serving = select(Account.author_id).where(Account.administrator, Account.active)
    if session.scalars(serving.with_for_update()).all() == [without.author_id]:
        raise InputError(f"{without.name} is the only administrator: name another first")


def _free_batches(session: Session, account: Account, corpus: Corpus | None = None) -> None:
    held = update(Batch).filter_by(holder_id=account.author_id, finished_at=None)
    session.execute(
        (held.filter_by(corpus_id=corpus.id) if corpus else held).values(holder_id=None)
    )
