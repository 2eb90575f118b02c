"""Sentences with the pictures of one layer, to be read and printed rather than corrected."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from sqlalchemy.orm import Session

from annotator.corpus.listing import ListedSentence
from annotator.corpus.search.request import CURRENT, SOURCES
from annotator.corpus.search.results import SearchHit
from annotator.store.models import chosen_model
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Stage, load_versions
from annotator.store.tables import Corpus, Revision
from annotator.workbench.differences import highlighted
from annotator.workbench.layer_state import Start
from annotator.workbench.view import Viewer
from parser_backend.drawing.renderer import Renderer
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

PAGE_WIDTH = 690
"""In pixels, what A4 and US Letter leave between their margins."""


@dataclass(frozen=True)
class Entry:
    """One sentence. Its `hits` are those of a search, and `absence` says why it has no picture."""

    sentence_id: int
    number: int
    sentence: Sentence
    hits: Sequence[SearchHit] = ()
    stage: Stage = Stage.EMPTY
    revision: Revision | None = None
    svg: str | None = None
    absence: str = ""

    def pieces(self) -> list[tuple[str, bool]]:
        """The text in pieces, each with whether a hit covers it."""
        covered = {at for hit in self.hits for start, end in hit.spans for at in range(start, end)}
        runs = groupby(enumerate(self.sentence.text), key=lambda pair: pair[0] in covered)
        return [("".join(character for _, character in run), lit) for lit, run in runs]


def listed_entries(listed: Iterable[ListedSentence]) -> list[Entry]:
    return [Entry(each.row.id, each.number, unpack_sentence(each.row)) for each in listed]


def found_entries(hits: Iterable[SearchHit]) -> list[Entry]:
    """One entry for each sentence, however many hits it has."""
    groups = (list(group) for _, group in groupby(hits, key=lambda hit: hit.sentence_id))
    return [Entry(own[0].sentence_id, own[0].number, own[0].sentence, own) for own in groups]


def with_pictures(
    session: Session,
    renderer: Renderer,
    corpus: Corpus,
    entries: Sequence[Entry],
    layer: str,
    source: str,
    hidden: Collection[int],
) -> Iterator[Entry]:
    """Draw the annotation that a search matched, or else the one that `source` names.

    The sentences whose ids are `hidden` get no picture.
    """
    versions = load_versions(session, [entry.sentence_id for entry in entries], [layer])
    furthest = source == CURRENT or source not in SOURCES
    for entry in entries:
        if entry.sentence_id in hidden:
            yield replace(entry, absence="Hidden until your batch is finished.")
            continue
        own = versions[entry.sentence_id, layer]
        revision = own.exported(
            "best" if furthest else source, chosen_model(corpus, layer), furthest
        )
        if entry.hits and (matched := entry.hits[0].annotations.get(layer)):
            revision = session.get_one(Revision, matched.revision_id)
        if isinstance(revision, Stage):
            yield replace(entry, stage=revision, absence="Nothing to show on this layer.")
        else:
            viewer = Viewer(
                renderer, get_layer(layer), entry.sentence, Conventions(), "", PAGE_WIDTH
            )
            yield _drawn(session, viewer, replace(entry, stage=own.stage()), revision)


def _drawn(session: Session, viewer: Viewer, entry: Entry, revision: Revision) -> Entry:
    entry = replace(entry, revision=revision)
    if (graph := viewer.graph(revision.text)) is None:
        return replace(entry, absence="Its text cannot be read.")
    marks = Start.from_revision(session, revision, entry.sentence).proposal.marks(graph)
    matches = (hit.match for hit in entry.hits if hit.match)
    lit = {part for match in matches for part in highlighted(graph, viewer.layer.name, match)}
    try:
        return replace(entry, svg=viewer.svg(graph, replace(marks, changed=lit)))
    except InputError as error:
        return replace(entry, absence=f"Not drawn: {error}.")
