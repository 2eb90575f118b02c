"""Bracketed trees, as in the Penn Treebank: one on each line, or indented over several."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from parser_backend.formats.base import Format, Output
from parser_backend.formats.conllu.comments import PREDICTED_BY, read_comment, write_comment
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees import LAYER, notation
from parser_backend.layers.trees.spelling import unspell
from parser_backend.layers.trees.syntax import parse
from parser_backend.layers.trees.value import Tree
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

NAME = "ptb"
_ID = "sent_id"
_BANNER = "*x*"
"""Starts each line of the notice at the top of the Penn Treebank's files."""

_OPENING = re.compile(r"\s*\([^\s()]*\s*\(")
_TAGGED = re.compile(r"\(\s*[^\s()]+\s+[^\s()]+\s*\)")
_LABEL = re.compile(r"\(\s*[^\s()]*|\)")


@dataclass
class _Block:
    """A tree's lines by their numbers, and the comments above it."""

    comments: list[str] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)
    depth: int = 0

    def ends_before(self, line: str) -> bool:
        """A bracket that is indented no further than the first starts another tree."""
        if not self.lines or not line.lstrip().startswith(("(", "#")):
            return False
        return self.depth == 0 or _indent(line) <= _indent(next(iter(self.lines.values())))


def sniff(opening: list[str]) -> float:
    body = "\n".join(line for line in opening if not line.startswith(("#", _BANNER)))
    rest, tagged = _TAGGED.subn(" ", body)
    strays = len(_LABEL.sub(" ", rest).split())
    return 0.95 if _OPENING.search(body) and tagged > strays else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in _blocks(source.lines()):
        numbers = list(block.lines)
        try:
            yield _item(block)
        except PhraseError as error:
            place = error.problem.place or Place(1)
            yield Problem("error", str(error), place._replace(line=numbers[place.line - 1]))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Other tools know no comments, so a sentence from another format has its id on request."""
    for number, item in enumerate(items, 1):
        sentence, annotation = item.sentence, output.choose(item, LAYER.name)
        if not sentence.tokens:
            output.left_out["sentences without tokens"] += 1
            continue
        comments = list(sentence.metadata) if sentence.origin == NAME else []
        output.left_out.update(["metadata entries"] * (len(sentence.metadata) - len(comments)))
        if output.add_ids and all(comment.key != _ID for comment in comments):
            comments.append(Field(_ID, sentence.id or str(number)))
        if annotation and annotation.predicted:
            comments.append(Field(PREDICTED_BY, annotation.author or "a model"))
        yield from (write_comment(comment) + "\n" for comment in comments)
        tree: Tree = annotation.value if annotation else LAYER.empty(sentence)
        if annotation and annotation.text and _stands_as_typed(annotation.text, sentence):
            yield annotation.text.rstrip() + "\n"
        else:
            tree = tree if tree.is_whole else tree.wrapped()
            yield notation.write(tree, sentence.words, for_file=True) + "\n"


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[_Block]:
    block = _Block()
    for number, line in lines:
        if not line.strip() or line.startswith(_BANNER):
            continue
        if block.ends_before(line):
            yield block
            block = _Block()
        if line.lstrip().startswith("#") and not block.lines:
            block.comments.append(line.strip())
        else:
            block.lines[number] = line
            block.depth += line.count("(") - line.count(")")
    if block.lines:
        yield block


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _item(block: _Block) -> Item:
    """Raises PhraseError."""
    text, line = "\n".join(block.lines.values()), min(block.lines)
    found = parse(text)
    tree = found.tree
    if not found.words:
        raise PhraseError(found.forms[0], "this tree has no word, only empty elements")
    if not tree.is_whole and (len(tree.leaves) > 1 or not found.tags[0]):
        outside = found.forms[tree.phrases[0].stop if _opens(tree) else 0]
        raise PhraseError(outside, f"`{outside.text}` is outside the brackets of its tree")
    said = {comment.key: comment for comment in map(read_comment, block.comments)}
    id, model = (str(said[k].value) if k in said else None for k in (_ID, PREDICTED_BY))
    metadata = tuple(c for c in map(read_comment, block.comments) if c.key != PREDICTED_BY)
    sentence = Sentence.from_forms(unspell(word.text) for word in found.words)
    annotation = Annotation(LAYER.name, tree, text, model, bool(model), line=line)
    return Item(replace(sentence, id=id, metadata=metadata, origin=NAME), (annotation,), line=line)


def _opens(tree: Tree) -> bool:
    return bool(tree.phrases) and tree.phrases[0].start == 0


def _stands_as_typed(text: str, sentence: Sentence) -> bool:
    """Whether a tree from such a file, edited or not, is still one that any tool can read."""
    if sentence.origin != NAME or len(list(_blocks(enumerate(text.split("\n"))))) != 1:
        return False
    found = parse(text)
    return found.tree.is_whole and all(found.tags)


FORMAT = Format(NAME, "Bracketed trees", ".mrg", (LAYER.name,), sniff, read, write)
