"""The notation of span layers, and carrying their groups over a change of tokens.

Each group has a line. Words are named as in the frames layer.

New York = LOC
gave + up = v.social    // a group with a gap
= French                // a label of the whole sentence
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from parser_backend.layers.base import Carried, Mention, Reading
from parser_backend.layers.gfl.spelling import listed, quoted
from parser_backend.layers.offsets import spans_of, words_of
from parser_backend.layers.phrases import (
    EQUALS,
    Lexeme,
    Line,
    PhraseError,
    Phrases,
    read_name,
    spell_name,
)
from parser_backend.layers.spans.value import LABEL, Group, Groups, identified, ordered, phrase
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation


def _moved(group: Group, change: Retokenisation) -> Group | None:
    """Move a group onto changed tokens. None if all its words have left for another sentence."""
    new = group.over(word for old in group.words for word in change.images[old])
    return new if new.words or not group.words else None


def carry(value: Groups, change: Retokenisation, fewest_words: int) -> Carried[Groups]:
    """Move groups onto changed tokens.

    A group grows to whole words. One that shrinks to fewer than `fewest_words` is removed.
    """
    groups, choices = [], []
    for old in value:
        if not (new := _moved(old, change)):
            continue
        name = f"{phrase(old, change.old)} ({old.label})"
        if len(new.words) < min(fewest_words, len(old.words)):
            choices.append(f"{name} was removed, since only one word is left of it")
            continue
        groups.append(new)
        sources = {source for word in new.words for source in change.sources(word)}
        if not sources.issuperset(old.words):
            choices.append(f"{name} lost the words that are now in another sentence")
        elif len(sources) > len(old.words):
            choices.append(f"{name} now takes in all of {phrase(new, change.new)}")
    return Carried(ordered(groups), tuple(choices))


def join(first: Groups, second: Groups, offset: int) -> Carried[Groups]:
    """Combine two sentences' groups. `offset` is the number of the first sentence's words."""
    joined = ordered([*first, *(g.over(word + offset for word in g.words) for g in second)])
    labels = [quoted(group.label) for group in joined if not group.words]
    both = f"the sentence has the labels of both its halves: {listed(labels)}"
    return Carried(joined, (both,) if len(labels) > 1 else ())


class GroupLine(NamedTuple):
    """A group, and where a text gives its words and its label."""

    group: Group
    words_at: tuple[Place, ...]
    label_at: Place | None = None


def reading(entries: Sequence[GroupLine], problems: Sequence[Problem]) -> Reading[Groups]:
    value = ordered(entry.group for entry in entries)
    nodes = {group: node for node, group in identified(value).items()}
    mentions = []
    for group, words_at, label_at in entries:
        mentions += [Mention(place, nodes[group]) for place in words_at]
        mentions += [Mention(label_at, nodes[group], LABEL)] if label_at else []
    return Reading(None if problems else value, tuple(problems), tuple(mentions))


def read_lines(
    lines: Iterable[Line], phrases: Phrases, wordless: bool = False
) -> tuple[list[GroupLine], list[Problem]]:
    """Read a group from each line. `wordless` allows labels of the whole sentence."""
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
    """Change readable lines minimally, so that they say `wanted` of the new sentence."""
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


def _read_line(line: Line, phrases: Phrases, wordless: bool) -> GroupLine:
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
    return GroupLine(group, (phrase.place,), label.place)


def _moved_group(line: Line, phrases: Phrases, change: Retokenisation) -> Group | None:
    return _moved(_read_line(line, phrases, True).group, change) if _says_something(line) else None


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
