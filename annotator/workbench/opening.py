"""Everything that the workbench shows of a sentence. Opening one writes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.listing import Filter, documents_of, neighbour, number_of
from annotator.drawing.pictures import is_right_to_left
from annotator.drawing.renderer import Renderer
from annotator.store.label_sets import conventions_of
from annotator.store.models import chosen_model
from annotator.store.people import DESKTOP, Person
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Comment, ParseRequest, StoredSentence
from annotator.store.versions import load_versions
from annotator.workbench.sheet import Sheet, open_sheet
from annotator.workbench.twins import finished_twins
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.lexicons.base import Lexicon
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Remark:
    author: str
    text: str
    time: datetime


@dataclass(frozen=True)
class Opened:
    """`previous_id` and `next_id` pass the filter. `context` is the text just before."""

    id: int
    key: str
    number: int
    total: int
    document: str
    sentence: Sentence
    tokenisation_id: int
    right_to_left: bool
    flagged: bool
    comments: Sequence[Remark]
    context: str
    previous_id: int | None
    next_id: int | None
    awaits_parser: bool
    parser_failure: str | None
    sheets: dict[str, Sheet]


def open_sentence(
    session: Session,
    renderer: Renderer,
    row: StoredSentence,
    chosen: Filter,
    lexicons: Mapping[str, Lexicon],
    person: Person = DESKTOP,
) -> Opened:
    corpus, sentence = row.document.corpus, unpack_sentence(row)
    author_id = person.author_id(session)
    versions = load_versions(session, [row.id], corpus.layers)
    twins, sheets = finished_twins(session, row), {}
    for name in corpus.layers:
        conventions = replace(conventions_of(session, corpus, name), lexicons=lexicons)
        viewer = Viewer(renderer, get_layer(name), sentence, conventions)
        sheets[name] = open_sheet(
            session,
            viewer,
            versions[row.id, name],
            author_id,
            chosen_model(corpus, name),
            twins.get(name),
        )
    documents = documents_of(session, corpus)
    before = neighbour(session, row, Filter(document=row.document_id), after=False)
    previous, following = (neighbour(session, row, chosen, after=side) for side in (False, True))
    request = session.get(ParseRequest, row.id)
    return Opened(
        id=row.id,
        key=row.key,
        number=number_of(row, documents),
        total=sum(document.size for document in documents),
        document=row.document.name,
        sentence=sentence,
        tokenisation_id=row.tokenisation_id,
        right_to_left=is_right_to_left(sentence.text),
        flagged=row.flagged,
        comments=remarks_on(session, row),
        context=before.tokenisation.text if before else "",
        previous_id=previous.id if previous else None,
        next_id=following.id if following else None,
        awaits_parser=request is not None and request.failure is None,
        parser_failure=request.failure if request else None,
        sheets=sheets,
    )


def remarks_on(session: Session, row: StoredSentence) -> list[Remark]:
    comments = session.scalars(select(Comment).filter_by(sentence_id=row.id).order_by(Comment.id))
    return [Remark(comment.author.name, comment.text, comment.created_at) for comment in comments]
