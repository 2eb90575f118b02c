"""Matching the entries of an interlinear text's lines, by their columns or by their hyphens.

Toolbox pads lines so that entries start in the same column, which its versions count in bytes or in
characters. People who type such lines by hand often give no padding at all.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, islice, pairwise

from parser_backend.formats.interlinear.roles import GLOSSES, MORPHEME_GLOSSES, MORPHEMES, POS
from parser_backend.formats.interlinear.words import BOUNDARIES, Word, analysed
from parser_backend.retokenising import is_punctuation

Groups = list[list[str]]
"""For each entry of a line, the entries of a lower line that belong to it."""

_ENTRY = re.compile(r"[^ \t]+")
_LONE_SIGN = re.compile(rf"(?<=[^ \t])([ \t]+)([{BOUNDARIES}])([ \t]+)(?=[^ \t])")
_WIDTHS: tuple[Callable[[str], int], ...] = (
    lambda text: len(text.encode(errors="replace")),
    len,
    lambda text: sum(not unicodedata.combining(character) for character in text),
)


class Line:
    """A line's entries. `indent` is the width of the marker before it."""

    def __init__(self, text: str, indent: int = 0, has_morphemes: bool = True) -> None:
        # Shoebox sets the hyphen of a compound apart, as in `sea - bird`.
        self._text = _LONE_SIGN.sub(r"\2\1\3", text) if has_morphemes else text
        self._indent = indent
        self.entries: list[str] = _ENTRY.findall(self._text)
        self.has_tabs = "\t" in text
        self.is_padded = self.has_tabs or "  " in text

    @cached_property
    def columns(self) -> list[list[int]]:
        """Where the entries start, by each way of counting."""
        text = (" " * self._indent + self._text).expandtabs()[self._indent :]
        starts = [0, *(entry.start() for entry in _ENTRY.finditer(text))]
        found = []
        for width in _WIDTHS:
            columns = list(accumulate(width(text[a:b]) for a, b in pairwise(starts)))
            origins = (0, self._indent, -columns[0] if columns else 0)
            found += [[column + origin for column in columns] for origin in origins]
        cells = [self._text.count("\t", 0, entry.start()) for entry in _ENTRY.finditer(self._text)]
        return [*found, cells if self.has_tabs else []]


def glossed_words(words: Line, lines: Mapping[str, Line]) -> tuple[list[Word], list[str]]:
    """Put lines, given by role, under the words. Also lists the roles whose lines do not fit."""
    under: dict[str, Groups] = {}
    for role in (MORPHEMES, MORPHEME_GLOSSES, GLOSSES, POS):
        if role not in lines:
            continue
        found = None
        if role in (MORPHEME_GLOSSES, POS) and MORPHEMES in under:
            found = _under_morphemes(words, under[MORPHEMES], lines[MORPHEMES], lines[role])
        if found := found or _under_words(words, lines[role]):
            under[role] = found
    blank: Groups = [[] for _ in words.entries]
    columns = (under.get(role, blank) for role in (MORPHEMES, MORPHEME_GLOSSES, GLOSSES, POS))
    glossed = [
        analysed(form, morphemes, glosses, " ".join(gloss), tags)
        for form, morphemes, glosses, gloss, tags in zip(words.entries, *columns, strict=True)
    ]
    return glossed, [role for role in lines if role not in under]


def _under_words(words: Line, line: Line) -> Groups | None:
    by_column = _fullest(_fits(words, line).values())
    spelled = [not is_punctuation(word) for word in words.entries]
    is_whole = by_column and all(g or not s for g, s in zip(by_column, spelled, strict=True))
    is_padded = words.is_padded or line.is_padded
    if by_column and ((is_whole and is_padded) or (words.has_tabs and line.has_tabs)):
        return by_column
    by_sign = [*_by_sign(line.entries)]
    if len(by_sign) == len(words.entries):
        return by_sign
    if len(by_sign) == sum(spelled):
        left = iter(by_sign)
        return [next(left) if is_spelled else [] for is_spelled in spelled]
    # A clitic may be written as a word in the text too.
    if len(line.entries) == len(words.entries) and len([*_by_sign(words.entries)]) == len(by_sign):
        return [[entry] for entry in line.entries]
    return by_column if is_padded else None


def _under_morphemes(words: Line, of_words: Groups, morphemes: Line, line: Line) -> Groups | None:
    """Give each morpheme its entry, or an empty one, and group those by word."""
    if len(line.entries) == len(morphemes.entries):
        entries = iter(line.entries)
    else:
        # All lines of a bundle are counted in the same way.
        ways = [way for way, groups in _fits(words, morphemes).items() if groups == of_words]
        fits = _fits(morphemes, line) if morphemes.is_padded or line.is_padded else {}
        if not (by_column := _fullest(fits[way] for way in fits if way in ways)):
            return None
        entries = iter([" ".join(group) for group in by_column])
    return [list(islice(entries, len(group))) for group in of_words]


def _fits(upper: Line, lower: Line) -> dict[int, Groups]:
    """The groups for each way of counting in which all start right under their entries."""
    fits = {}
    for way, (above, below) in enumerate(zip(upper.columns, lower.columns, strict=True)):
        groups: Groups = [[] for _ in upper.entries]
        for entry, column in zip(lower.entries, below, strict=False):
            place = bisect_right(above, column) - 1
            if place < 0 or not (groups[place] or above[place] == column):
                break
            groups[place].append(entry)
        else:
            fits[way] = groups
    return {way: groups for way, groups in fits.items() if any(groups)}


def _fullest(groupings: Iterable[Groups]) -> Groups | None:
    return max(groupings, key=lambda groups: sum(map(bool, groups)), default=None)


def _by_sign(entries: Sequence[str]) -> Iterator[list[str]]:
    """
    >>> list(_by_sign(["wa-", "tu", "lia", "=je"]))
    [['wa-', 'tu'], ['lia', '=je']]
    """
    group: list[str] = []
    for entry in entries:
        if group and group[-1][-1] not in BOUNDARIES and entry[0] not in BOUNDARIES:
            yield group
            group = []
        group.append(entry)
    if group:
        yield group
