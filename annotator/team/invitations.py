"""Links that admit people to a corpus, and links that set a password."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.accounts import Account, Invitation, Membership, Role
from annotator.store.people import has_accounts
from annotator.store.tables import Corpus, now
from annotator.team.accounts import set_password, set_role
from annotator.team.secrets import digest_of, new_secret
from parser_backend.problem import InputError

LIFETIME = timedelta(days=7)
MOST_PLACES = 1000


def invite(session: Session, corpus: Corpus, role: Role, places: int = 1) -> str:
    """Returns the link's secret."""
    if not has_accounts(session):
        raise InputError("there are no accounts yet: make your own first")
    if not 0 < places <= MOST_PLACES:
        raise InputError(f"a link admits 1 to {MOST_PLACES:,} people")
    return _issue(session, Invitation(corpus_id=corpus.id, role=role, places=places))


def reset_password(session: Session, account: Account) -> str:
    """The old password stops working at once. Returns the secret of a link that sets a new one."""
    set_password(session, account, None)
    return _issue(session, Invitation(author_id=account.author_id, places=1))


def open_invitations(session: Session, corpus: Corpus) -> Sequence[Invitation]:
    usable = select(Invitation).where(Invitation.places > 0, Invitation.expires_at > now())
    return session.scalars(usable.filter_by(corpus_id=corpus.id).order_by(Invitation.id)).all()


def find_invitation(session: Session, secret: str, *, hold: bool = False) -> Invitation | None:
    """With `hold`, nobody else can take its last place meanwhile."""
    usable = select(Invitation).where(Invitation.places > 0, Invitation.expires_at > now())
    usable = usable.filter_by(digest=digest_of(secret))
    usable = usable.where(~Invitation.corpus.has(Corpus.binned_at.is_not(None)))
    return session.scalar(usable.with_for_update() if hold else usable)


def admit(session: Session, invitation: Invitation, account: Account) -> None:
    """Someone who already has as high a role keeps it, and takes no place."""
    if invitation.corpus is None or invitation.role is None:
        return
    member = session.get(Membership, (account.author_id, invitation.corpus_id))
    if member is None or not member.role.covers(invitation.role):
        set_role(session, account, invitation.corpus, invitation.role)
        invitation.places -= 1


def _issue(session: Session, invitation: Invitation) -> str:
    secret = new_secret()
    invitation.digest, invitation.expires_at = digest_of(secret), now() + LIFETIME
    session.add(invitation)
    return secret
