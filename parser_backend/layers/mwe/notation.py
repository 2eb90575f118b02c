"""The notation: the sentence inline, and below it a line for each expression that will not fit.

took_ a _walk and a shower
took + shower = LVC.full
"""

from collections.abc import Iterator
from itertools import zip_longest

from parser_backend.layers.base import Reading
from parser_backend.layers.gfl.wording import quoted
from parser_backend.layers.mwe.inline import Inline, categories, escape, inlinable, write_inline
from parser_backend.layers.phrasing.lines import Line, labelling_lines
from parser_backend.layers.phrasing.phrases import Phrases
from parser_backend.layers.spans import listing
from parser_backend.layers.spans.listing import Entry
from parser_backend.layers.spans.value import Groups
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

_ADVICE = "this line holds the whole sentence, whose words only the token tools change"


def read(text: str, sentence: Sentence) -> Reading[Groups]:
    _, line, below = _cut(text)
    if line is None:
        return Reading(())
    inline = Inline(line.text.removesuffix(line.comment), line.number)
    if mismatch := _mismatch(inline, sentence):
        return Reading(None, (mismatch,))
    entries, problems = listing.read_lines(below, Phrases(sentence))
    return listing.reading([*_entries(inline), *entries], [*inline.problems, *problems])


def write(value: Groups, sentence: Sentence) -> str:
    (inline, rest), phrases = _divided(value, sentence), Phrases(sentence)
    return "\n".join([inline, *(listing.write_line(group, phrases) for group in rest)])


def revise(text: str, wanted: Groups, change: Retokenisation) -> str:
    above, line, below = _cut(text)
    inline, rest = _divided(wanted, change.new)
    comments = [each.text for each in above if each.comment]
    inline += f"  {line.comment}" if line and line.comment else ""
    return "\n".join([*comments, inline, *listing.revise_lines(below, rest, change)])


def _cut(text: str) -> tuple[list[Line], Line | None, list[Line]]:
    """The line that holds the sentence, between those above it and those below."""
    lines = labelling_lines(text)
    for number, line in enumerate(lines):
        if line.text.removesuffix(line.comment).strip():
            return lines[:number], line, lines[number + 1 :]
    return lines, None, []


def _divided(value: Groups, sentence: Sentence) -> tuple[str, Groups]:
    """The inline sentence, and the expressions that it has no room for."""
    shown = inlinable(value)
    rest = tuple(group for group in value if group not in shown)
    return write_inline(sentence.words, shown, categories(shown)), rest


def _entries(inline: Inline) -> Iterator[Entry]:
    for group in inline.expressions:
        words = [inline.words[word] for word in group.words]
        labels = (w.label_at.place for w in words if w.label_at and w.label == group.label)
        yield Entry(group, tuple(word.form_at.place for word in words), next(labels, None))


def _mismatch(inline: Inline, sentence: Sentence) -> Problem | None:
    for typed, word in zip_longest(inline.words, sentence.words):
        if typed is None:
            last = inline.words[-1].form_at
            place = Place(last.line + 1, last.end + 1)
            return Problem("error", f"{quoted(word)} is missing: {_ADVICE}", place)
        if typed.form != word:
            due = f"has {quoted(escape(word))} here" if word else "has ended"
            fix = escape(word or "")
            return Problem(
                "error", f"the sentence {due}: {_ADVICE}", typed.form_at.place, fixes=(fix,)
            )
    return None
