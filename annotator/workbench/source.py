"""A translation's source as one person may see it: its words, their links, and its annotation."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from annotator.corpus.parallel.groups import PairGroup, group_of
from annotator.corpus.parallel.projecting import projected_revision
from annotator.corpus.parallel.word_links import (
    LinkEdit,
    alignment_digest,
    correct_links,
    links_of,
)
from annotator.models.projection import project_now
from annotator.store.accounts import Role
from annotator.store.engine import Store
from annotator.store.people import Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import versions_on
from annotator.store.tables import State, StoredSentence
from annotator.store.translations import CorpusLink, requests_of
from annotator.workbench.layer_state import Start
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import Visibility, visibility_of
from parser_backend.drawing.pictures import is_right_to_left
from parser_backend.drawing.renderer import Renderer
from parser_backend.graph import Graph
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.links import Links
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


@dataclass(frozen=True)
class LinkedSource:
    """A sentence's source. It is several sentences where one side has been split or joined.

    `corrected_by` names who decided a word's links, where the aligner did not. A correction must
    quote the `digest`. While it is `waiting`, the links or the projections may yet change.
    """

    sentence_ids: Sequence[int]
    words: Sequence[str]
    right_to_left: bool
    digest: str
    links: Links
    corrected_by: Mapping[int, str]
    waiting: bool
    failure: str | None
    editable: bool


def source_of(
    session: Session, row: StoredSentence, person: Person, visibility: Visibility
) -> LinkedSource | None:
    """Someone who works blind gets only the words, and someone without a role there nothing."""
    if (group := _open_group(session, row, person)) is None:
        return None
    ids, source = [each.id for each in group.sources], group.source
    text = ids, source.words, is_right_to_left(source.text), alignment_digest(group, row)
    if visibility.blind:
        return LinkedSource(*text, (), {}, waiting=False, failure=None, editable=False)
    own, corpus_id = links_of(session, group, row), row.document.corpus_id
    waiting = bool(requests_of(session, [each.id for each in group.targets]))
    editable = person.holds(Role.ANNOTATOR, corpus_id) and person.may_browse(corpus_id)
    return LinkedSource(*text, own.links, own.corrected_by, waiting, own.failure, editable)


def save_links(
    store: Store, parser: Parser, sentence_id: int, edit: LinkEdit, person: Person
) -> None:
    """Record a person's links, and project the sentence over them at once."""
    with store.writing() as session:
        correct_links(session, session.get_one(StoredSentence, sentence_id), edit, person)
    project_now(store, parser, sentence_id)


@dataclass(frozen=True)
class SourceAnnotation:
    """One source sentence's annotation. Its words begin at `start` among the source's."""

    sentence_id: int
    start: int
    author: str
    state: State
    text: str
    graph: Graph | None
    svg: str | None = None


def source_annotations(
    session: Session,
    renderer: Renderer,
    row: StoredSentence,
    layer: str,
    person: Person,
    width: float,
) -> Iterator[SourceAnnotation]:
    """Draw what the source has on a layer: its final annotation, or else its prediction."""
    group = _open_group(session, row, person)
    if group is None or visibility_of(session, person, row).blind:
        return
    for source in (each for each in group.sources if layer in each.document.corpus.layers):
        seen = visibility_of(session, person, source).of(versions_on(session, source.id, layer))
        if revision := projected_revision(source, layer, seen):
            sentence = unpack_tokenisation(source.tokenisation)
            viewer = Viewer(renderer, get_layer(layer), sentence, Conventions(), width=width)
            place, graph = (source.id, group.words_of[source.id].start), viewer.graph(revision.text)
            text = revision.value or ""
            found = SourceAnnotation(*place, revision.author.name, revision.state, text, graph)
            with suppress(InputError):  # Its text is shown instead.
                proposal = Start.from_revision(session, revision, sentence).proposal
                found = replace(
                    found, svg=viewer.svg(graph, proposal.marks(graph)) if graph else None
                )
            yield found


def open_link(session: Session, corpus_id: int, person: Person) -> CorpusLink | None:
    """A corpus's link to its source, if that is open to the person."""
    link = session.get(CorpusLink, corpus_id)
    return (
        link if link and person.may_browse(link.source_id) and not link.source.binned_at else None
    )


def _open_group(session: Session, row: StoredSentence, person: Person) -> PairGroup | None:
    return group_of(session, row) if open_link(session, row.document.corpus_id, person) else None
