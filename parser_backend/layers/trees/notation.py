"""Reading and writing a tree in the Penn Treebank's brackets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest

from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.phrases import Lexeme, PhraseError
from parser_backend.layers.spans.value import Group, Groups
from parser_backend.layers.trees.value import (
    EMPTY_TAG,
    LABEL,
    TAG,
    Bracket,
    Leaf,
    Tree,
    leaf_ids,
    phrase_ids,
)
from parser_backend.problem import LINE_BREAK
from parser_backend.sentence import Sentence

NO_TAG = "XX"

_CODES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_CODE = re.compile("|".join(_CODES))


def spell(word: str) -> str:
    """Escape a word's parentheses and white space for a bracketed tree.

    >>> spell(":-)"), spell("New York")
    (':--RRB-', 'New␣York')
    """
    return re.sub(r"\s", "␣", word).replace("(", "-LRB-").replace(")", "-RRB-")


def unspell(atom: str) -> str:
    """Turn the codes for brackets and spaces in a tree's leaf back into characters.

    >>> unspell(":--RRB-"), unspell("-LCB-")
    (':-)', '{')
    """
    return _CODE.sub(lambda code: _CODES[code[0]], atom).replace("␣", " ")


def _spells(atom: str, word: str) -> bool:
    return atom == spell(word) or unspell(atom) == word


# Bracketed text taken apart, with no regard to a sentence.
#
# `(X y)` is a word with its tag. Any other bracket is a phrase, in which a word may stand bare.


MOST_PHRASES = 4000
LEXEME = re.compile(r"[()]|[^\s()]+")

_SHAPE = re.compile(r"(?P<tagged>\(aa\))|(?P<open>\(a?)|(?P<close>\))|(?P<bare>a)")


@dataclass
class TreeParse:
    """A tree, with the lexemes of each leaf and the label of each phrase."""

    leaves: list[Leaf] = field(default_factory=list)
    phrases: list[Bracket] = field(default_factory=list)
    forms: list[Lexeme] = field(default_factory=list)
    tags: list[Lexeme | None] = field(default_factory=list)
    labels: list[Lexeme] = field(default_factory=list)

    @property
    def tree(self) -> Tree:
        return Tree(tuple(self.leaves), tuple(self.phrases))

    @property
    def words(self) -> list[Lexeme]:
        return [form for form, leaf in zip(self.forms, self.leaves, strict=True) if not leaf.empty]

    def add_leaf(self, form: Lexeme, tag: Lexeme | None = None) -> None:
        name = tag.text if tag and tag.text != NO_TAG else ""
        self.leaves.append(Leaf(name, form.text if name == EMPTY_TAG else ""))
        self.forms.append(form)
        self.tags.append(tag)


def parse(text: str) -> TreeParse:
    """Parse a bracketed tree. Raises PhraseError.

    >>> parse("(NP the (NN cat))").tree.phrases
    (Bracket(start=0, stop=2, label='NP'),)
    """
    found, unclosed = TreeParse(), list[int]()
    for kind, lexemes in _pieces(text):
        if kind == "tagged":
            found.add_leaf(lexemes[2], lexemes[1])
        elif kind == "bare":
            found.add_leaf(lexemes[0])
        elif kind == "open":
            if len(found.phrases) == MOST_PHRASES:
                raise PhraseError(lexemes[0], f"a tree holds at most {MOST_PHRASES:,} phrases")
            unclosed.append(len(found.phrases))
            found.phrases.append(Bracket(len(found.leaves), 0, lexemes[-1].text.strip("(")))
            found.labels.append(lexemes[-1])
        elif unclosed:
            _close(found, unclosed.pop())
        else:
            raise PhraseError(lexemes[0], "`)` closes a bracket that was never opened", [""])
    if unclosed:
        number = unclosed[-1]
        raise PhraseError(found.labels[number], f"`({found.phrases[number].label}` is never closed")
    _check_unlabelled(found)
    return found


def outside(word: Lexeme) -> PhraseError:
    return PhraseError(word, f"`{word.text}` is outside the brackets of its tree")


def _pieces(text: str) -> Iterator[tuple[str | None, list[Lexeme]]]:
    lines = enumerate(LINE_BREAK.split(text))
    lexemes = [Lexeme(m[0], n, m.start()) for n, line in lines for m in LEXEME.finditer(line)]
    shapes = "".join(lexeme.text if lexeme.text in "()" else "a" for lexeme in lexemes)
    for match in _SHAPE.finditer(shapes):
        yield match.lastgroup, lexemes[match.start() : match.end()]


def _close(found: TreeParse, number: int) -> None:
    phrase = found.phrases[number]
    if phrase.start == len(found.leaves):
        raise PhraseError(found.labels[number], f"`({phrase.label})` holds no word")
    found.phrases[number] = phrase._replace(stop=len(found.leaves))


def _check_unlabelled(found: TreeParse) -> None:
    for number, phrase in enumerate(found.phrases):
        if not phrase.label and (number or phrase.start):
            message = "this bracket needs a label: only one around the whole tree may go without"
            raise PhraseError(found.labels[number], message)
        if not phrase.label and phrase.stop < len(found.leaves):
            raise outside(found.forms[phrase.stop])


_DEEPEST_INDENT = 40
_ADVICE = "every layer shares the words, so change them with the token tools"


def read(text: str, sentence: Sentence) -> Reading[Tree]:
    if not text.strip():
        return Reading(Tree((Leaf(),) * len(sentence.words)))
    try:
        found = parse(text)
        _check_words(found, sentence.words)
    except PhraseError as error:
        return Reading(None, (error.problem,))
    return Reading(found.tree, (), tuple(_mentions(found)))


def write(tree: Tree, words: Sequence[str], *, for_file: bool = False) -> str:
    """Write a tree in brackets.

    Each phrase starts a line. In a file, a tree is one line, and every word has a tag.

    >>> tree = parse("(S (NP the (NN cat)) (VP (XX sleeps)))").tree
    >>> print(write(tree, ["the", "cat", "sleeps"]))
    (S
      (NP the (NN cat))
      (VP (XX sleeps)))
    """
    pieces, depth, after_phrase = [], 0, False
    for place, opening, closing in tree.walk():
        for phrase in opening:
            pieces += [_space(depth, not for_file), f"({phrase.label}"]
            depth += 1
        tag, empty = tree.leaves[place]
        form = empty or spell(words[tree.words_before[place]])
        # Bare, the word would make its phrase's label a tag, or be taken for a label itself.
        is_ambiguous = bool(opening) and (bool(closing) or not opening[-1].label)
        leaf = f"({tag or NO_TAG} {form})" if tag or for_file or is_ambiguous else form
        pieces += [_space(depth, after_phrase and not (opening or for_file)), leaf + ")" * closing]
        depth, after_phrase = depth - closing, bool(closing)
    return "".join(pieces).strip()


def rewrite(text: str, tree: Tree, sentence: Sentence) -> str:
    """Update readable `text` to say `tree`, keeping a layout of the person's own."""
    fresh = write(tree, sentence.words)
    if text.strip() in ("", write(read(text, sentence).require(), sentence.words)):
        return fresh
    old, new = _spaced(text), _spaced(fresh)
    spaces = [space[:1].replace("\n", " ") for space, _ in new]
    matcher = SequenceMatcher(None, [x for _, x in old], [x for _, x in new], autojunk=False)
    for was, now, size in matcher.get_matching_blocks():
        for step in range(size):
            space = old[was + step][0]
            if step or "\n" in space:
                spaces[now + step] = space
    return "".join(space + x for space, (_, x) in zip(spaces, new, strict=True))


def _space(depth: int, starts_line: bool) -> str:
    return "\n" + "  " * min(depth, _DEEPEST_INDENT) if starts_line else " "


def _spaced(text: str) -> list[tuple[str, str]]:
    """Each lexeme after its white space."""
    return list(zip(LEXEME.split(text), LEXEME.findall(text), strict=False))


def _check_words(found: TreeParse, words: Sequence[str]) -> None:
    for typed, word in zip_longest(found.words, words):
        if word is None:
            raise PhraseError(typed, f"the sentence has ended: {_ADVICE}")
        if typed is None:
            end = Lexeme("", found.forms[-1].line, found.forms[-1].end)
            raise PhraseError(end, f"`{word}` is missing: {_ADVICE}")
        if not _spells(typed.text, word):
            message = f"the sentence has `{word}` here, not `{typed.text}`: {_ADVICE}"
            raise PhraseError(typed, message, [spell(word)])


def _mentions(found: TreeParse) -> Iterator[Mention]:
    tree = found.tree
    for node, label in zip(phrase_ids(tree), found.labels, strict=True):
        yield Mention(label.place, node)
        yield Mention(label.place, node, LABEL)
    for node, form, tag in zip(leaf_ids(tree), found.forms, found.tags, strict=True):
        yield Mention(form.place, node)
        if tag:
            yield Mention(tag.place, node, TAG)


MULTIWORD = re.compile(r"MW([A-Z]+)|([A-Z][A-Z+]*)\+")
"""The category `MWN`, or `N+`, is that of a multiword of the word class `N`."""


def multiwords(tree: Tree) -> Groups:
    """Find the multiword expressions that a tree marks.

    Each is labelled with its word class. One within another is only a part of that one.

    >>> from parser_backend.layers.trees.notation import parse
    >>> multiwords(parse("(NP (D la) (MWN (N pomme) (P de) (N terre)))").tree)
    (Group(words=(1, 2, 3), label='N'),)
    """
    found: list[Group] = []
    for start, stop, label in tree.constituents:
        is_free = not found or found[-1].words[-1] < start
        if (match := MULTIWORD.fullmatch(label)) and stop - start > 1 and is_free:
            found.append(Group(tuple(range(start, stop)), match[1] or match[2]))
    return tuple(found)
