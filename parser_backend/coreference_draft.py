"""Drafting a document's coreference from what the parser says of its sentences."""

from collections.abc import Iterable, Iterator, Sequence

from parser_backend.item import Item
from parser_backend.layers.coref.drafting import Passage, draft
from parser_backend.layers.coref.noun_phrases import Syntax
from parser_backend.layers.coref.value import Mentions
from parser_backend.layers.ud.value import empty
from parser_backend.pipeline.parser import Parser

LAYER, DRAFTED_BY = "coref", "coreference-rules"


def draft_document(parser: Parser, items: Sequence[Item], ids: Iterable[int]) -> list[Mentions]:
    """Each sentence's mentions. An item's own tree is used, and its own mentions are kept.

    `ids` go into the names of new entities.
    """
    parsed = parser.annotate((Item(item.sentence) for item in items), ["ud", "supersenses"])
    return draft(passages(items, parsed, ids))


def passages(
    items: Iterable[Item], parsed: Iterable[Item], ids: Iterable[int]
) -> Iterator[Passage]:
    for item, found, id_ in zip(items, parsed, ids, strict=True):
        tree, senses = (
            item.annotation("ud") or found.annotation("ud"),
            found.annotation("supersenses"),
        )
        decided, groups = item.annotation(LAYER), senses.value if senses else ()
        nouns = {w: g.label for g in groups if g.label.startswith("n.") for w in g.words}
        value = tree.value if tree else empty(item.sentence)
        speaker = str(item.sentence.get("speaker") or "")
        yield Passage(
            Syntax(item.sentence, value, nouns), id_, decided.value if decided else None, speaker
        )
