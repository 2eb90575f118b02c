"""Completion and help at a place in the text, which is usually unfinished."""

from collections.abc import Sequence

from parser_backend.layers.base import Suggestion
from parser_backend.layers.frames.offers import Offers, nulls
from parser_backend.layers.frames.phrases import Phrases
from parser_backend.layers.frames.syntax import FILLS, cut_lines
from parser_backend.layers.phrasing.lexemes import Lexeme, read_name, spell_name
from parser_backend.layers.phrasing.lines import Line
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.phrasing.runs import words_of
from parser_backend.layers.phrasing.typeahead import narrowed
from parser_backend.problem import LINE_BREAK


def complete(
    text: str, offset: int, typed: str, phrases: Phrases, offers: Offers
) -> list[Suggestion]:
    """What can stand in place of `typed`, which ends at `offset`."""
    *above, line = cut_lines(text[: max(offset - len(typed), 0)])
    if line.comment or line.unit:
        return []
    if line.is_target and line.name:
        return narrowed(offers.units(_name(line), _forms(line, phrases)), typed)
    if line.is_target:
        frames = offers.frames(_forms(line, phrases), typed)
        return [frame._replace(value=spell_name(frame.value)) for frame in frames]
    words = [Suggestion(name, "", name) for name in phrases.names]
    if line.sign:
        return narrowed(words if line.words else [*words, *nulls()], typed)
    if line.words or not line.text or not (frame := _frame_above(above)):
        return narrowed(words, typed)
    roles = offers.typed_roles(frame, typed)
    ending = "" if text[offset:].startswith(FILLS) else f"{FILLS} "
    return [role._replace(value=spell_name(role.value) + ending) for role in roles]


def explain(text: str, offset: int, offers: Offers) -> list[Suggestion]:
    *above, start = LINE_BREAK.split(text[: max(offset, 0)])
    lines = cut_lines(text)[: len(above) + 1]
    line, frame = lines[-1], _frame_above(lines)

    def under(lexemes: Sequence[Lexeme]) -> bool:
        return bool(lexemes) and lexemes[0].start <= len(start) <= lexemes[-1].end

    if not frame or not line.name:
        return []
    if line.is_target:
        unit = read_name(*(lexeme.text for lexeme in line.unit)) if under(line.unit) else None
        defined = [s for s in offers.units(frame, ()) if s.value == unit and s.hint]
        return defined or offers.explain_frame(frame)
    null = [s for s in nulls() if under(line.words) and [s.value] == [x.text for x in line.words]]
    return null or offers.explain_role(frame, _name(line))


def _name(line: Line) -> str:
    return read_name(line.name.text) if line.name else ""


def _frame_above(lines: Sequence[Line]) -> str:
    return next((_name(line) for line in reversed(lines) if line.is_target), "")


def _forms(line: Line, phrases: Phrases) -> list[str]:
    try:
        return [phrases.sentence.words[word] for word in words_of(phrases.read(line.words))]
    except PhraseError:
        return [lexeme.text for lexeme in line.words]
