"""Read and write the notation: a line for each target, and below it one for each element."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from parser_backend.layers import phrases
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.value import NULLS, Element, FrameInstance, Frames, position
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.phrases import (
    EQUALS,
    Lexeme,
    Line,
    PhraseError,
    at_equals,
    plain_lines,
    read_name,
    spell_name,
)
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

# The notation's lines, cut into their parts.
#
# bought = Commerce_buy buy.v     // a target, its frame and its unit
#   Buyer: The .. woman           // an element of the instance above


EVOKES, FILLS = EQUALS, ":"


def cut_lines(text: str) -> list[Line]:
    """Split the notation into lines.

    A line with a `sign` is a target's or an element's, and its `name` the frame or the role.

    >>> [line.name.text for line in cut_lines("left = Departing\\n  Theme: She")]
    ['Departing', 'Theme']
    """
    return [_cut(line) if line.words else line for line in plain_lines(text)]


def _spell_unit(unit: str) -> str:
    parts = unit.split(" ")
    return " ".join(map(spell_name, parts)) if all(parts) else spell_name(unit)


def _cut(line: Line) -> Line:
    first, target = line.words[0], at_equals(line)
    is_indented_role = first.start and first.text.endswith(FILLS)
    return target if target.sign and not is_indented_role else _element(line)


def _element(line: Line) -> Line:
    """Split an element's line at its colon, which may also stand apart or touch the first word."""
    first, *rest = line.words
    if rest and rest[0].text == FILLS and FILLS not in first.text:
        return line._replace(words=tuple(rest[1:]), sign=rest[0], name=first)
    colon = len(first.text) - 1 if first.text.endswith(FILLS) else first.text.find(FILLS)
    if colon < 1:
        return line
    sign = Lexeme(FILLS, line.number, first.start + colon)
    attached = Lexeme(first.text[colon + 1 :], line.number, sign.end)
    words = tuple(word for word in (attached, *rest) if word.text)
    return line._replace(words=words, sign=sign, name=first._replace(text=first.text[:colon]))


class FramePhrases(phrases.Phrases):
    reserved = phrases.Phrases.reserved.union(NULLS)

    def _unknown(self, lexeme: Lexeme) -> PhraseError:
        typed = lexeme.text
        if typed.upper() in NULLS:
            message = f"`{typed.upper()}` stands alone after a role, in capitals"
            return PhraseError(lexeme, message, [typed.upper()] * (typed not in NULLS))
        return super()._unknown(lexeme)


INDENT = "  "

_SHAPES = "write a target as `bought = Commerce_buy`, and an element below it as `Buyer: She`"


@dataclass
class InstanceLines:
    """An instance as it is typed: the line of its target, and the line of each element."""

    head: Line
    bare: FrameInstance
    rows: list[tuple[Line, Element]] = field(default_factory=list)

    @property
    def instance(self) -> FrameInstance:
        return replace(self.bare, elements=tuple(element for _, element in self.rows))


class Outline:
    """Parsed frames notation: its lines, its problems, and each readable instance by id."""

    def __init__(self, text: str, sentence: Sentence) -> None:
        self.lines, self.phrases = cut_lines(text), FramePhrases(sentence)
        self.problems: list[Problem] = []
        found = sorted(self._paragraphs(), key=lambda paragraph: position(paragraph.bare))
        self.value = Frames(tuple(paragraph.instance for paragraph in found))
        self.paragraphs = dict(zip(ids.identified(self.value), found, strict=True))

    def reading(self) -> Reading[Frames]:
        mentions = (m for node, p in self.paragraphs.items() for m in _mentions(node, p))
        return Reading(None if self.problems else self.value, tuple(self.problems), tuple(mentions))

    def _paragraphs(self) -> list[InstanceLines]:
        found: list[InstanceLines] = []
        rows: list[tuple[Line, Element]] | None = None
        for line in self.lines:
            try:
                if line.is_target:
                    rows = []  # The elements below a broken target are still checked.
                    found.append(InstanceLines(line, read_target(line, self.phrases), rows))
                elif line.name and rows is not None:
                    rows.append((line, read_element(line, self.phrases)))
                elif line.name:
                    raise PhraseError(line.name, f"this element has no target above it: {_SHAPES}")
                elif line.words:
                    raise PhraseError(line.covering(line.words), _SHAPES)
            except PhraseError as error:
                self.problems.append(error.problem)
        return found


def read(text: str, sentence: Sentence) -> Reading[Frames]:
    return Outline(text, sentence).reading()


def write(value: Frames, sentence: Sentence) -> str:
    phrases = FramePhrases(sentence)
    return "\n".join(line for i in value.instances for line in write_instance(i, phrases))


def write_instance(instance: FrameInstance, phrases: FramePhrases) -> list[str]:
    head = f"{phrases.write(instance.target)} {EVOKES} {write_frame(instance)}"
    return [head, *(INDENT + write_element(element, phrases) for element in instance.elements)]


def write_frame(instance: FrameInstance) -> str:
    return f"{spell_name(instance.frame)} {_spell_unit(instance.unit)}".rstrip()


def write_element(element: Element, phrases: FramePhrases) -> str:
    return f"{spell_name(element.role)}{FILLS} {element.null or phrases.write(element.spans)}"


def read_target(line: Line, phrases: FramePhrases) -> FrameInstance:
    """Read a target's line as an instance without elements. Raises PhraseError."""
    assert line.sign
    if not line.words:
        raise PhraseError(line.sign, f"give the target's words before `{EVOKES}`")
    try:
        target = phrases.read(line.words)
    except PhraseError as error:
        if len(line.words) == 1 and line.words[0].start and not error.problem.fixes:
            role = line.words[0].text
            message = f"{quoted(role)} is not in the sentence: if it is a role, write `{role}:`"
            raise PhraseError(
                line.covering((*line.words, line.sign)), message, [f"{role}:"]
            ) from error
        raise
    if not line.name:
        raise PhraseError(line.sign, f"name a frame or a roleset after `{EVOKES}`")
    return FrameInstance(target, read_name(line.name.text), read_name(*(x.text for x in line.unit)))


def read_element(line: Line, phrases: FramePhrases) -> Element:
    """Read an element's line. Raises PhraseError."""
    assert line.name
    role = read_name(line.name.text)
    if not line.words:
        raise PhraseError(line.name, f"give the words of {quoted(role)}, or DNI, INI or CNI")
    if len(line.words) == 1 and line.words[0].text in NULLS:
        return Element(role, null=line.words[0].text)
    return Element(role, phrases.read(line.words))


def _mentions(node: str, paragraph: InstanceLines) -> Iterator[Mention]:
    head = paragraph.head
    yield from _line_mentions(head, node, ids.FRAME)
    if head.unit:
        yield Mention(head.covering(head.unit).place, node, "unit")
    links = {link.element: link for link in ids.links(node, paragraph.instance)}
    for line, element in paragraph.rows:
        yield from _line_mentions(line, links[element].filler, links[element].role_feature)


def _line_mentions(line: Line, node: str, feature: str) -> Sequence[Mention]:
    assert line.name
    return Mention(line.covering(line.words).place, node), Mention(line.name.place, node, feature)
