"""Who may log in, and their role in each corpus. Secrets are kept only as digests."""

from datetime import datetime
from enum import StrEnum
from typing import Self

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Author, Corpus, Table, by_value, now, owner


class Role(StrEnum):
    """A role in a corpus. Each may do all that those before it may."""

    VIEWER = "viewer"
    ANNOTATOR = "annotator"
    REVIEWER = "reviewer"
    MANAGER = "manager"

    def covers(self, other: Self) -> bool:
        """
        >>> Role.REVIEWER.covers(Role.ANNOTATOR), Role.VIEWER.covers(Role.ANNOTATOR)
        (True, False)
        """
        ranks = list(Role)
        return ranks.index(self) >= ranks.index(other)


class Account(Table):
    """A person's account. A new `stamp` ends all its logins, even one in progress.

    There is no `password` until the person has followed their link.
    """

    __tablename__ = "accounts"

    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"), primary_key=True)
    password: Mapped[str | None]
    stamp: Mapped[str] = mapped_column(unique=True)
    administrator: Mapped[bool] = mapped_column(default=False)
    active: Mapped[bool] = mapped_column(default=True)
    created_at: Mapped[datetime] = mapped_column(default=now)

    author: Mapped[Author] = relationship(lazy="joined", innerjoin=True)

    @property
    def name(self) -> str:
        return self.author.name


class Membership(Table):
    __tablename__ = "memberships"

    author_id: Mapped[int] = mapped_column(owner("accounts.author_id"), primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    role: Mapped[Role] = mapped_column(by_value(Role))

    account: Mapped[Account] = relationship()


class Invitation(Table):
    """A link that admits `places` more people to a corpus, or sets the password of an account."""

    __tablename__ = "invitations"

    id: Mapped[int] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(unique=True)
    corpus_id: Mapped[int | None] = mapped_column(owner("corpora.id"))
    role: Mapped[Role | None] = mapped_column(by_value(Role))
    author_id: Mapped[int | None] = mapped_column(owner("accounts.author_id"))
    places: Mapped[int]
    expires_at: Mapped[datetime]

    corpus: Mapped[Corpus | None] = relationship()
    account: Mapped[Account | None] = relationship()


class ApiToken(Table):
    __tablename__ = "api_tokens"

    id: Mapped[int] = mapped_column(primary_key=True)
    author_id: Mapped[int] = mapped_column(owner("accounts.author_id"), index=True)
    name: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)


class Login(Table):
    """One browser's login. Its cookie holds the secret, and `stamp` is the account's then."""

    __tablename__ = "logins"

    digest: Mapped[str] = mapped_column(primary_key=True)
    stamp: Mapped[str]
    expires_at: Mapped[datetime]


class LoginAttempt(Table):
    """A login that has not succeeded. It is stored so that all web processes count alike."""

    __tablename__ = "login_attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    address: Mapped[str]
    made_at: Mapped[datetime] = mapped_column(default=now, index=True)
