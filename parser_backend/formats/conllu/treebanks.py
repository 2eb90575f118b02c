"""CoNLL-U that UD's validator accepts as a whole file."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from parser_backend.formats.base import Output
from parser_backend.formats.conllu.writing import write
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.ud import spacing
from parser_backend.layers.ud.value import BLANK, Analysis

Tree = tuple[Item, Annotation]


def write_treebank(items: Callable[[], Iterable[Item]], output: Output) -> Iterator[str]:
    """Partial trees are left out, and so are enhanced graphs unless every tree has one."""
    enhanced = all(_is_enhanced(ud.value) for _, ud in _whole(items(), Output()))
    trees = _whole(items(), output)
    trees = trees if enhanced else _basic(trees, output)
    return write((replace(item, annotations=(ud,)) for item, ud in _spaced(trees)), output)


def _whole(items: Iterable[Item], output: Output) -> Iterator[Tree]:
    for item in items:
        ud = item.annotation("ud")
        if ud and ud.value and not get_layer("ud").is_partial(ud.value, item.sentence):
            yield item, ud
        else:
            output.left_out["partial trees"] += 1


def _is_enhanced(value: Analysis) -> bool:
    return all(row.deps != BLANK for row in value.words)


def _basic(trees: Iterable[Tree], output: Output) -> Iterator[Tree]:
    for item, ud in trees:
        words = tuple(row._replace(deps=BLANK) for row in ud.value.words)
        output.left_out["enhanced graphs, since some trees have none"] += words != ud.value.words
        yield item, replace(ud, value=replace(ud.value, words=words, empty_nodes=()))


def _spaced(trees: Iterable[Tree]) -> Iterator[Tree]:
    """A sentence that ran into the next one may now stand before a new paragraph."""
    held: Tree | None = None
    for tree in trees:
        keys = (field.key for field in tree[0].sentence.metadata)
        if held and any(key.startswith(("newdoc", "newpar")) for key in keys):
            item, ud = held
            held = item, replace(ud, value=spacing.respace(ud.value, item.sentence))
        if held:
            yield held
        held = tree
    if held:
        yield held
