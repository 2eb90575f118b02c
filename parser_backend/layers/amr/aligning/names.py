"""Finding a name in a sentence, however it is tokenised, shortened or made an adjective."""

from collections.abc import Iterator, Sequence

from parser_backend.layers.amr.aligning.places import PLACES
from parser_backend.layers.amr.aligning.stemming import shared_prefix
from parser_backend.model.semantic.words import Span, Word

_EXACT, _KNOWN, _ALIKE, _PART = 1.0, 0.9, 0.55, 0.5
_SHORTEST_PREFIX = 3


class NameFinder:
    def __init__(self, words: Sequence[Word]) -> None:
        self._words = words
        self._letters = [_letters(word.form) for word in words]

    def find(self, parts: Sequence[str]) -> Iterator[tuple[float, Span]]:
        """The spans that may say this name, each with how well it fits.

        >>> words = [Word(n, form, False) for n, form in enumerate(["Dutch", "IL", "-", "6"])]
        >>> max(NameFinder(words).find(['"IL-6"']))
        (1.0, Span(start=1, stop=4))
        >>> max(NameFinder(words).find(['"Netherlands"']))
        (0.9, Span(start=0, stop=1))
        """
        spellings = [_letters(part) for part in parts]
        name = "".join(spellings)
        initials = "".join(spelling[:1] for spelling in spellings) if len(parts) > 1 else None
        for start, (word, letters) in enumerate(zip(self._words, self._letters, strict=True)):
            if not letters:
                continue
            alone = Span(start, start + 1)
            if span := self._spelling(name, start):
                yield _EXACT, span
            elif (word.form in PLACES and _letters(PLACES[word.form].name) == name) or (
                letters == initials and word.form.isupper()
            ):
                yield _KNOWN, alone
            elif len(letters) >= _SHORTEST_PREFIX and letters in spellings:
                yield _PART, alone
            elif not word.form.islower() and (likeness := _likeness(letters, name)):
                yield _ALIKE * likeness, alone

    def _spelling(self, name: str, start: int) -> Span | None:
        spelled = ""
        for place in range(start, len(self._letters)):
            spelled += self._letters[place]
            if spelled in (name, f"{name}s"):
                return Span(start, place + 1)
            if not name.startswith(spelled):
                break
        return None


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _likeness(first: str, second: str) -> float:
    shorter, longer = sorted((first, second), key=len)
    shared = len(shorter) if shorter in longer else shared_prefix(first, second)
    return 0.5 + shared / len(longer) / 2 if shared >= _SHORTEST_PREFIX else 0.0
