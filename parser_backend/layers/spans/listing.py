"""The notation with a line for each group. Words are named as in the frames layer.

New York = LOC
gave + up = v.social    // a group with a gap
= French                // a label of the whole sentence
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.phrasing.lexemes import Lexeme, read_name, spell_name
from parser_backend.layers.phrasing.lines import EQUALS, Line
from parser_backend.layers.phrasing.phrases import PhraseError, Phrases
from parser_backend.layers.phrasing.runs import spans_of, words_of
from parser_backend.layers.spans.carrying import moved
from parser_backend.layers.spans.graphing import LABEL, identified
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation


class Entry(NamedTuple):
    """A group, and where a text gives its words and its label."""

    group: Group
    words_at: tuple[Place, ...]
    label_at: Place | None = None


def reading(entries: Sequence[Entry], problems: Sequence[Problem]) -> Reading[Groups]:
    value = ordered(entry.group for entry in entries)
    nodes = {group: node for node, group in identified(value).items()}
    mentions = []
    for group, words_at, label_at in entries:
        mentions += [Mention(place, nodes[group]) for place in words_at]
        mentions += [Mention(label_at, nodes[group], LABEL)] if label_at else []
    return Reading(None if problems else value, tuple(problems), tuple(mentions))


def read_lines(
    lines: Iterable[Line], phrases: Phrases, wordless: bool = False
) -> tuple[list[Entry], list[Problem]]:
    """`wordless` allows labels of the whole sentence."""
    entries, problems = [], []
    for line in filter(_says_something, lines):
        try:
            entries.append(_read_line(line, phrases, wordless))
        except PhraseError as error:
            problems.append(error.problem)
    return entries, problems


def write_line(group: Group, phrases: Phrases) -> str:
    return f"{phrases.write(spans_of(group.words))} {EQUALS} {spell_name(group.label)}".lstrip()


def revise_lines(lines: Iterable[Line], wanted: Groups, change: Retokenisation) -> list[str]:
    """Readable lines, changed as little as it takes to say `wanted` of the changed sentence."""
    before, after = Phrases(change.old), Phrases(change.new)
    said = {line: _moved_group(line, before, change) for line in lines}
    unsaid = [group for group in wanted if group not in said.values()]
    revised: list[tuple[Group | None, str]] = []
    for line, group in said.items():
        if group and group not in wanted:
            group = _take_heir(group, unsaid)
        if group:
            revised.append((group, _saying(group, line, after)))
        elif line.comment or not _says_something(line):
            revised.append((None, line.comment if _says_something(line) else line.text))
    while revised and not revised[-1][1].strip():
        revised.pop()
    for new in unsaid:
        later = (n for n, (group, _) in enumerate(revised) if group and group > new)
        revised.insert(next(later, len(revised)), (new, write_line(new, after)))
    return [text for _, text in revised]


def _says_something(line: Line) -> bool:
    return bool(line.words or line.sign)


def _read_line(line: Line, phrases: Phrases, wordless: bool) -> Entry:
    if not line.sign or not line.is_target:
        typed = line.text.removesuffix(line.comment).strip()
        whole = Lexeme(typed, line.number, line.text.index(typed))
        raise PhraseError(whole, f"write the words, then `{EQUALS}` between spaces, then a label")
    if not line.words and not wordless:
        raise PhraseError(line.sign, f"give the words before `{EQUALS}`")
    spans = phrases.read(line.words) if line.words else ()
    phrase = line.covering(line.words) if line.words else line.sign
    if any(span.skip or span.trim for span in spans):
        raise PhraseError(phrase, "only whole words can be labelled here: split the token first")
    if not line.name:
        raise PhraseError(line.sign, f"give a label after `{EQUALS}`")
    label = line.covering((line.name, *line.unit))
    group = Group(words_of(spans), read_name(*label.text.split()))
    return Entry(group, (phrase.place,), label.place)


def _moved_group(line: Line, phrases: Phrases, change: Retokenisation) -> Group | None:
    return moved(_read_line(line, phrases, True).group, change) if _says_something(line) else None


def _take_heir(group: Group, unsaid: list[Group]) -> Group | None:
    """The group that takes over the line of one that is gone, and so its comment."""
    heir = next(filter(group.touches, unsaid), None)
    if heir:
        unsaid.remove(heir)
    return heir


def _saying(group: Group, line: Line, phrases: Phrases) -> str:
    with suppress(PhraseError):
        if _read_line(line, phrases, True).group == group:
            return line.text
    return f"{write_line(group, phrases)}  {line.comment}".rstrip()
