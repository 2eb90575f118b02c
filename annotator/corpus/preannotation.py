"""The models' pass over a corpus.

The database lists the sentences that remain, so the work can be stopped, resumed or repeated at
any point, and each sentence still ends with one prediction from each model.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import delete, exists, func, insert, literal, select, update
from sqlalchemy.orm import Session

from annotator.corpus.assignments import Assignment, still_waiting
from annotator.corpus.claims import claim_batch
from annotator.corpus.predictors import Roster
from annotator.store.engine import Store
from annotator.store.locks import take_turn
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, Document, ParseRequest, StoredSentence
from annotator.store.tallies import RequestTally
from annotator.store.turns import Turns
from parser_backend.pipeline import Parser

REQUESTS_AT_A_TIME = 2000
RETRY_SECONDS = 0.2
"""Between looks at sentences that another worker has in hand."""

_MOST_CAUSES = 3
_WAITING = ParseRequest.failure.is_(None)


@dataclass(frozen=True)
class Progress:
    total: int
    waiting: int
    failed: int


def request_parses(
    session: Session,
    corpus: Corpus,
    parser: Parser,
    document_id: int | None = None,
    sentence_id: int | None = None,
    positions: range | None = None,
) -> None:
    """Ask for the whole corpus, or one document or sentence of it. Failures are tried again.

    `positions` keeps it to one stretch of the document.
    """
    if not Roster.of(session, corpus, parser).duties():
        return
    _hold_requests(session, corpus)
    chosen = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    if document_id is not None:
        chosen = chosen.where(StoredSentence.document_id == document_id)
    if sentence_id is not None:
        chosen = chosen.where(StoredSentence.id == sentence_id)
    if positions is not None:
        chosen = chosen.where(StoredSentence.position.between(positions.start, positions.stop - 1))
    before = progress(session, corpus)
    session.execute(delete(ParseRequest).where(~_WAITING, ParseRequest.sentence_id.in_(chosen)))
    new = chosen.where(~exists().where(ParseRequest.sentence_id == StoredSentence.id))
    columns = (ParseRequest.sentence_id, ParseRequest.corpus_id)
    session.execute(insert(ParseRequest).from_select(columns, new.add_columns(literal(corpus.id))))
    finished = before.total - before.waiting if before.waiting else 0
    corpus.parse_total = finished + progress(session, corpus).waiting


def request_stretch(session: Session, corpus: Corpus, parser: Parser, document: Document) -> None:
    """Ask for the next sentences of a new document, and note where the rest begins."""
    if (start := document.unrequested_from) is not None:
        positions = range(start, start + REQUESTS_AT_A_TIME)
        request_parses(session, corpus, parser, document.id, positions=positions)
        document.unrequested_from = positions.stop if positions.stop < document.size else None


def request_the_rest(turns: Turns, parser: Parser) -> None:
    """Of every new document, whether its import is still running or was killed."""
    unfinished = select(Document).where(Document.visible, Document.unrequested_from.is_not(None))
    while True:
        with turns.store.reading() as session:
            found = session.scalar(unfinished.limit(1))
        if found is None:
            return
        with turns.writing() as session:
            corpus = session.get(Corpus, found.corpus_id, with_for_update=True)
            if corpus and (document := session.scalar(unfinished.filter_by(id=found.id))):
                request_stretch(session, corpus, parser, document)


def cancel_parses(session: Session, corpus: Corpus, document_id: int | None = None) -> None:
    requests = delete(ParseRequest).filter_by(corpus_id=corpus.id)
    documents = update(Document).where(Document.unrequested_from.is_not(None))
    if document_id is not None:
        own = select(StoredSentence.id).filter_by(document_id=document_id)
        requests = requests.where(ParseRequest.sentence_id.in_(own))
        documents = documents.filter_by(id=document_id)
    session.execute(documents.filter_by(corpus_id=corpus.id).values(unrequested_from=None))
    session.execute(requests)


def progress(session: Session, corpus: Corpus) -> Progress:
    tallies = select(RequestTally.failed, func.sum(RequestTally.sentences))
    by_failure = tallies.filter_by(corpus_id=corpus.id).group_by(RequestTally.failed)
    counts = dict(session.execute(by_failure).all())
    return Progress(corpus.parse_total, counts.get(False, 0), counts.get(True, 0))


def commonest_failures(session: Session, corpus: Corpus) -> list[tuple[str, int]]:
    """A few kinds of failure, each as its first example and its number of sentences."""
    failed = select(ParseRequest.failure).where(ParseRequest.corpus_id == corpus.id, ~_WAITING)
    examples: dict[tuple[str, ...], str] = {}
    counts: Counter[str] = Counter()
    for failure in map(str, session.scalars(failed.order_by(ParseRequest.sentence_id))):
        # A message says where, then what, and then the particulars.
        counts[examples.setdefault(tuple(failure.split(": ")[:2]), failure)] += 1
    commonest = counts.most_common(_MOST_CAUSES)
    return [(cause.removeprefix("this sentence was "), number) for cause, number in commonest]


def waiting_corpora(session: Session) -> list[int]:
    waits = exists().where(ParseRequest.corpus_id == Corpus.id, _WAITING)
    shown = select(Corpus.id).filter_by(binned_at=None)
    return list(session.scalars(shown.where(waits).order_by(Corpus.id.desc())))


def parse_all(store: Store, parser: Parser, corpus_id: int) -> Iterator[int]:
    """Until none waits, whoever parses it. Yields the size of each batch that was parsed here."""
    request_the_rest(Turns(store), parser)
    while True:
        while parsed := parse_batch(store, parser, corpus_id):
            yield parsed
        with store.reading() as session:
            if corpus_id not in waiting_corpora(session):
                return
        time.sleep(RETRY_SECONDS)


def parse_batch(store: Store, parser: Parser, corpus_id: int) -> int:
    """Annotate a few sentences that wait and that no other worker has. Returns how many."""
    with claim_batch(store, corpus_id) as rows:
        with store.reading() as session:
            corpus = session.get(Corpus, corpus_id)
            if not rows or corpus is None or corpus.binned_at:
                return 0
            roster = Roster.of(session, corpus, parser)
        _parse(store, roster, rows)
        return len(rows)


def _parse(store: Store, roster: Roster, rows: Sequence[StoredSentence]) -> None:
    failures = defaultdict(list)
    # Each model's predictions are kept at once, so that none waits for a slow one's.
    for model, layers in roster.duties().items():
        for sentence_id, cause in Assignment(store, roster, model, layers).carry_out(rows).items():
            failures[sentence_id].append(cause)
    with store.writing() as session:
        _hold_requests(session, roster.corpus)
        corpus = session.get(Corpus, roster.corpus.id)
        if corpus and _settings(corpus) == _settings(roster.corpus):
            _settle(session, rows, failures)


def _hold_requests(session: Session, corpus: Corpus) -> None:
    take_turn(session, f"parse requests of {corpus.id}")


def _settings(corpus: Corpus) -> tuple[object, ...]:
    """If they change while a batch is in hand, it has to be looked at again."""
    return corpus.language, corpus.layers, corpus.options, corpus.models, corpus.compared


def _settle(
    session: Session, rows: Sequence[StoredSentence], failures: Mapping[int, list[str]]
) -> None:
    waiting = still_waiting(session, rows)
    parsed = waiting.difference(failures)
    session.execute(delete(ParseRequest).where(ParseRequest.sentence_id.in_(parsed)))
    for sentence_id in waiting.intersection(failures):
        request = update(ParseRequest).filter_by(sentence_id=sentence_id)
        session.execute(request.values(failure="; ".join(failures[sentence_id])))
