"""The named entities of WNUT-17's training set, as parts of AMRs.

Nearly all the names in the sembanks are of proteins and cell lines. These are everyday ones.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.lexical_cues import PLACES
from parser_backend.layers.amr.prediction.lexicon import Core, entity
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan
from parser_backend.sentence import Sentence
from parser_backend.training.amr.corpora import required
from parser_backend.training.amr.readings import Piece, Reading
from parser_backend.training.data.corpora import read_tagged

_LIKELIEST_TYPES = {
    "person": "person",
    "corporation": "company",
    "group": "organization",
    "location": "city",
    "product": "product",
    "creative-work": "work-of-art",
}
TYPES = tuple(_LIKELIEST_TYPES.values())


class Entities(NamedTuple):
    sentence: Sentence
    types: dict[ContentSpan, str]


def read_entities(path: Path) -> Iterator[Entities]:
    """The posts that have names which are written with capitals."""
    for item in read_tagged(required(path)):
        words, tags = item.sentence.words, item.annotations[0].value
        types = {
            span: _LIKELIEST_TYPES[kind]
            for span, kind in _spans(tags)
            if kind in _LIKELIEST_TYPES and words[span.start][0].isupper()
        }
        if types:
            yield Entities(item.sentence, types)


def _spans(tags: Sequence[str]) -> Iterator[tuple[ContentSpan, str]]:
    """
    >>> list(_spans(["O", "B-person", "I-person"]))
    [(ContentSpan(start=1, stop=3), 'person')]
    """
    for start, tag in enumerate(tags):
        if tag.startswith("B-"):
            after = (n for n in range(start + 1, len(tags)) if not tags[n].startswith("I-"))
            yield ContentSpan(start, next(after, len(tags))), tag.removeprefix("B-")


def reading_of(syntax: Syntax, types: dict[ContentSpan, str]) -> Reading:
    """It has no graph, and so teaches only where names are and what they name."""
    pieces = []
    for span, concept in types.items():
        name = " ".join(syntax.words[place].form for place in span.places)
        kind, name = PLACES.get(name, (concept, name))
        pieces.append(Piece(span, (), Core("name", name), entity(kind)))
    certain = frozenset(place for span in types for place in span.places)
    return Reading(syntax, ConceptGraph(()), pieces, certain)
