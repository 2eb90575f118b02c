"""What print adds to a text, and a PDF gives back: page numbers, running heads and hyphens.

A page ends at a form feed, or at a number on a line of its own. A hyphen at the end of a line stays
if the text has the word with a hyphen elsewhere, or if both halves are English words and the whole
is not.
"""

import unicodedata
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeAlias

import regex

from parser_backend.genre import english_words
from parser_backend.tokenising.boundaries import ends_sentence
from parser_backend.tokenising.rules import UNSPACED

Line: TypeAlias = tuple[int, str]

LIGATURE = regex.compile("[\ufb00-\ufb06]")

_SOFT_HYPHEN = "\xad"
_PAGE_NUMBER = regex.compile(r"(?i)[-–— ]*(?:page )?\d{1,4}(?: ?(?:of|/) ?\d{1,4})?[-–— ]*")
_LONGEST_HEAD = 100
_SHORTEST_FULL_LINE = 30
_REACH = 3
"""How many lines on each side of a page break are looked at."""
_PAGES_WITH_A_HEAD = 3
_SHORTEST_PAGE = 10

_BROKEN = regex.compile(r"(?r)(\w*\p{L})[-‐]$")
_REST = regex.compile(r"\w+")
_WORD = regex.compile(r"\p{L}+(?:-\p{L}+)*")
_NO_SPACE = regex.compile(rf"{UNSPACED}\n{UNSPACED}|\w[—/{_SOFT_HYPHEN}]\n|\d[-–]\n\w")
_CONJUNCTIONS = frozenset({"and", "or", "und", "oder", "og", "och", "ja"})
_LINES_TO_LEARN_FROM = 20_000


def runs_over(line: str, following: str) -> bool:
    """Whether a sentence plainly goes on after a gap, such as that between two columns."""
    is_open = len(line) >= _SHORTEST_FULL_LINE and (
        line[-1].isalpha() or line[-1] in f",-{_SOFT_HYPHEN}"
    )
    is_edited = line != line.lower() or following != following.lower() or ends_sentence(following)
    return is_open and is_edited and following.lstrip()[:1].islower() and " " in line


def headers_and_footers(lines: Iterable[Line]) -> dict[int, str]:
    r"""The page numbers and running heads, by their line numbers.

    A page ends at a form feed, or at a number on a line of its own. A line beside that goes if it
    interrupts a sentence, or comes back on other pages.

    >>> lines = ["It was checked at the very end of", "", "12", "", "each week."]
    >>> headers_and_footers(enumerate(lines))
    {2: '12'}
    """
    found: dict[int, str] = {}
    edges: list[tuple[list[Line], list[Line]]] = []
    for before, after, is_sure in _page_breaks(lines):
        near = before + after
        foot, head = _short_lines(reversed(before)), _short_lines(after)
        found |= _interruption(near, len(before), foot, head)
        numbers = [line for line in foot[:1] + head[:2] if _PAGE_NUMBER.fullmatch(line[1])]
        found.update(numbers[:1] if is_sure else ())
        edges.append((_outermost(foot) + _outermost(head), numbers))
    kinds = [{_kind(text) for _, text in short} for short, _ in edges]
    # Left and right pages may have different heads.
    heads = {kind for a, b in zip(kinds, kinds[2:], strict=False) for kind in a & b}
    pages = Counter(chain.from_iterable(kinds))
    heads = {kind for kind in heads if pages[kind] >= _PAGES_WITH_A_HEAD}
    heads = {kind for kind in heads | set(map(_kind, found.values())) if len(kind.split()) > 1}
    for short, numbers in edges:
        if repeated := [line for line in short if _kind(line[1]) in heads]:
            found.update(repeated + numbers[:1])
    return dict(sorted(found.items()))


def _page_breaks(lines: Iterable[Line]) -> Iterator[tuple[list[Line], list[Line], bool]]:
    """The non-empty lines around each page break, and whether a form feed marks it."""
    window: deque[tuple[Line, bool]] = deque(maxlen=2 * _REACH + 1)
    since = _SHORTEST_PAGE
    for entry in chain(_filled(lines), [((0, ""), False)] * _REACH):
        window.append(entry)
        since += 1
        if len(window) <= _REACH:
            continue
        (_, text), is_fed = window[-_REACH - 1]
        is_number = _PAGE_NUMBER.fullmatch(text) and since >= _SHORTEST_PAGE
        since = 0 if _PAGE_NUMBER.fullmatch(text) else since
        if is_fed or (is_number and not any(fed for _, fed in window)):
            near = [line for line, _ in window]
            yield near[: -_REACH - 1], [line for line in near[-_REACH - 1 :] if line[1]], is_fed


def _filled(lines: Iterable[Line]) -> Iterator[tuple[Line, bool]]:
    """The non-empty lines.

    Each with whether a form feed precedes it. An empty line stands for one at the very end.
    """
    is_fed = False
    for number, line in lines:
        is_fed |= "\f" in line[:1]
        if line.strip():
            yield (number, line.strip()), is_fed
            is_fed = False
    if is_fed:
        yield (0, ""), True


def _short_lines(lines: Iterable[Line]) -> list[Line]:
    """The short lines nearest to a page break, which could be a header or a footer."""
    short = []
    for number, text in islice(lines, _REACH):
        is_text = (
            text[0].islower() or text[-1] in ":," or (ends_sentence(text) and text[-2:-1].islower())
        )
        if not _PAGE_NUMBER.fullmatch(text) and (is_text or len(text) > _LONGEST_HEAD):
            break
        short.append((number, text))
    return short


def _outermost(short: list[Line]) -> list[Line]:
    return [line for line in short if not _PAGE_NUMBER.fullmatch(line[1])][:2]


def _interruption(near: list[Line], at: int, foot: list[Line], head: list[Line]) -> dict[int, str]:
    """A page number, and perhaps a head, that stand between two lines of one sentence."""
    end = at + len(head)
    for start in range(at, max(at - len(foot), 1) - 1, -1):
        if start and end < len(near) and runs_over(near[start - 1][1], near[end][1]):
            between = near[start:end]
            texts = [text for _, text in between if not _PAGE_NUMBER.fullmatch(text)]
            # A line of the text itself may begin with a name, but it would be full.
            is_short = all(len(text) < 0.7 * len(near[start - 1][1]) for text in texts)
            if len(texts) <= 1 and len(texts) < len(between):
                return {n: text for n, text in between if is_short or text not in texts}
    return {}


def _kind(line: str) -> str:
    """A running head without its page number."""
    return regex.sub(r"^-?\d+-?\s+|\s+-?\d+-?$", "", line)


class LineJoiner:
    """Joins wrapped lines of the text whose `lines` it is given, and learns its words from them.

    >>> LineJoiner([]).join(["The ﬁrst well-", "known ferry left soon af-", "ter."])
    'The first well-known ferry left soon after.'
    """

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = lines

    def join(self, lines: Sequence[str]) -> str:
        plain = [_without_ligatures(line) for line in lines]
        joined = [self._with_its_end(line, following) for line, following in pairwise(plain)]
        return "".join([*joined, plain[-1]]).replace(_SOFT_HYPHEN, "")

    def _with_its_end(self, line: str, following: str) -> str:
        broken, rest = _BROKEN.search(line[-60:]), _REST.match(following)
        if broken and rest and following.partition(" ")[0] not in _CONJUNCTIONS:
            whole = self._is_one_word(broken[1], rest[0])
            return line[:-1] if whole else line
        return line if _NO_SPACE.search(f"{line[-2:]}\n{following[0]}") else f"{line} "

    def _is_one_word(self, start: str, rest: str) -> bool:
        if not rest[0].islower() and not (start + rest).isupper():
            return False
        start, rest = start.lower(), rest.lower()
        own, english = self._words, english_words()
        if own[start + rest] != own[f"{start}-{rest}"]:
            return own[start + rest] > own[f"{start}-{rest}"]
        if start + rest in english or (start + rest).removesuffix("s") in english:
            return True
        is_ending = f"##{rest}" in english and len(rest) <= 4
        return is_ending or not all(len(half) > 2 and half in english for half in (start, rest))

    @cached_property
    def _words(self) -> Counter[str]:
        lines = (line[:1000].lower() for line in islice(self._lines, _LINES_TO_LEARN_FROM))
        return Counter(word for line in lines for word in _WORD.findall(_without_ligatures(line)))


def _without_ligatures(line: str) -> str:
    return LIGATURE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), line)
