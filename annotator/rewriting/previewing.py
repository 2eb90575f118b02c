"""Finding what a rewrite would change, and keeping that for a person to look through."""

from collections.abc import Generator, Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, insert, update
from sqlalchemy.orm import Session

from annotator.rewriting.rules import Rule, draft_in_the_way
from annotator.search.hits import matching_sentences
from annotator.search.request import Search
from annotator.search.sifting import Sieve, Sifted
from annotator.store.engine import Store
from annotator.store.people import Person
from annotator.store.rewrites import Change, Phase, Rewrite
from annotator.store.tables import Corpus, now
from annotator.store.versions import load_versions
from parser_backend.patterns.limits import Deadline
from parser_backend.problem import InputError

PREVIEW_SECONDS = 600
LARGEST_REWRITE = 25_000
"""In changes. They are written in one transaction, which other writers have to wait for."""
PREVIEWS_LAST = timedelta(days=7)


def preview(
    store: Store, corpus: Corpus, search: Search, person: Person, seconds: float = PREVIEW_SECONDS
) -> Generator[float, None, int]:
    """Yields the share of the corpus that has been searched, and returns the rewrite's id."""
    changes: list[dict[str, Any]] = []
    with store.reading() as session:
        sieve = Sieve(session, corpus, search, Deadline(seconds), to_rewrite=True)
        rule = Rule.of(session, store.home, corpus, sieve.pattern)
        for sifted in sieve.sift():
            changes += _changes(sieve, sifted, rule, person.author_id(session))
            if len(changes) > LARGEST_REWRITE:
                raise InputError(
                    f"a rewrite makes up to {LARGEST_REWRITE:,} changes: take a document at a time"
                )
            yield sifted.share
    with store.writing() as session:
        stale = Rewrite.previewed_at < now() - PREVIEWS_LAST
        session.execute(delete(Rewrite).where(Rewrite.phase == Phase.PREVIEWED, stale))
        rewrite = Rewrite(
            corpus_id=corpus.id,
            author_id=person.writer_id(session),
            rule=search.q,
            layer=rule.pattern.request.layer,
        )
        session.add(rewrite)
        session.flush()
        if changes:
            session.execute(insert(Change), [each | {"rewrite_id": rewrite.id} for each in changes])
    return rewrite.id


def tick(session: Session, rewrite: Rewrite, change_id: int | None, *, ticked: bool) -> None:
    """One change, or with None all of them."""
    require_phase(session, rewrite, Phase.PREVIEWED)
    if change_id is not None and not 0 < change_id < 2**31:
        raise InputError(f"the rewrite has no change {change_id}")
    own = update(Change).filter_by(rewrite_id=rewrite.id)
    session.execute(
        (own if change_id is None else own.filter_by(id=change_id)).values(ticked=ticked)
    )


def discard(session: Session, rewrite: Rewrite) -> None:
    require_phase(session, rewrite, Phase.PREVIEWED)
    session.execute(delete(Rewrite).filter_by(id=rewrite.id))


def require_phase(session: Session, rewrite: Rewrite, phase: Phase, *, lock: bool = True) -> None:
    if lock:
        session.refresh(rewrite, with_for_update=True)
    if rewrite.phase is not phase:
        state = "has not been applied" if rewrite.phase is Phase.PREVIEWED else None
        raise InputError(f"rewrite {rewrite.id} {state or f'has been {rewrite.phase} already'}")


def _changes(
    sieve: Sieve, sifted: Sifted, rule: Rule, author_id: int | None
) -> Iterator[dict[str, Any]]:
    ids = {number: sifted.rows[number].id for number in matching_sentences(sieve, sifted)}
    histories = load_versions(sieve.session, list(ids.values()), rule.pattern.layers)
    for number, id_ in ids.items():
        sieve.deadline.check()
        bases = {layer: revisions[number].id for layer, revisions in sifted.revisions.items()}
        in_the_way = draft_in_the_way(histories[id_, rule.layer], author_id)
        for step in rule.steps(sieve.session, bases):
            yield {
                "sentence_id": id_,
                "number": step.number,
                "bases": bases,
                "seen_id": rule.newest_seen(histories, id_),
                "obstacle": step.obstacle or in_the_way,
            }
