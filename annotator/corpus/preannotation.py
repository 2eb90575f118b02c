"""The parser's pass over a corpus.

The database lists the sentences that remain, so the work can be stopped, resumed or repeated at
any point, and each sentence still ends with one prediction.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import delete, exists, func, insert, literal, select, update
from sqlalchemy.orm import Session

from annotator.store.authors import ensure_author
from annotator.store.engine import Store
from annotator.store.label_sets import LabelsInUse, conventions_of
from annotator.store.notation import Notation
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.tables import AuthorKind, Corpus, ParseRequest, State, StoredSentence
from annotator.store.versions import Versions, load_versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline import Parser

FIRST_BATCH = 8
"""Small, so that the first sentences can be opened at once."""
LARGEST_BATCH = 128

_OPTIONS = "options"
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
) -> None:
    """Ask for the whole corpus, or one document or sentence of it. Failures are tried again."""
    if not parser.applies_to(corpus.language):
        return
    chosen = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    if document_id is not None:
        chosen = chosen.where(StoredSentence.document_id == document_id)
    if sentence_id is not None:
        chosen = chosen.where(StoredSentence.id == sentence_id)
    before = progress(session, corpus)
    session.execute(delete(ParseRequest).where(~_WAITING, ParseRequest.sentence_id.in_(chosen)))
    new = chosen.where(~exists().where(ParseRequest.sentence_id == StoredSentence.id))
    columns = (ParseRequest.sentence_id, ParseRequest.corpus_id)
    session.execute(insert(ParseRequest).from_select(columns, new.add_columns(literal(corpus.id))))
    finished = before.total - before.waiting if before.waiting else 0
    corpus.parse_total = finished + progress(session, corpus).waiting


def cancel_parses(session: Session, corpus: Corpus) -> None:
    session.execute(delete(ParseRequest).filter_by(corpus_id=corpus.id))


def progress(session: Session, corpus: Corpus) -> Progress:
    counts = select(func.count(), func.count(ParseRequest.failure))
    listed, failed = session.execute(counts.where(ParseRequest.corpus_id == corpus.id)).one()
    return Progress(corpus.parse_total, listed - failed, failed)


def waiting_corpora(session: Session) -> list[int]:
    waits = exists().where(ParseRequest.corpus_id == Corpus.id, _WAITING)
    return list(session.scalars(select(Corpus.id).where(waits).order_by(Corpus.id.desc())))


def parse_batch(store: Store, parser: Parser, corpus_id: int) -> int:
    """Annotate the next few sentences that wait. Returns how many there were."""
    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        so_far = progress(session, corpus)
        rows = session.scalars(
            select(StoredSentence)
            .join(ParseRequest, ParseRequest.sentence_id == StoredSentence.id)
            .where(ParseRequest.corpus_id == corpus_id, _WAITING)
            .order_by(ParseRequest.sentence_id)
            .limit(min(max(FIRST_BATCH, so_far.total - so_far.waiting), LARGEST_BATCH))
        ).all()
        layers = [layer for layer in corpus.layers if layer in parser.layers]
        conventions = {layer: conventions_of(session, corpus, layer) for layer in layers}
        versions = load_versions(session, [row.id for row in rows], layers)
    by_need = defaultdict(list)
    for row in rows:
        needed = tuple(n for n in layers if _needs_parse(versions[row.id, n], _options(corpus, n)))
        by_need[needed].append(row)
    results = []
    for needed, group in by_need.items():
        items = [Item(unpack_sentence(row)) for row in group]
        parsed = parser.annotate(items, needed, options=corpus.options)
        for row, item in zip(group, parsed, strict=True):
            notations = [
                Notation.of(a, item.sentence, conventions[a.layer]) for a in item.annotations
            ]
            results.append(_Result(row, item, notations))
    if results:
        with store.writing() as session:
            _keep(session, corpus, parser.name, results)
    return len(results)


@dataclass(frozen=True)
class _Result:
    row: StoredSentence
    item: Item
    notations: list[Notation]


def _options(corpus: Corpus, name: str) -> dict[str, dict[str, str]]:
    """What a prediction records of the corpus's choices, if its layer has any."""
    layer, conventions = get_layer(name), Conventions(options=corpus.options)
    chosen = {option: layer.option(option, conventions) for option in layer.options}
    return {_OPTIONS: chosen} if chosen else {}


def _needs_parse(versions: Versions, options: Mapping[str, object]) -> bool:
    """A prediction with `choices` was only carried over from other tokens."""
    prediction = versions.newest(State.PREDICTED)
    if prediction is None:
        return not versions.contenders()
    made_for = (prediction.details or {}).get(_OPTIONS)
    return bool(prediction.choices) or made_for not in (None, options.get(_OPTIONS))


def _keep(session: Session, corpus: Corpus, model: str, results: list[_Result]) -> None:
    # Meanwhile another worker may have finished a sentence, or a person changed its tokens.
    still_wanted = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id)
        .join(ParseRequest, ParseRequest.sentence_id == StoredSentence.id)
        .where(StoredSentence.id.in_([result.row.id for result in results]), _WAITING)
        .with_for_update()
    ).all()
    results = [r for r in results if (r.row.id, r.row.tokenisation_id) in still_wanted]
    author = ensure_author(session, model, AuthorKind.MODEL)
    entries = [
        Entry(
            r.row.id,
            r.row.tokenisation_id,
            author.id,
            n,
            State.PREDICTED,
            guesses=a.guesses,
            details=_options(corpus, a.layer),
        )
        for r in results
        for a, n in zip(r.item.annotations, r.notations, strict=True)
    ]
    write_annotations(session, entries)
    labels = LabelsInUse()
    for entry in entries:
        labels.add(entry.notation.layer, entry.notation.value)
    labels.store(session, corpus)
    parsed = [result.row.id for result in results if not result.item.problems]
    session.execute(delete(ParseRequest).where(ParseRequest.sentence_id.in_(parsed)))
    for result in results:
        if result.item.problems:
            request = update(ParseRequest).filter_by(sentence_id=result.row.id)
            session.execute(request.values(failure=result.item.problems[0].message))
