"""The lines of an `.ann` file, and how their offsets count the text."""

import json
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, product
from typing import Literal, NamedTuple, Self, TypeAlias

import msgspec

from parser_backend.schemes import NOTE, REFERENCE

NAME = "brat"
NOTES = "AnnotatorNotes"

Range: TypeAlias = tuple[int, int]
Kind: TypeAlias = Literal["span", "event", "relation", "equivalence", "attribute"]

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_FIELDS = re.compile(r"(\S+)[ \t]+([^\t]*)(?:\t(.*))?", re.DOTALL)
_OFFSETS = re.compile(
    r"(\S+) +(\d{1,12} +\d{1,12}(?: *; *\d{1,12} +\d{1,12})*)(?: +(.*))?", re.ASCII
)
_VISIBLE = re.compile(r"[^\s\0\ufeff]+")


class Entry(NamedTuple):
    """What a line says.

    `arguments` are roles and ids: an event's first is its trigger, and an attribute's only one is
    what it is said of. Notes and normalisations are attributes. `text` is a span's, or a value.
    """

    kind: Kind
    id: str
    label: str
    arguments: tuple[tuple[str, str], ...] = ()
    ranges: tuple[Range, ...] = ()
    text: str = ""

    @property
    def ids(self) -> list[str]:
        return [id_ for _, id_ in self.arguments]


class LineError(ValueError):
    pass


def lines_of(text: str) -> list[str]:
    """Each with its line break."""
    return _LINE.findall(text)


def visible(text: str) -> str:
    """The text without its white space, which is all that has to be in a sentence."""
    return "".join(_VISIBLE.findall(text))


def spaced(text: str) -> str:
    return " ".join(_VISIBLE.findall(text))


def read_entry(line: str) -> Entry | None:
    r"""Read a line, or return None for a blank one. Raises LineError.

    >>> read_entry("T1\tPlace 0 5;16 23\tNorth America\n")[2:]
    ('Place', (), ((0, 5), (16, 23)), 'North America')
    >>> read_entry("N1\tReference T1 Wikidata:Q49\tNorth America")[2:]
    ('ref', (('', 'T1'),), (), 'Wikidata:Q49 North America')
    """
    if not visible(line):
        return None
    found = _FIELDS.fullmatch(line.replace("\0", "").strip("\ufeff\r\n").lstrip())
    if not found or not found[2].split():
        raise LineError("write an id, a tab, and then the annotation")
    id_, (label, *rest), text = found[1], found[2].split(), spaced(found[3] or "")
    match id_[0]:
        case "T":
            if not (span := _OFFSETS.fullmatch(found[2].strip())):
                raise LineError(f"`{id_}` needs a type and offsets, as in `Person 0 4`")
            pairs = (map(int, pair.split()) for pair in span[2].split(";"))
            ranges = tuple((start, end) for start, end in pairs)
            return Entry("span", id_, label, (), ranges, text or spaced(span[3] or ""))
        case "E":
            (kind, trigger), *arguments = _arguments(id_, [label, *rest])
            return Entry("event", id_, kind, (("", trigger), *arguments))
        case "R" if len(rest) == 2:
            ends = _arguments(id_, rest)
            is_turned = [role for role, _ in ends] == ["Arg2", "Arg1"]
            return Entry("relation", id_, label, tuple(ends[::-1] if is_turned else ends))
        case "*" if rest:
            return Entry("equivalence", id_, label, tuple(("", member) for member in rest))
        case "A" | "M" if rest:
            return Entry("attribute", id_, label, (("", rest[0]),), text=" ".join(rest[1:]) or text)
        case "N" if len(rest) > 1:
            said = " ".join([*rest[1:], text]).strip()
            return Entry("attribute", id_, REFERENCE, (("", rest[0]),), text=said)
        case "#" if len(rest) == 1:
            return Entry("attribute", id_, NOTE, (("", rest[0]),), text=text)
    raise LineError(
        _FORMS.get(id_[0], f"an id starts with T, E, R, A, M, N, # or *, not `{id_[0]}`")
    )


_FORMS = {
    "R": "a relation has a type and two arguments, as in `Origin Arg1:T1 Arg2:T2`",
    "*": "an equivalence has a type and two or more members, as in `Equiv T1 T2`",
    **dict.fromkeys("AM", "an attribute has a name and an annotation, as in `Negation E1`"),
    "N": "a normalisation has an annotation and an entry, as in `Reference T1 Wikidata:Q90`",
    "#": f"a note has a type and an annotation, as in `{NOTES} T1`, then a tab and its text",
}


def _arguments(id_: str, words: Iterable[str]) -> list[tuple[str, str]]:
    pairs = [(word, *word.rpartition(":")[::2]) for word in words]
    for word in (word for word, role, target in pairs if not role or not target):
        raise LineError(f"`{id_}` has `{word[:40]}`, and needs a name, `:` and an id there")
    return [(role, target) for _, role, target in pairs]


class Counting(NamedTuple):
    """How offsets count. brat counts code points, and both halves of CRLF. Other tools may not."""

    unit: str = "utf-32-le"
    returns: bool = True
    mark: bool = True
    """Whether a byte-order mark counts."""

    def width(self, character: str, following: str) -> int:
        is_return = character == "\r" and following == "\n"
        if (is_return and not self.returns) or (character == "\ufeff" and not self.mark):
            return 0
        return len(character.encode(self.unit, "replace")) // _UNIT_SIZES[self.unit]


AS_IN_BRAT = Counting()
_UNIT_SIZES = {"utf-32-le": 4, "utf-16-le": 2, "utf-8": 1}


@dataclass(frozen=True)
class Ruler:
    r"""Converts between a file's offsets and the text's *letters*: its visible characters.

    >>> ruler = Ruler("😀 a\r\nbc", Counting("utf-16-le", returns=False))
    >>> ruler.letters((5, 7)), ruler.offsets((1, 4))
    ((2, 4), [(3, 4), (5, 7)])
    """

    text: str
    counting: Counting = AS_IN_BRAT

    @cached_property
    def _offsets(self) -> Sequence[int]:
        """That of each character, and of the end."""
        if self.counting == AS_IN_BRAT:
            return range(len(self.text) + 1)
        return [0, *accumulate(map(self.counting.width, self.text, [*self.text[1:], ""]))]

    @cached_property
    def places(self) -> list[int]:
        """Where each letter is in the text."""
        return [n for run in _VISIBLE.finditer(self.text) for n in range(*run.span())]

    @property
    def length(self) -> int:
        return self._offsets[-1]

    def quoted(self, ranges: Iterable[Range]) -> str:
        return " ".join(self.text[slice(*self._characters(each))] for each in ranges)

    def spelled(self, ranges: Iterable[Range]) -> str:
        return spaced(self.quoted(ranges))

    def fits(self, entry: Entry) -> bool:
        """Whether a span's offsets are in the text, and lead to the words that it quotes."""
        if any(not start <= end <= self.length for start, end in entry.ranges):
            return False
        spellings = (self.spelled(each) for each in (entry.ranges, sorted(entry.ranges)))
        return not entry.text or visible(entry.text) in map(visible, spellings)

    def letters(self, offsets: Range) -> Range:
        start, end = (bisect_left(self.places, place) for place in self._characters(offsets))
        return start, end

    def offsets(self, letters: Range) -> list[Range]:
        """A fragment for each line that the letters are on, as brat needs them."""
        start, end = self.places[letters[0]], self.places[letters[1] - 1] + 1
        lines = re.compile(r"\S(?:[^\r\n]*\S)?").finditer(self.text, start, end)
        return [(self._offsets[line.start()], self._offsets[line.end()]) for line in lines]

    def _characters(self, offsets: Range) -> Range:
        return bisect_left(self._offsets, offsets[0]), bisect_left(self._offsets, offsets[1])


def fitting_ruler(text: str, spans: Sequence[Entry]) -> Ruler:
    """The way of counting by which most spans lead to the words that they quote, brat's first."""
    best, most = Ruler(text), -1
    for ruler in (Ruler(text, each) for each in _countings(text)):
        if (fitting := sum(map(ruler.fits, spans))) > most:
            best, most = ruler, fitting
        if most == len(spans):
            break
    return best


def _countings(text: str) -> Iterator[Counting]:
    units = list(_UNIT_SIZES)[: 1 if text.isascii() else None]
    returns, marks = ([True, *[False] * (sign in text)] for sign in ("\r\n", "\ufeff"))
    return (Counting(*each) for each in product(units, returns, marks))


class KeptLine(NamedTuple):
    """A line of the `.ann` as it was. `name` is that of the span that it gave, if any.

    One that is not `read` gave nothing to the layer.
    """

    number: int
    text: str
    name: str = ""
    read: bool = True


@dataclass
class Record:
    """What a sentence keeps of its files, so that they can be written as they were.

    `text` is the sentence with the white space before it, or around it at the document's end.
    `files` are the collection's settings, by their paths.
    """

    text: str
    lines: list[KeptLine] = field(default_factory=list)
    counting: Counting = AS_IN_BRAT
    files: dict[str, str] = field(default_factory=dict)

    def packed(self) -> str:
        return json.dumps([self.text, self.lines, self.counting, self.files], ensure_ascii=False)

    @classmethod
    def unpacked(cls, packed: str) -> Self | None:
        """None for a record that this format did not make."""
        shape = tuple[str, list[KeptLine], Counting, dict[str, str]]
        try:
            record = cls(*msgspec.json.decode(packed, type=shape))
        except msgspec.DecodeError:
            return None
        return record if record.counting.unit in _UNIT_SIZES else None
