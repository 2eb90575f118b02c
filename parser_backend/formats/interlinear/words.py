"""Glossed words, and the sentence that they make."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import regex

from parser_backend.formats.base import Output
from parser_backend.glosses import escaped, with_misc_cells
from parser_backend.item import Item
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field, Sentence, Token

BOUNDARIES = "-=~"
"""Leipzig's signs for an affix, a clitic and a reduplication."""

MISSING = "_"

# Apostrophes, hyphens and the like are left out, since many orthographies spell with them.
_OPENING, _CLOSING = "([{«“„¿¡「『", ".,;:!?…)]}»”。，、；：！？」』،؛؟।"
_PUNCTUATION = f'{_OPENING}{_CLOSING}"'
_MARK = regex.compile(r"\.{2,}|\S")
_LETTER = regex.compile(r"[\p{L}\p{N}\p{M}]")


@dataclass(frozen=True)
class Word:
    """A word as a file has it, perhaps with punctuation around it, and its entries for MISC."""

    form: str
    misc: Mapping[str, str] = field(default_factory=dict)


def analysed(
    form: str,
    morphemes: Sequence[str] = (),
    morpheme_glosses: Sequence[str] = (),
    gloss: str = "",
    tags: Sequence[str] = (),
) -> Word:
    """Join a word's morphemes, and their glosses with the same signs. A gloss may be empty.

    >>> analysed("watuna", ["wa-", "tu", "=na"], ["PL", "", "=and"]).misc
    {'MSeg': 'wa-tu=na', 'MGloss': 'PL-_=and'}
    """
    if morphemes and morpheme_glosses and len(morphemes) != len(morpheme_glosses):
        morphemes = [_joined(morphemes, _signs(morphemes))]
        morpheme_glosses = [_joined(morpheme_glosses, _signs(morpheme_glosses))]
    signs = _signs(morphemes if any(morphemes) else morpheme_glosses)
    glosses = _joined(morpheme_glosses, signs) if any(morpheme_glosses) else ""
    is_segmented = any(morphemes) or bool(gloss)
    present = [tag for tag in tags if tag not in ("", MISSING)]
    misc = {
        "MSeg": _joined(morphemes, signs) if any(morphemes) else "",
        "MGloss": glosses if is_segmented else "",
        "Gloss": gloss if is_segmented else glosses,
        "POS": _joined(present, signs if len(present) == len(signs) + 1 else _signs(present)),
    }
    return Word(form, {key: value for key, value in misc.items() if value})


def _signs(morphemes: Sequence[str]) -> list[str]:
    """The sign at each boundary. Where the file has none, as in a compound, it is a hyphen."""
    edges = (left[-1:] + right[:1] for left, right in pairwise(morphemes))
    return [next((sign for sign in "=~" if sign in edge), "-") for edge in edges]


def _joined(parts: Sequence[str], signs: Sequence[str]) -> str:
    text = ""
    for number, part in enumerate(parts):
        bare = part.lstrip(BOUNDARIES) if number else part
        bare = bare.rstrip(BOUNDARIES) if number < len(parts) - 1 else bare
        text += (signs[number - 1] if number else "") + (bare or MISSING)
    return text


@dataclass
class Record:
    """A sentence as a file has it. It has a `text`, `words`, or both."""

    line: int
    text: str = ""
    words: list[Word] = field(default_factory=list)
    id: str | None = None
    fields: list[Field] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def add(self, key: str, value: str) -> None:
        if value := " ".join(value.split()):
            self.fields.append(Field(key, value))

    def warn(self, message: str, line: int | None = None) -> None:
        self.problems.append(Problem("warning", message, Place(line or self.line)))

    def item(self, origin: str, letters: str) -> Item:
        """Make the sentence. One with no glosses and no words of its own is left untokenised."""
        text, words = " ".join(self.text.split()), [*_without_punctuation(self.words, letters)]
        fields, placed = list(self.fields), _placed(words, text)
        if words and placed is None:
            fields += [Field("transcription", text)] if text else []
            text = _spelled(self.words)
            placed = _placed(words, text)
        tokens = tuple(token for token, _ in placed or ()) if words else ()
        sentence = Sentence(text, tokens, self.id, tuple(fields), origin)
        if tokens:
            sentence = with_misc_cells(sentence, [_cell(misc) for _, misc in placed or ()])
        return Item(sentence, line=self.line, problems=tuple(self.problems))


def _cell(misc: Mapping[str, str]) -> str:
    return "|".join(f"{key}={escaped(value)}" for key, value in misc.items()) or MISSING


def _without_punctuation(words: Iterable[Word], letters: str) -> Iterator[Word]:
    """Cut off the marks around each word, but not `letters`, or a mark that its morphemes have."""
    for word in words:
        form = " ".join(word.form.split())
        morphemes = word.misc.get("MSeg", "")
        # These are also written for a glottal stop, a click and length.
        spelled = letters + "".join(
            mark for mark in "?!:" if mark in morphemes and _LETTER.search(morphemes)
        )
        marks = "".join(mark for mark in _PUNCTUATION if mark not in spelled)
        if core := form.strip(f"{marks} ") or (form if word.misc else ""):
            yield replace(word, form=core)


def _placed(words: Sequence[Word], text: str) -> list[tuple[Token, Mapping[str, str]]] | None:
    """Find the words in the text, whose other marks become tokens. None if it has other letters."""
    tokens: list[tuple[Token, Mapping[str, str]]] = []
    end = 0
    for word in words:
        start, size = end, len(word.form)
        while text[start : start + size].lower() != word.form.lower():
            if start == len(text) or _LETTER.match(text, start):
                return None
            start += 1
        tokens += ((Token(mark[0], *mark.span()), {}) for mark in _MARK.finditer(text, end, start))
        tokens.append((Token(text[start : start + size], start, end := start + size), word.misc))
    tokens += ((Token(mark[0], *mark.span()), {}) for mark in _MARK.finditer(text, end))
    return None if _LETTER.search(text, end) else tokens


def _spelled(words: Sequence[Word]) -> str:
    """The words with spaces between them, except on the inner side of a punctuation mark."""
    text, is_quoted, is_open = "", False, True
    for form in (piece for word in words for piece in word.form.split()):
        is_mark = not form.strip(_PUNCTUATION)
        closes = is_mark and (form[0] in _CLOSING or (form[0] == '"' and is_quoted))
        text += form if is_open or closes else f" {form}"
        is_quoted ^= form.count('"') % 2 == 1
        is_open = is_mark and (form[-1] in _OPENING or (form[-1] == '"' and is_quoted))
    return text


def seconds(milliseconds: str | int | None) -> str:
    """
    >>> seconds("1500"), seconds(None)
    ('1.500', '')
    """
    written = "" if milliseconds is None else str(milliseconds)
    return f"{int(written) / 1000:.3f}" if re.fullmatch("[0-9]{1,12}", written) else written


def refuse_writing(_items: Iterable[Item], _output: Output) -> Iterator[str]:
    raise InputError("interlinear formats are only read: write `conllu`, which keeps the glosses")
