"""A sentence: its exact text, its tokens and its metadata.

Offsets count code points. Layers anchor to *words*, numbered from 0. A surface token is usually
one word, but may hold several: French *du* is *de* + *le*.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

Json: TypeAlias = "str | int | float | bool | Sequence[Json] | Mapping[str, Json] | None"


class Token(NamedTuple):
    """A stretch of the text. `parts` lists its words if it holds several."""

    form: str
    start: int
    end: int
    parts: tuple[str, ...] = ()

    @property
    def words(self) -> tuple[str, ...]:
        return self.parts or (self.form,)


class Field(NamedTuple):
    """One entry of metadata. `written` keeps a file's own spelling, where that is unusual."""

    key: str
    value: Json
    written: str = ""

    @property
    def is_source(self) -> bool:
        """Whether `written` is the whole sentence as a file had it."""
        return self.key.endswith("_source") and bool(self.written)


@dataclass(frozen=True)
class Sentence:
    """A text and its tokens, of which there are none until it is tokenised.

    `id` is the one that the sentence came with, if any. `origin` names the format that it was
    read from, whose writer gives back exactly the metadata that came in.

    >>> sentence = Sentence.from_forms(["du", "pain", "!"], "du pain!", {0: ("de", "le")})
    >>> sentence.words
    ('de', 'le', 'pain', '!')
    >>> sentence.token_of(2)
    Token(form='pain', start=3, end=7, parts=())
    """

    text: str
    tokens: tuple[Token, ...] = ()
    id: str | None = None
    metadata: tuple[Field, ...] = ()
    origin: str = ""

    @classmethod
    def from_forms(
        cls,
        forms: Iterable[str],
        text: str | None = None,
        parts: Mapping[int, tuple[str, ...]] | None = None,
    ) -> Self:
        """Find each token in `text`, which defaults to the forms with spaces between them.

        `parts` gives the words of the tokens that hold several. A token that the text lacks
        gets an empty span.
        """
        forms = list(forms)
        text = " ".join(forms) if text is None else text
        tokens: list[Token] = []
        end = 0
        for number, form in enumerate(forms):
            found = text.find(form, end)
            # A match further on than a misspelling could explain is some later token's.
            is_near = found >= 0 and (
                found - end < 3 or len(text[end:found].split()) <= _unplaced(tokens) + 1
            )
            start, end = (found, found + len(form)) if is_near else (end, end)
            tokens.append(Token(form, start, end, parts.get(number, ()) if parts else ()))
        return cls(text, tuple(tokens))

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple([word for form, _, _, parts in self.tokens for word in parts or (form,)])

    @cached_property
    def token_numbers(self) -> tuple[int, ...]:
        """For each word, the number of the token that holds it."""
        return tuple(n for n, token in enumerate(self.tokens) for _ in token.words)

    def token_of(self, word: int) -> Token:
        return self.tokens[self.token_numbers[word]]

    def space_after(self, token: int) -> bool:
        """Whether white space, or the end of the text, follows the token of this number."""
        end = self.tokens[token].end
        return end >= len(self.text) or self.text[end].isspace()

    def get(self, key: str) -> Json:
        """The first metadata value under `key`, or None."""
        for field in self.metadata:
            if field.key == key:
                return field.value
        return None

    def with_field(self, key: str, value: Json) -> Self:
        """A copy with the first entry under `key` replaced, or a new one added."""
        fields = list(self.metadata)
        place = next((n for n, field in enumerate(fields) if field.key == key), len(fields))
        fields[place : place + 1] = [Field(key, value)]
        return replace(self, metadata=tuple(fields))


def _unplaced(tokens: Sequence[Token]) -> int:
    """How many tokens in a row, counting back from the last, were not found in the text."""
    return next((n for n, t in enumerate(reversed(tokens)) if t.start < t.end), len(tokens))
