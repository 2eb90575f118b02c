"""Bracketed text taken apart, with no regard to a sentence.

`(X y)` is a word with its tag. Any other bracket is a phrase, in which a word may stand bare.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from parser_backend.layers.phrasing.lexemes import Lexeme
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees.spelling import NO_TAG
from parser_backend.layers.trees.value import EMPTY_TAG, Bracket, Leaf, Tree
from parser_backend.problem import LINE_BREAK

MOST_PHRASES = 4000
LEXEME = re.compile(r"[()]|[^\s()]+")

_SHAPE = re.compile(r"(?P<tagged>\(aa\))|(?P<open>\(a?)|(?P<close>\))|(?P<bare>a)")


@dataclass
class Parse:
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


def parse(text: str) -> Parse:
    """Raises PhraseError.

    >>> parse("(NP the (NN cat))").tree.phrases
    (Bracket(start=0, stop=2, label='NP'),)
    """
    found, unclosed = Parse(), list[int]()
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


def _close(found: Parse, number: int) -> None:
    phrase = found.phrases[number]
    if phrase.start == len(found.leaves):
        raise PhraseError(found.labels[number], f"`({phrase.label})` holds no word")
    found.phrases[number] = phrase._replace(stop=len(found.leaves))


def _check_unlabelled(found: Parse) -> None:
    for number, phrase in enumerate(found.phrases):
        if not phrase.label and (number or phrase.start):
            message = "this bracket needs a label: only one around the whole tree may go without"
            raise PhraseError(found.labels[number], message)
        if not phrase.label and phrase.stop < len(found.leaves):
            raise outside(found.forms[phrase.stop])
