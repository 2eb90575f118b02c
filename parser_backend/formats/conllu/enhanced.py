"""UD's validator refuses a file whose enhanced graphs all merely copy the basic trees.

A few simple sentences from the parser make such a file, so their DEPS column is left blank.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.item import Annotation, Item
from parser_backend.layers.ud.value import BLANK, Row

_MOST_HELD_BACK = 1000


def without_mere_copies(items: Iterable[Item]) -> Iterator[Item]:
    """The same items, if any of them has DEPS worth writing."""
    remaining, held = iter(items), list[Item]()
    for item in remaining:
        if not held and not _enhanced(item):
            yield item
            continue
        held.append(item)
        if len(held) > _MOST_HELD_BACK or _is_worth_writing(item):
            yield from held
            yield from remaining
            return
    for item in held:
        yield replace(item, annotations=tuple(map(_basic, item.annotations)))


def _enhanced(item: Item) -> list[Annotation]:
    return [a for a in item.annotations if any(row.deps != BLANK for row in _rows(a))]


def _rows(annotation: Annotation) -> tuple[Row, ...]:
    return annotation.value.words if annotation.layer == "ud" and annotation.value else ()


def _is_worth_writing(item: Item) -> bool:
    """What a CoNLL-U file brought goes back as it came."""
    return any(
        (item.sentence.origin == "conllu" and not annotation.predicted)
        or annotation.value.empty_nodes
        or any(row.deps not in (BLANK, f"{row.head}:{row.deprel}") for row in _rows(annotation))
        for annotation in _enhanced(item)
    )


def _basic(annotation: Annotation) -> Annotation:
    words = tuple(row._replace(deps=BLANK) for row in _rows(annotation))
    return (
        replace(annotation, value=replace(annotation.value, words=words)) if words else annotation
    )
