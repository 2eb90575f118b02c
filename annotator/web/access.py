"""Who is asking, and whether they may. Each route states its rule, and one without is refused."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar, cast

from flask import Flask, abort, current_app, g, request
from flask_login import LoginManager, UserMixin, current_user
from sqlalchemy.orm import Session

from annotator.store.accounts import Account, Role
from annotator.store.batches import Batch, hidden_sentences
from annotator.store.people import DESKTOP, Person, has_accounts, person_of
from annotator.store.tables import Document, Revision, StoredSentence
from annotator.team.courses import with_courses
from annotator.team.logins import account_with_login, account_with_token
from annotator.web.requests import requested_number
from annotator.web.services import corpus_or_404, row_or_404, sentence_or_404, services
from annotator.workbench.visibility import Visibility, visibility_of

View = TypeVar("View", bound=Callable[..., Any])

CLOSED_TO_THE_BLIND = "This is closed to you until the blind batches are finished."

COURSE_COMES_FIRST = "This corpus requires a course. Pass it first: it is on your first page."

# The blueprints and endpoints that quote everyone's annotations, and cannot leave a sentence out.
_QUOTE_ALL_WORK = frozenset(
    {
        *("exports", "archives", "releases.download", "releases.changes", "courses.making"),
        *("agreement", "evaluation", "statistics", "consistency", "rewrites"),
        *("adjudication.merge_all", "api.export_corpus"),
        *("api.download_release", "api.download_released_file"),
        *("sync", "api.sync_folder", "api.download_archive", "api.get_agreement"),
        *("api.preview_rewrite", "api.list_rewrite_changes", "api.apply_rewrite"),
        *("api.list_rewrites", "api.get_rewrite", "api.undo_rewrite"),
        *("api.tick_rewrite_changes", "api.discard_rewrite"),
    }
)


class Who(Enum):
    """Who may open a route, other than by a role in a corpus."""

    ANYONE = "anyone"
    LOGGED_IN = "logged in"
    ANY_MANAGER = "the manager of a corpus"
    ADMINISTRATOR = "an administrator"


@dataclass(frozen=True)
class AccessRule:
    who: Who | Role
    keeps_blind: bool = False


@dataclass
class LoggedIn(UserMixin):  # type: ignore[misc]
    """What Flask-Login holds of a person. Its cookie holds `id`, which is the login's secret."""

    id: str
    person: Person


def needs(who: Who | Role, *, keeps_blind: bool = False) -> Callable[[View], View]:
    """Set a route's access rule.

    A role is needed in the corpus that the URL leads to. Without a corpus, it takes an
    administrator.

    Someone who works blind in that corpus, or has yet to pass its required courses, is refused,
    unless the view `keeps_blind`: it then has to show nothing of the parser's or of other people's.
    """

    def rule(view: View) -> View:
        vars(view)["rule"] = AccessRule(who, keeps_blind)
        return view

    return rule


def rule_of(app: Flask, endpoint: str) -> AccessRule | None:
    if endpoint.rpartition(".")[2] == "static":
        return AccessRule(Who.ANYONE)
    view = app.view_functions[endpoint]
    return cast("AccessRule | None", getattr(view, "rule", None))


def control_access(app: Flask) -> None:
    logins = LoginManager(app, add_context_processor=False)
    logins.user_loader(lambda secret: _login(account_with_login, secret))
    app.before_request(_enforce)
    app.jinja_env.globals.update(visitor=visitor_if_any, may_open=may_open, hidden_ids=hidden_ids)


def bearer_token() -> str | None:
    sent = request.authorization
    return (sent.token or "") if sent and sent.type == "bearer" else None


def visitor_if_any() -> Person | None:
    """Return who is asking, if known. A request with a token never acts by its cookie."""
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
    """Refuse with 403 unless the visitor has this role, in a corpus that the URL does not name."""
    if objection := _objection(AccessRule(role, keeps_blind), visitor(), corpus_id):
        abort(403, objection)


def refuse_if_blind() -> None:
    """Refuse anyone who works blind, for routes that would parse any text."""
    if visitor().blind_in:
        abort(403, CLOSED_TO_THE_BLIND)


def visibility_or_403(session: Session, row: StoredSentence) -> Visibility:
    """Return what the visitor may see of a sentence, or refuse if they may not open it."""
    visibility = visibility_of(session, visitor(), row, requested_number("batch"))
    if visibility.owes_course:
        abort(403, COURSE_COMES_FIRST)
    if visibility.confined and visibility.batch is None:
        abort(403, "Until the blind batches are finished, you can open only your own batches.")
    return visibility


def may_open(endpoint: str, corpus_id: int | None = None) -> bool:
    """Whether the visitor may open a route, so that pages offer only what is allowed."""
    rule, person = rule_of(current_app, endpoint), visitor_if_any()
    if not rule or not person or _objection(rule, person, corpus_id):
        return False
    return not (corpus_id and _quotes_all_work(endpoint) and hidden_ids(corpus_id))


def hidden_ids(corpus_id: int) -> frozenset[int]:
    """The sentences of the visitor's open batches that someone else has annotated as well."""
    known: dict[int, frozenset[int]] = g.setdefault("hidden_ids", {})
    if corpus_id not in known:
        own = hidden_sentences(visitor().account_id).where(Batch.corpus_id == corpus_id)
        with services().store.reading() as session:
            known[corpus_id] = frozenset(session.scalars(own))
    return known[corpus_id]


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
            if not rule.keeps_blind:
                _keep_independent(request.endpoint, corpus_id)


def _keep_independent(endpoint: str, corpus_id: int) -> None:
    """Refuse a page that would show others' work on the visitor's unfinished sentences."""
    if (sentence_id := (request.view_args or {}).get("sentence_id")) is not None:
        if request.blueprint not in {"adjudication", "evaluation"}:
            return
        with services().store.reading() as session:
            closed = sentence_or_404(session, sentence_id).id in hidden_ids(corpus_id)
    else:
        closed = _quotes_all_work(endpoint) and bool(hidden_ids(corpus_id))
    if closed:
        abort(
            403,
            "This would show another person's work on sentences that are also in your batch."
            " It opens again when that batch is finished, or given to someone else.",
        )


def _quotes_all_work(endpoint: str) -> bool:
    return not _QUOTE_ALL_WORK.isdisjoint({endpoint, endpoint.rpartition(".")[0]})


def _objection(rule: AccessRule, person: Person, corpus_id: int | None) -> str | None:
    who = rule.who
    if isinstance(who, Role) and corpus_id is not None:
        if (held := person.role_in(corpus_id)) is None:
            return "You are not a member of this corpus. Ask its manager for an invitation."
        if not held.covers(who):
            return f"This is for the corpus's {who}s, and you are one of its {held}s."
        if corpus_id in person.owes_course_in and not rule.keeps_blind:
            return COURSE_COMES_FIRST
        blinded = corpus_id in person.blind_in and not rule.keeps_blind
        return CLOSED_TO_THE_BLIND if blinded else None
    who = Who.ADMINISTRATOR if isinstance(who, Role) else who
    manages = who is Who.ANY_MANAGER and Role.MANAGER in person.roles.values()
    allowed = who in {Who.ANYONE, Who.LOGGED_IN} or person.administrator or manages
    return None if allowed else f"This is for {who.value}."


def _corpus_in_url() -> int | None:
    """Find the corpus that the URL leads to, by the narrowest thing that it names."""
    named = request.view_args or {}
    with services().store.reading() as session:
        sentence_id = named.get("sentence_id")
        if "revision_id" in named:
            revision = row_or_404(session, Revision, named["revision_id"], "revision")
            sentence_id = revision.sentence_id
        if sentence_id is not None:
            owner = row_or_404(session, StoredSentence, sentence_id, "sentence").document.corpus_id
        elif "document_id" in named:
            owner = row_or_404(session, Document, named["document_id"], "file").corpus_id
        elif "batch_id" in named:
            owner = row_or_404(session, Batch, named["batch_id"], "batch").corpus_id
        else:
            return named.get("corpus_id") if named else requested_number("corpus")
    return owner if named.get("corpus_id", owner) == owner else abort(404, "There is no such page.")


def _login(find: Callable[[Session, str], Account | None], secret: str) -> LoggedIn | None:
    with services().store.reading() as session:
        if account := find(session, secret):
            return LoggedIn(secret, with_courses(session, person_of(session, account)))
    return None
