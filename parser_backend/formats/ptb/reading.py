"""Read bracketed trees, and the multiword expressions that they hold."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from parser_backend.formats.conllu.comments import PREDICTED_BY, read_comment
from parser_backend.formats.originals import original_field
from parser_backend.formats.ptb.blocks import (
    Block,
    blocks,
    has_lost_indentation,
    is_remark,
    trees_only,
)
from parser_backend.formats.ptb.dialects import (
    LEAF,
    Dialect,
    bare_words,
    words_in,
)
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees import LAYER
from parser_backend.layers.trees.multiwords import MULTIWORD, multiwords
from parser_backend.layers.trees.syntax import outside, parse
from parser_backend.layers.trees.value import Tree
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME = "ptb"
ID = "sent_id"

_OPENING_LINES = 1000
_OPENING = re.compile(r"\([^\s()]*\s*\(")
_PHRASE_LABEL = re.compile(r"\(\s*([^\s()]+)")
_FORMULA = re.compile(r"[\s(]*(lambda|answer|count|argmax|argmin|exists|call|define)\s")
_OPENS_MULTIWORD = re.compile(rf"\(\s*(?:{MULTIWORD.pattern})(?:[-=][^\s()]*)?\s*(?:\(|$)")


def sniff(opening: list[str]) -> float:
    body = _body(opening)
    if _FORMULA.match(body):
        return 0.0
    if _OPENING.search(body) and len(LEAF.findall(body)) > bare_words(body):
        return 0.95
    # Without tags, the words stand in phrases whose labels are in capitals, and nowhere else.
    labels = _PHRASE_LABEL.findall(body)
    found = [block.text for block in blocks(trees_only(enumerate(opening)))]
    closed = [text for text in found if text.lstrip()[0] == "(" and text.rstrip()[-1] == ")"]
    is_labelled = sum(label.isupper() for label in labels) > 0.9 * len(labels)
    is_whole = len(closed) >= max(1, 0.9 * len(found) - 1)
    return 0.9 if is_labelled and is_whole and _OPENING.match(body.lstrip()) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    """A file that has any multiword constituent annotates all its sentences with multiwords."""
    has_multiwords = any(_OPENS_MULTIWORD.search(line) for _, line in source.lines())
    dialect = Dialect.of(_body([line for _, line in islice(source.lines(), _OPENING_LINES)]))
    by_brackets = has_lost_indentation(trees_only(source.lines()))
    notes: list[Block] = []
    for block in blocks(trees_only(source.lines()), by_brackets):
        if dialect.is_historical and _is_note(block, dialect):
            notes.append(block)
            continue
        try:
            item = _item(block, dialect, notes)
            yield _with_multiwords(item) if has_multiwords else item
            notes = []
        except PhraseError as error:
            place, numbers = error.problem.place or Place(1), list(block.lines)
            yield Problem("error", str(error), place._replace(line=numbers[place.line - 1]))
    for block in notes:
        message = "this is passed over, since it has no word and no sentence follows it"
        yield Problem("warning", message, Place(min(block.lines)))


def _body(opening: Sequence[str]) -> str:
    return "\n".join(line for _, line in trees_only(enumerate(opening)) if not is_remark(line))


def _is_note(block: Block, dialect: Dialect) -> bool:
    """A page break or an editor's remark has brackets of its own, but no word."""
    text = dialect.convert(block.text).text
    with suppress(PhraseError):
        return not text.strip("() \t\n") or not parse(text).words
    return False


def _item(block: Block, dialect: Dialect, notes: Sequence[Block]) -> Item:
    """Raises PhraseError."""
    dialect = dialect.of_tree(block.text)
    (converted, found), line = dialect.parse(block.text), min(block.lines)
    tree = found.tree
    if not found.words:
        raise PhraseError(found.forms[0], "this tree has no word, only empty elements")
    if not tree.is_whole and (len(tree.leaves) > 1 or not found.tags[0]):
        raise outside(found.forms[tree.phrases[0].stop if _opens(tree) else 0])
    comments = [read_comment(text) for each in (*notes, block) for text in each.comments]
    said = {comment.key: comment for comment in comments}
    id, model = (str(said[k].value) if k in said else None for k in (ID, PREDICTED_BY))
    metadata = [comment for comment in comments if comment.key != PREDICTED_BY]
    if converted.text != block.text or dialect != Dialect():
        record = "\n\n".join(each.text for each in (*notes, block))
        metadata += [*converted.fields, original_field(NAME, dialect.name, record)]
    sentence = Sentence.from_forms(words_in(found))
    sentence = replace(sentence, id=converted.id or id, metadata=tuple(metadata), origin=NAME)
    annotation = Annotation(LAYER.name, tree, converted.text, model, bool(model), line=line)
    return Item(sentence, () if tree.is_blank else (annotation,), line=line)


def _with_multiwords(item: Item) -> Item:
    if not (tree := item.annotation(LAYER.name)):
        return item
    read_off = Annotation("mwe", multiwords(tree.value), None, tree.author, tree.predicted)
    return item.with_annotation(read_off)


def _opens(tree: Tree) -> bool:
    return bool(tree.phrases) and tree.phrases[0].start == 0
