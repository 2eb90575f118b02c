"""A sentence among its neighbours: its document's running text, with each sentence's state."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from annotator.corpus.listing import ListedSentence, documents_of, number_of
from annotator.store.batches import Batch, BatchItem, shown_layers
from annotator.store.documents import name_of
from annotator.store.people import Person
from annotator.store.sentences import begins_paragraph, unpack_tokenisation
from annotator.store.status import load_versions
from annotator.store.status_cache import unpack_stages
from annotator.store.tables import StoredSentence
from annotator.workbench.document_layers import shares_seen
from annotator.workbench.visibility import visibility_of
from parser_backend.documents import NamedSpan
from parser_backend.layers import get_layer

REACH = 30
"""How many sentences are sent on each side, unless more are asked for."""
MOST_SENTENCES = 1000


class Stage(NamedTuple):
    """A sentence's status on a layer: the name of its symbol, and in words."""

    mark: str
    title: str


@dataclass(frozen=True)
class DocumentSentence:
    """`stages` are by layer. A sentence outside the batch at hand has none, and is not opened.

    `begins` names the document that it begins. On a layer whose scope is the document, it has
    its `spans`, and the `offsets` of its words.
    """

    id: int
    number: int
    text: str
    starts_paragraph: bool
    flagged: bool
    stages: dict[str, Stage] | None
    begins: str | None
    spans: Sequence[NamedSpan]
    offsets: Sequence[tuple[int, int]]


@dataclass(frozen=True)
class DocumentPart:
    """The sentences at the positions from `start` to before `stop`, of the file's `size`."""

    document_id: int
    start: int
    stop: int
    size: int
    sentences: Sequence[DocumentSentence]
    spans_of: str | None


def document_around(
    session: Session,
    row: StoredSentence,
    person: Person,
    batch: Batch | None,
    wanted: range | None = None,
    layer: str | None = None,
) -> DocumentPart:
    """Load the text around a sentence, or the `wanted` positions if they hold it."""
    document, here = row.document, row.position or 0
    if wanted is None or here not in wanted or len(wanted) > MOST_SENTENCES:
        wanted = range(here - REACH, here + REACH + 1)
    start, stop = max(wanted.start, 0), min(wanted.stop, document.size)
    rows = session.scalars(
        select(StoredSentence)
        .filter_by(document_id=document.id)
        .where(StoredSentence.position.between(start, stop - 1))
        .order_by(StoredSentence.position)
        .options(undefer(StoredSentence.stages))
    ).all()
    if batch:
        layers, statuses = shown_layers(batch), _as_seen_in(session, batch, person, rows)
    else:
        layers, statuses = document.corpus.layers, {r.id: unpack_stages(r.stages) for r in rows}
    scope, spans = get_layer(layer).document() if layer else None, {}
    if layer and scope:
        for seen in shares_seen(session, rows, layer, person, batch.id if batch else None):
            spans[seen.row.id] = scope.spans(seen.share.value, seen.share.sentence)
    documents, sentences = documents_of(session, document.corpus), []
    for each in rows:
        listed = ListedSentence(
            each, number_of(each, documents), statuses.get(each.id, {}), 0, None
        )
        stages = {name: Stage(listed.symbol(name), listed.title(name)) for name in layers}
        sentences.append(
            DocumentSentence(
                each.id,
                listed.number,
                each.tokenisation.text,
                begins_paragraph(each),
                each.flagged and each.id in statuses,
                stages if each.id in statuses else None,
                _heading(each),
                spans.get(each.id, ()),
                _word_offsets(each) if scope else (),
            )
        )
    return DocumentPart(
        document.id, start, stop, document.size, sentences, layer if scope else None
    )


def _heading(row: StoredSentence) -> str | None:
    """The name of the document that it begins, unless that is just the whole file."""
    if row.begins is None or not (row.begins or row.document.document_count > 1):
        return None
    return name_of(row.begins, row.position or 0, row.document.name, row.key)


def _word_offsets(row: StoredSentence) -> list[tuple[int, int]]:
    tokens = unpack_tokenisation(row.tokenisation).tokens
    return [(token.start, token.end) for token in tokens for _ in token.parts or (token.form,)]


def _as_seen_in(
    session: Session, batch: Batch, person: Person, rows: Sequence[StoredSentence]
) -> dict[int, dict[str, list[str]]]:
    """The statuses of a batch's sentences. The cached ones would tell of other people's work."""
    items = select(BatchItem.sentence_id).filter_by(batch_id=batch.id)
    ids = set(session.scalars(items.where(BatchItem.sentence_id.in_([row.id for row in rows]))))
    layers = shown_layers(batch)
    versions = load_versions(session, ids, layers)
    seen: dict[int, dict[str, list[str]]] = {}
    for row in (row for row in rows if row.id in ids):
        visibility = visibility_of(session, person, row, batch.id)
        statuses = {layer: visibility.of(versions[row.id, layer]).status() for layer in layers}
        seen[row.id] = {layer: [each.stage, *each.notes] for layer, each in statuses.items()}
    return seen
