"""The words that the semantic layers read. Kept free of NumPy, since checking an AMR needs them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from parser_backend.sentence import Sentence

_MARKUP = re.compile(r"</?[a-z]+(?: [\w-]+=\"[^\"<>]*\")*/?>")
_CLITIC = re.compile(r"(?<=\w)(?:n't|'(?:s|m|d|re|ve|ll))$")


class ContentWord(NamedTuple):
    """A visible word. `number` is its place in the sentence; if `glued`, no space precedes it."""

    number: int
    form: str
    glued: bool

    @property
    def key(self) -> str:
        """The spelling by which it is looked up."""
        return self.form.lower().replace("’", "'")


class ContentSpan(NamedTuple):
    """A stretch of the visible words."""

    start: int
    stop: int

    @property
    def places(self) -> range:
        return range(self.start, self.stop)


def visible_words(sentence: Sentence) -> list[ContentWord]:
    """List the words without XML markup, which corpora of scientific articles are full of.

    >>> sentence = Sentence.from_forms(["in", "<", "i", ">vivo</", "i", ">"], "in <i>vivo</i>")
    >>> [(word.number, word.form) for word in visible_words(sentence)]
    [(0, 'in'), (3, 'vivo')]
    """
    hidden = {at for tag in _MARKUP.finditer(sentence.text) for at in range(*tag.span())}
    words: list[ContentWord] = []
    end = -1
    for number, form in enumerate(sentence.words):
        token = sentence.token_of(number)
        if hidden and not token.parts:
            form = "".join(char for at, char in enumerate(form, token.start) if at not in hidden)
        if form.strip():
            words.append(ContentWord(number, form, glued=token.start <= end))
            end = token.end
    return words


def spaced_groups(words: Sequence[ContentWord]) -> list[str]:
    """Join the words that no white space separated.

    >>> words = [(0, "IL", False), (1, "-6", True), (2, "gene", False)]
    >>> spaced_groups([ContentWord(*word) for word in words])
    ['IL-6', 'gene']
    """
    return "".join(word.form if word.glued else f" {word.form}" for word in words).split()


def without_clitic(key: str) -> str:
    """Strip an English clitic, which tweet tokens keep: `i'm` becomes `i`."""
    return _CLITIC.sub("", key)
