"""A text in the course of a change. What still says the right thing stays as it was typed."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from parser_backend.layers.frames import notation
from parser_backend.layers.frames.notation import INDENT, Outline, Paragraph
from parser_backend.layers.frames.phrases import Phrases
from parser_backend.layers.frames.value import Element, Instance, position
from parser_backend.layers.phrasing.lexemes import Lexeme, spell_name
from parser_backend.layers.phrasing.lines import Line
from parser_backend.layers.phrasing.phrases import PhraseError

T = TypeVar("T")


class Draft:
    """`phrases` are those of the sentence that the text is to be about."""

    def __init__(self, outline: Outline, phrases: Phrases) -> None:
        self._outline, self._phrases = outline, phrases
        self._lines = {line.number: line.text for line in outline.lines}
        self._before: defaultdict[int, list[str]] = defaultdict(list)

    def text(self) -> str:
        lines = []
        for number in range(len(self._outline.lines) + 1):
            lines += self._before[number]
            lines += [self._lines[number]] if number in self._lines else []
        return "\n".join(lines)

    def add_instance(self, instance: Instance) -> None:
        """Before the first instance that is further on in the sentence, and the comments on it."""
        lines = self._outline.lines
        paragraphs = self._outline.paragraphs.values()
        later = [p.head.number for p in paragraphs if position(p.bare) > position(instance)]
        last = max((line.number for line in lines if line.text.strip()), default=-1)
        number = min(later, default=last + 1)
        while later and number and lines[number - 1].text.startswith("//"):
            number -= 1
        if not any(line.text for line in lines):
            self._lines.clear()
        self._before[number] += notation.write_instance(instance, self._phrases)

    def set_instance(self, paragraph: Paragraph, instance: Instance) -> None:
        """Its target, frame and unit."""
        line, changes = paragraph.head, []
        assert line.name
        typed = self._reread(notation.read_target, line)
        if not typed or typed.target != instance.target:
            changes.append((line.covering(line.words), self._phrases.write(instance.target)))
        if (paragraph.bare.frame, paragraph.bare.unit) != (instance.frame, instance.unit):
            changes.append((line.covering((line.name, *line.unit)), notation.write_frame(instance)))
        self._change(line, changes)

    def remove_instance(self, paragraph: Paragraph, keep_comments: bool = True) -> None:
        for line in (paragraph.head, *(line for line, _ in paragraph.rows)):
            self.remove(line if keep_comments else line._replace(comment=""))

    def add_element(self, paragraph: Paragraph, element: Element) -> None:
        """In the order of the sentence, and indented as the others are."""
        order = replace(paragraph.bare, elements=(*paragraph.instance.elements, element)).elements
        rows = paragraph.rows
        earlier = [line for line, other in rows if order.index(other) < order.index(element)]
        indent = rows[0][0].text.removesuffix(rows[0][0].text.lstrip()) if rows else INDENT
        written = indent + notation.write_element(element, self._phrases)
        self._before[[paragraph.head, *earlier][-1].number + 1].append(written)

    def set_element(self, line: Line, element: Element) -> None:
        assert line.name
        typed, changes = self._reread(notation.read_element, line), []
        if not typed or typed.role != element.role:
            changes.append((line.name, spell_name(element.role)))
        if not typed or (typed.spans, typed.null) != (element.spans, element.null):
            filler = element.null or self._phrases.write(element.spans)
            # A word that touches the colon could be taken for part of the role.
            gap = " " * (line.sign is not None and line.sign.end == line.words[0].start)
            changes.append((line.covering(line.words), gap + filler))
        self._change(line, changes)

    def remove(self, line: Line) -> None:
        """A comment on the line stays."""
        if line.comment:
            self._lines[line.number] = line.text.removesuffix(line.text.lstrip()) + line.comment
        else:
            del self._lines[line.number]

    def _reread(self, read: Callable[[Line, Phrases], T], line: Line) -> T | None:
        try:
            return read(line, self._phrases)
        except PhraseError:
            return None

    def _change(self, line: Line, changes: list[tuple[Lexeme, str]]) -> None:
        text = line.text
        for lexeme, written in sorted(changes, key=lambda change: -change[0].start):
            text = text[: lexeme.start] + written + text[lexeme.end :]
        self._lines[line.number] = text
