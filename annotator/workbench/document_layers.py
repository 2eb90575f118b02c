"""What is seen across a document, on a layer whose scope is the document."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of, number_of
from annotator.store.conventions import conventions_of
from annotator.store.documents import positions_of_document
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.people import Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions, load_versions
from annotator.store.tables import Revision, State, StoredSentence
from annotator.workbench.layer_state import work_so_far
from annotator.workbench.visibility import Visibility, visibility_of
from parser_backend.documents import DocumentScope, NamedSpan, Share
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

_AT_ONCE = 500


class SeenShare(NamedTuple):
    """A sentence's share as one person sees it, and where it comes from."""

    share: Share[Any]
    row: StoredSentence
    revision: Revision
    versions: Versions
    visibility: Visibility


def scope_of(layer: str) -> DocumentScope[Any]:
    if scope := get_layer(layer).document():
        return scope
    raise InputError(f"`{layer}` is annotated sentence by sentence")


def shares_seen(
    session: Session, rows: Sequence[StoredSentence], layer: str, person: Person, batch: int | None
) -> Iterator[SeenShare]:
    """What the editor would show the person in each of these sentences, if that can be read."""
    documents = documents_of(session, rows[0].document.corpus) if rows else []
    for start in range(0, len(rows), _AT_ONCE):
        chunk = rows[start : start + _AT_ONCE]
        everything = load_versions(session, [row.id for row in chunk], [layer])
        for row in (row for row in chunk if (row.id, layer) in everything):
            visibility = visibility_of(session, person, row, batch)
            versions = visibility.of(everything[row.id, layer])
            work = work_so_far(versions, versions.latest().get(visibility.author_id or 0))
            revision = work or versions.prediction(chosen_model(row.document.corpus, layer))
            if not revision or revision.tokenisation_id != row.tokenisation_id:
                continue
            sentence = unpack_tokenisation(row.tokenisation)
            if revision.state is not State.SKIPPED and (value := value_of(revision, sentence)):
                share = Share(value, sentence, number_of(row, documents))
                yield SeenShare(share, row, revision, everything[row.id, layer], visibility)


def document_rows(
    session: Session, row: StoredSentence, layer: str, names: Sequence[str] = ()
) -> Sequence[StoredSentence]:
    """The annotated sentences of the row's document, or those that may hold one of the `names`."""
    positions = positions_of_document(session, row)
    revisions = select(Revision.id).where(
        Revision.sentence_id == StoredSentence.id, Revision.layer == layer
    )
    if names:
        holding = (Revision.value.contains(name, autoescape=True) for name in names)
        revisions = revisions.where(or_(*holding))
    return session.scalars(
        select(StoredSentence)
        .filter_by(document_id=row.document_id)
        .where(StoredSentence.position.between(positions.start, positions.stop - 1))
        .where(revisions.exists())
        .order_by(StoredSentence.position)
    ).all()


def document_seen(
    session: Session, row: StoredSentence, layer: str, person: Person, visibility: Visibility
) -> list[SeenShare]:
    """The shares of the row's whole document. `visibility` is the person's on the row."""
    scope_of(layer)
    batch = visibility.batch.id if visibility.batch else None
    return list(shares_seen(session, document_rows(session, row, layer), layer, person, batch))


class Named(NamedTuple):
    """One of a document's names, with the first span that has it."""

    first: NamedSpan
    sentence_id: int
    spans: int


def names_in(seen: Sequence[SeenShare], layer: str) -> list[Named]:
    scope, found = scope_of(layer), dict[str, Named]()
    for each in seen:
        for span in scope.spans(each.share.value, each.share.sentence):
            named = found.get(span.name, Named(span, each.row.id, 0))
            found[span.name] = named._replace(spans=named.spans + 1)
    return list(found.values())


class DocumentProblem(NamedTuple):
    """What is wrong between sentences. `number` is the place of the one that it concerns."""

    number: int
    sentence_id: int
    message: str


def problems_in(session: Session, seen: Sequence[SeenShare], layer: str) -> list[DocumentProblem]:
    if not seen:
        return []
    ids = {each.share.number: each.row.id for each in seen}
    conventions = conventions_of(session, seen[0].row.document.corpus, layer)
    found = scope_of(layer).check_under([each.share for each in seen], conventions)
    return [DocumentProblem(number, ids[number], problem.message) for number, problem in found]
