"""Everything that the workbench shows of a sentence. Opening one writes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.filters import Filter
from annotator.corpus.listing import documents_of, neighbour, number_of
from annotator.store.batches import Batch, items_in, open_layers, shown_layers
from annotator.store.conventions import conventions_of
from annotator.store.documents import document_of
from annotator.store.models import chosen_model
from annotator.store.sentences import unpack_sentence
from annotator.store.status import load_versions
from annotator.store.tables import ParseRequest, StoredSentence
from annotator.store.translations import last_correction, requests_of
from annotator.workbench.comments import Remark, remarks_on
from annotator.workbench.layer_state import LayerState, finished_duplicates, open_layer
from annotator.workbench.source import LinkedSource
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import Visibility
from parser_backend.drawing.pictures import USUAL_WIDTH, is_right_to_left
from parser_backend.drawing.renderer import Renderer
from parser_backend.layers import get_layer
from parser_backend.lexicons.base import Lexicon
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class SentencePosition:
    """Where a sentence stands in its corpus or batch.

    `open_layers` are those that a batch still wants of the sentence.
    """

    number: int
    total: int
    previous_id: int | None
    next_id: int | None
    open_layers: Sequence[str]


def _place_in_corpus(session: Session, row: StoredSentence, chosen: Filter) -> SentencePosition:
    """Find a sentence's position in its corpus, with the neighbours that pass the filter."""
    documents = documents_of(session, row.document.corpus)
    sides = (neighbour(session, row, chosen, after=side) for side in (False, True))
    previous, following = (side.id if side else None for side in sides)
    total = sum(document.size for document in documents)
    return SentencePosition(number_of(row, documents), total, previous, following, ())


def _place_in_batch(session: Session, row: StoredSentence, batch: Batch) -> SentencePosition:
    slots = session.scalars(items_in([batch.id])).all()
    ids = [None, *(slot.sentence_id for slot in slots), None]
    number = ids.index(row.id)
    wanted = open_layers(batch, slots[number - 1])
    return SentencePosition(number, len(slots), ids[number - 1], ids[number + 1], wanted)


@dataclass(frozen=True)
class Opened(SentencePosition):
    """A sentence with its layers, as the workbench receives it.

    `context` is the text just before. `stamp` changes with the work on the sentence.
    """

    id: int
    key: str
    document: str
    begins_document: bool
    begins_file: bool
    sentence: Sentence
    tokenisation_id: int
    right_to_left: bool
    flagged: bool
    comments: Sequence[Remark]
    context: str
    ends_document: bool
    awaits_parser: bool
    parser_failure: str | None
    settles_disputes: bool
    states: dict[str, LayerState]
    stamp: str
    source: LinkedSource | None = None


def open_sentence(
    session: Session,
    renderer: Renderer,
    row: StoredSentence,
    among: Filter | Batch,
    lexicons: Mapping[str, Lexicon],
    visibility: Visibility,
    widths: Mapping[str, int] | None = None,
) -> Opened:
    """Load a sentence for the workbench. In a batch, only the batch's layers are loaded.

    `widths` say, by layer, where the pictures' words wrap.
    """
    corpus, sentence = row.document.corpus, unpack_sentence(row)
    if isinstance(among, Batch):
        layers, place = shown_layers(among), _place_in_batch(session, row, among)
    else:
        layers, place = corpus.layers, _place_in_corpus(session, row, among)
    # Taken first, so that it is never newer than what it stands for.
    stamp = stamp_of(session, row, visibility)
    versions = load_versions(session, [row.id], layers)
    duplicates, states = (
        {} if visibility.confined else finished_duplicates(session, row, visibility),
        {},
    )
    for name in layers:
        conventions = replace(conventions_of(session, corpus, name), lexicons=lexicons)
        width = (widths or {}).get(name, USUAL_WIDTH)
        viewer = Viewer(renderer, get_layer(name), sentence, conventions, width=width)
        model, duplicate = chosen_model(corpus, name), duplicates.get(name)
        states[name] = open_layer(
            session, viewer, versions[row.id, name], visibility, model, duplicate
        )
    document, earlier = document_of(session, row), (row.position or 0) - 1
    previous = select(StoredSentence).filter_by(document_id=row.document_id, position=earlier)
    before = session.scalar(previous) if earlier >= document.start else None
    request = None if visibility.blind else session.get(ParseRequest, row.id)
    awaits_projection = not visibility.blind and bool(requests_of(session, [row.id]))
    return Opened(
        **vars(place),
        id=row.id,
        key=row.key,
        document=document.name,
        begins_document=document.id == row.id,
        begins_file=not row.position,
        sentence=visibility.sentence(sentence),
        tokenisation_id=row.tokenisation_id,
        right_to_left=is_right_to_left(sentence.text),
        flagged=row.flagged,
        comments=remarks_on(session, row, visibility),
        context=before.tokenisation.text if before else "",
        ends_document=row.position == document.stop - 1,
        awaits_parser=awaits_projection or (request is not None and request.failure is None),
        parser_failure=request.failure if request else None,
        settles_disputes=visibility.settles_disputes,
        states=states,
        stamp=stamp,
    )


def stamp_of(session: Session, row: StoredSentence, visibility: Visibility) -> str:
    """A digest of what this person sees of a sentence, far cheaper than opening it."""
    layers = load_versions(session, [row.id]).values()
    revisions = sorted(r.id for versions in layers for r in visibility.of(versions).revisions)
    sentence, comments = (
        visibility.sentence(unpack_sentence(row)),
        remarks_on(session, row, visibility),
    )
    links = requests_of(session, [row.id]), last_correction(session, row.id)
    seen = (
        row.id,
        row.tokenisation_id,
        row.flagged,
        row.begins,
        sentence,
        revisions,
        comments,
        links,
    )
    return sha256(repr(seen).encode()).hexdigest()[:16]
