"""Who is asking, and whether they may. Each route states its rule, and one without is refused."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar, cast

from flask import Flask, abort, current_app, g, request
from flask_login import LoginManager, UserMixin, current_user
from sqlalchemy.orm import Session

from annotator.store.accounts import Account, Role
from annotator.store.batches import Batch
from annotator.store.people import DESKTOP, Person, has_accounts, person_of
from annotator.store.tables import Document, Revision, StoredSentence
from annotator.team.logins import account_with_stamp, account_with_token
from annotator.web.parameters import requested_number
from annotator.web.services import corpus_or_404, row_or_404, services
from annotator.workbench.sight import Sight, sight_on

View = TypeVar("View", bound=Callable[..., Any])

CLOSED_TO_THE_BLIND = "This is closed to you until the blind batches are finished."


class Who(Enum):
    """Besides those who have a role in a corpus."""

    ANYONE = "anyone"
    LOGGED_IN = "logged in"
    ANY_MANAGER = "the manager of a corpus"
    ADMINISTRATOR = "an administrator"


@dataclass(frozen=True)
class Rule:
    who: Who | Role
    keeps_blind: bool = False


@dataclass
class Login(UserMixin):  # type: ignore[misc]
    """What Flask-Login holds of a person. Its cookie holds `id`, which is the account's stamp."""

    id: str
    person: Person

    @classmethod
    def of(cls, session: Session, account: Account) -> "Login":
        return cls(account.stamp, person_of(session, account))


def needs(who: Who | Role, *, keeps_blind: bool = False) -> Callable[[View], View]:
    """A role is needed in the corpus that the URL leads to. Without one, it takes an administrator.

    Someone who works blind in that corpus is refused, unless the view `keeps_blind`: it then has
    to show them nothing of the parser's or of other people's.
    """

    def rule(view: View) -> View:
        vars(view)["rule"] = Rule(who, keeps_blind)
        return view

    return rule


def rule_of(app: Flask, endpoint: str) -> Rule | None:
    if endpoint.rpartition(".")[2] == "static":
        return Rule(Who.ANYONE)
    view = app.view_functions[endpoint]
    return cast("Rule | None", getattr(view, "rule", None))


def control_access(app: Flask) -> None:
    logins = LoginManager(app, add_context_processor=False)
    logins.user_loader(lambda stamp: _login(account_with_stamp, stamp))
    app.before_request(_enforce)
    app.jinja_env.globals.update(visitor=visitor_if_any, may_open=may_open)


def bearer_token() -> str | None:
    sent = request.authorization
    return (sent.token or "") if sent and sent.type == "bearer" else None


def visitor_if_any() -> Person | None:
    """A token that is sent decides alone, so a request with one never acts by a cookie."""
    if "visitor" not in g:
        token = bearer_token()
        login = current_user if token is None else _login(account_with_token, token)
        if login and login.is_authenticated:
            g.visitor = login.person
        else:
            with services().store.reading() as session:
                g.visitor = None if has_accounts(session) else DESKTOP
    return cast("Person | None", g.visitor)


def visitor() -> Person:
    return visitor_if_any() or abort(401, "Log in first.")


def require(role: Role, corpus_id: int, *, keeps_blind: bool = False) -> None:
    """For a corpus that is named elsewhere than in the URL."""
    if objection := _objection(Rule(role, keeps_blind), visitor(), corpus_id):
        abort(403, objection)


def require_sight() -> None:
    """For what would parse any text, and so also a blind batch's."""
    if visitor().blind_in:
        abort(403, CLOSED_TO_THE_BLIND)


def sight_or_403(session: Session, row: StoredSentence) -> Sight:
    """For views of one sentence that keep people blind."""
    sight = sight_on(session, visitor(), row, requested_number("batch"))
    if sight.confined and sight.batch is None:
        abort(403, "Until the blind batches are finished, you can open only your own batches.")
    return sight


def may_open(endpoint: str, corpus_id: int | None = None) -> bool:
    """For pages that offer only what would be allowed."""
    rule, person = rule_of(current_app, endpoint), visitor_if_any()
    return bool(rule and person and not _objection(rule, person, corpus_id))


def _enforce() -> None:
    if request.endpoint is None:
        return
    rule = rule_of(current_app, request.endpoint) or abort(403, "This route has no access rule.")
    if rule.who is not Who.ANYONE:
        person = visitor()
        corpus_id = _corpus_in_url() if isinstance(rule.who, Role) else None
        if objection := _objection(rule, person, corpus_id):
            abort(403, objection)
        # Whatever the rule, a corpus in the bin has no pages.
        if corpus_id := corpus_id or (request.view_args or {}).get("corpus_id"):
            with services().store.reading() as session:
                corpus_or_404(session, corpus_id)


def _objection(rule: Rule, person: Person, corpus_id: int | None) -> str | None:
    who = rule.who
    if isinstance(who, Role) and corpus_id is not None:
        if (held := person.role_in(corpus_id)) is None:
            return "You are not a member of this corpus. Ask its manager for an invitation."
        if not held.covers(who):
            return f"This is for the corpus's {who}s, and you are one of its {held}s."
        blinded = corpus_id in person.blind_in and not rule.keeps_blind
        return CLOSED_TO_THE_BLIND if blinded else None
    who = Who.ADMINISTRATOR if isinstance(who, Role) else who
    manages = who is Who.ANY_MANAGER and Role.MANAGER in person.roles.values()
    allowed = who in {Who.ANYONE, Who.LOGGED_IN} or person.administrator or manages
    return None if allowed else f"This is for {who.value}."


def _corpus_in_url() -> int | None:
    """The narrowest thing that it names decides."""
    named = request.view_args or {}
    with services().store.reading() as session:
        sentence_id = named.get("sentence_id")
        if "revision_id" in named:
            revision = row_or_404(session, Revision, named["revision_id"], "revision")
            sentence_id = revision.sentence_id
        if sentence_id is not None:
            owner = row_or_404(session, StoredSentence, sentence_id, "sentence").document.corpus_id
        elif "document_id" in named:
            owner = row_or_404(session, Document, named["document_id"], "document").corpus_id
        elif "batch_id" in named:
            owner = row_or_404(session, Batch, named["batch_id"], "batch").corpus_id
        else:
            return named.get("corpus_id") if named else requested_number("corpus")
    return owner if named.get("corpus_id", owner) == owner else abort(404, "There is no such page.")


def _login(find: Callable[[Session, str], Account | None], secret: str) -> Login | None:
    with services().store.reading() as session:
        account = find(session, secret)
        return Login.of(session, account) if account else None
