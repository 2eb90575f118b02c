"""The person at work, and what they may do."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import bindparam, exists, select
from sqlalchemy.orm import Session

from annotator.store.accounts import Account, Membership, Role
from annotator.store.authors import DESKTOP_USER, ensure_author, find_author
from annotator.store.batches import Batch
from annotator.store.tables import AuthorKind, Corpus
from annotator.store.translations import projected_from
from parser_backend.problem import InputError


class NotAllowedError(InputError):
    """The person's role does not allow this. Pages and the API answer with 403."""


@dataclass(frozen=True)
class Person:
    """Who is at work, with their rights.

    `roles` are by corpus id. An administrator manages every corpus.

    In the corpora of `blind_in`, they may see only their own batches and their own work.
    That includes those of `blind_by_source`, whose predictions are projected from such a corpus.
    Those of `owes_course_in` are closed to them until they have passed the required courses.
    """

    name: str
    account_id: int | None = None
    administrator: bool = False
    roles: Mapping[int, Role] = field(default_factory=dict)
    blind_in: frozenset[int] = frozenset()
    owes_course_in: frozenset[int] = frozenset()
    blind_by_source: frozenset[int] = frozenset()

    def role_in(self, corpus_id: int) -> Role | None:
        return Role.MANAGER if self.administrator else self.roles.get(corpus_id)

    def holds(self, role: Role, corpus_id: int) -> bool:
        held = self.role_in(corpus_id)
        return held is not None and held.covers(role)

    def may_browse(self, corpus_id: int) -> bool:
        """Whether they may see everyone's work there, and the parser's."""
        closed = self.blind_in | self.owes_course_in
        return self.holds(Role.VIEWER, corpus_id) and corpus_id not in closed

    def author_id(self, session: Session) -> int | None:
        """Return their author's id. The desktop user has none until they write something."""
        if self.account_id is not None:
            return self.account_id
        author = find_author(session, self.name, AuthorKind.PERSON)
        return author.id if author else None

    def writer_id(self, session: Session) -> int:
        return self.account_id or ensure_author(session, self.name, AuthorKind.PERSON).id


DESKTOP = Person(DESKTOP_USER, administrator=True)
"""Whoever uses an install that has no accounts."""


def has_accounts(session: Session) -> bool:
    return bool(session.scalar(select(exists().select_from(Account))))


# Every request runs these, and building them takes longer than running them.
_ROLES = select(Membership.corpus_id, Membership.role).where(
    Membership.author_id == bindparam("id")
)
_BLIND_IN = (
    select(Batch.corpus_id)
    .join(Corpus, Corpus.id == Batch.corpus_id)
    .where(Batch.blind, Batch.finished_at.is_(None), Corpus.binned_at.is_(None))
    .where((Batch.holder_id == bindparam("id")) | Batch.corpus_id.in_(bindparam("annotated")))
    .distinct()
)


def person_of(session: Session, account: Account) -> Person:
    """Load an account's roles, and the corpora in which it must work blind.

    An unfinished blind batch blinds its holder, and all the annotators of its corpus.

    Otherwise they could look before they take one, or revise after they have finished.
    """
    roles = dict(session.execute(_ROLES, {"id": account.author_id}).all())
    annotated = [id_ for id_, role in roles.items() if role is Role.ANNOTATOR]
    concerned = {"id": account.author_id, "annotated": [] if account.administrator else annotated}
    blind_in = frozenset(session.scalars(_BLIND_IN, concerned))
    projected = frozenset(projected_from(session, blind_in))
    rights = account.administrator, roles, blind_in | projected
    return Person(account.name, account.author_id, *rights, blind_by_source=projected)
