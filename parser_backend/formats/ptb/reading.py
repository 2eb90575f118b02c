"""Read bracketed trees, and the multiword expressions that they hold."""

import re
from collections.abc import Iterator
from dataclasses import replace

from parser_backend.formats.conllu.comments import PREDICTED_BY, read_comment
from parser_backend.formats.ptb.blocks import BANNER, Block, blocks, has_lost_indentation
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees import LAYER
from parser_backend.layers.trees.multiwords import MULTIWORD, multiwords
from parser_backend.layers.trees.spelling import unspell
from parser_backend.layers.trees.syntax import outside, parse
from parser_backend.layers.trees.value import Tree
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME = "ptb"
ID = "sent_id"

_OPENING = re.compile(r"\([^\s()]*\s*\(")
_TAGGED = re.compile(r"\(\s*[^\s()]+\s+[^\s()]+\s*\)")
_LABEL = re.compile(r"\(\s*[^\s()]*|\)")
_OPENS_MULTIWORD = re.compile(rf"\(\s*(?:{MULTIWORD.pattern})(?:[-=][^\s()]*)?\s*(?:\(|$)")


def sniff(opening: list[str]) -> float:
    body = "\n".join(line for line in opening if not line.startswith(("#", BANNER)))
    rest, tagged = _TAGGED.subn(" ", body)
    strays = len(_LABEL.sub(" ", rest).split())
    return 0.95 if _OPENING.search(body) and tagged > strays else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    """A file that has any multiword constituent annotates all its sentences with multiwords."""
    has_multiwords = any(_OPENS_MULTIWORD.search(line) for _, line in source.lines())
    for block in blocks(source.lines(), has_lost_indentation(source.lines())):
        numbers = list(block.lines)
        try:
            yield _with_multiwords(_item(block)) if has_multiwords else _item(block)
        except PhraseError as error:
            place = error.problem.place or Place(1)
            yield Problem("error", str(error), place._replace(line=numbers[place.line - 1]))


def _item(block: Block) -> Item:
    """Raises PhraseError."""
    text, line = "\n".join(block.lines.values()), min(block.lines)
    found = parse(text)
    tree = found.tree
    if not found.words:
        raise PhraseError(found.forms[0], "this tree has no word, only empty elements")
    if not tree.is_whole and (len(tree.leaves) > 1 or not found.tags[0]):
        raise outside(found.forms[tree.phrases[0].stop if _opens(tree) else 0])
    said = {comment.key: comment for comment in map(read_comment, block.comments)}
    id, model = (str(said[k].value) if k in said else None for k in (ID, PREDICTED_BY))
    metadata = tuple(c for c in map(read_comment, block.comments) if c.key != PREDICTED_BY)
    sentence = Sentence.from_forms(unspell(word.text) for word in found.words)
    annotation = Annotation(LAYER.name, tree, text, model, bool(model), line=line)
    return Item(replace(sentence, id=id, metadata=metadata, origin=NAME), (annotation,), line=line)


def _with_multiwords(item: Item) -> Item:
    [tree] = item.annotations
    read_off = Annotation("mwe", multiwords(tree.value), None, tree.author, tree.predicted)
    return item.with_annotation(read_off)


def _opens(tree: Tree) -> bool:
    return bool(tree.phrases) and tree.phrases[0].start == 0
