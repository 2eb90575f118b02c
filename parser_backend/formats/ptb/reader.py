"""Read bracketed trees, and the multiword expressions that they hold.

In `(PUNCT ()` the bracket is part of the word, if the tree cannot be read otherwise. CorpusSearch's
comments and the Chinese Treebank's SGML lines are skipped.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from parser_backend.formats.metadata import PREDICTED_BY, original_field, read_comment
from parser_backend.formats.ptb.dialects import LEAF, BracketDialect, bare_words, words_in
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.phrases import PhraseError
from parser_backend.layers.trees import LAYER
from parser_backend.layers.trees.notation import MULTIWORD, multiwords, outside, parse
from parser_backend.layers.trees.value import Tree
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

# Where one tree ends and the next begins.
#
# Indentation tells, so that a bracket too many or too few costs one tree and never cuts one short.


BANNER = "*x*"
"""Starts each line of the notice at the top of the Penn Treebank's files."""

_SGML = re.compile(r"\s*(</?[A-Z]+(\s[^<>]*)?>([^<>()]*</[A-Z]+>)?\s*)+$|<\?xml\b")
_COMMENT_ENDS = {"/*": "*/", "/~*": "*~/", "<+": "+>"}

Lines = Iterable[tuple[int, str]]


@dataclass
class TreeBlock:
    """A tree's lines by their numbers, and the comments above it."""

    comments: list[str] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)
    depth: int = 0

    @property
    def text(self) -> str:
        return "\n".join(self.lines.values())

    def ends_before(self, line: str, by_brackets: bool) -> bool:
        if not self.lines or not line.lstrip().startswith(("(", "#")):
            return False
        if by_brackets:
            return self.depth <= 0
        # A stray space before a tree is no indentation.
        slack = self.depth == 0
        return _indent(line) <= _indent(next(iter(self.lines.values()))) + slack


def _is_remark(line: str) -> bool:
    return line.startswith(("#", BANNER))


def _trees_only(lines: Lines) -> Iterator[tuple[int, str]]:
    """Without the Chinese Treebank's SGML, and CorpusSearch's comments, which quote sentences."""
    end = ""
    for number, line in lines:
        end = end or next((e for start, e in _COMMENT_ENDS.items() if line.startswith(start)), "")
        if end:
            end = "" if end in line else end
        elif not _SGML.match(line) and not line.startswith(("//", "%%", ";;")):
            yield number, line


def _has_lost_indentation(lines: Lines) -> bool:
    """Whether trees run over several lines that all start at the margin, and are all closed."""
    depths = []
    for _, line in lines:
        if line.lstrip().startswith(("(", ")")):
            if _indent(line):
                return False
            depths.append(_depth(line))
    return sum(depths) == 0 and 3 * sum(map(bool, depths)) > len(depths)


def blocks(lines: Lines, by_brackets: bool = False) -> Iterator[TreeBlock]:
    block = TreeBlock()
    for number, line in lines:
        if not line.strip() or line.startswith(BANNER):
            continue
        if block.ends_before(line, by_brackets):
            yield block
            block = TreeBlock()
        if line.lstrip().startswith("#") and not block.lines:
            block.comments.append(line.strip())
        else:
            block.lines[number] = line
            block.depth += _depth(line)
    if block.lines:
        yield block


def _depth(line: str) -> int:
    return line.count("(") - line.count(")")


def _indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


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
    found = [block.text for block in blocks(_trees_only(enumerate(opening)))]
    closed = [text for text in found if text.lstrip()[0] == "(" and text.rstrip()[-1] == ")"]
    is_labelled = sum(label.isupper() for label in labels) > 0.9 * len(labels)
    is_whole = len(closed) >= max(1, 0.9 * len(found) - 1)
    return 0.9 if is_labelled and is_whole and _OPENING.match(body.lstrip()) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    """Read the trees of a file.

    A file that has any multiword constituent annotates all its sentences with multiwords.
    """
    has_multiwords = any(_OPENS_MULTIWORD.search(line) for _, line in source.lines())
    dialect = BracketDialect.of(_body([line for _, line in islice(source.lines(), _OPENING_LINES)]))
    by_brackets = _has_lost_indentation(_trees_only(source.lines()))
    notes: list[TreeBlock] = []
    for block in blocks(_trees_only(source.lines()), by_brackets):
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
    return "\n".join(line for _, line in _trees_only(enumerate(opening)) if not _is_remark(line))


def _is_note(block: TreeBlock, dialect: BracketDialect) -> bool:
    """Whether the brackets hold no word, as those of a page break or an editor's remark."""
    text = dialect.convert(block.text).text
    with suppress(PhraseError):
        return not text.strip("() \t\n") or not parse(text).words
    return False


def _item(block: TreeBlock, dialect: BracketDialect, notes: Sequence[TreeBlock]) -> Item:
    """Read one tree with its comments. Raises PhraseError."""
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
    if converted.text != block.text or dialect != BracketDialect():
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
