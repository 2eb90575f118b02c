"""The notation: the sentence inline, and below it a line for each expression that will not fit.

took_ a _walk and a shower
took + shower = LVC.full
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from parser_backend.layers.base import Reading
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.mwe.value import (
    STRONG,
    MweLink,
    fitting_strong_first,
    from_links,
    is_weak,
    to_links,
)
from parser_backend.layers.phrases import (
    Lexeme,
    Line,
    Phrases,
    labelling_lines,
    read_name,
    spell_name,
)
from parser_backend.layers.spans.notation import (
    GroupLine,
    read_lines,
    reading,
    revise_lines,
    write_line,
)
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

# A sentence on one line, with `_` for strong links and `~` for weak ones.
#
# They picked_ the ice_cream _up|VPC.semi , highly~recommended
#
# A sign at the end of a word opens a gap, and one at the start closes it. A label follows `|`,
# after a word on its own or the last word of a strong expression. `\` makes any of these part of a
# word.


_NAME = r"(?:\\[_~|\\]|[^_~|])++"
_WORD = re.compile(rf"(?P<sign>[_~]?)(?P<form>{_NAME})(?:\|(?P<label>{_NAME}))?")
_LINKED_WORDS = re.compile(rf"(?:[_~]?{_NAME}(?:\|{_NAME})?(?=[_~]|\Z))++(?P<opening>[_~]?)")
# What makes no sense as links is one word, such as `~`, `^__^` or `:|`.
_ODD_WORD = re.compile(r"(?P<sign>)(?P<form>.+?)(?:\|(?P<label>\w[^_~|]*))?\Z")


class InlineWord(NamedTuple):
    form: str
    label: str
    form_at: Lexeme
    label_at: Lexeme | None


class Inline:
    """A parsed line of inline MWE notation. An unpaired sign is a problem, and links nothing.

    >>> inline = Inline("gave_ it _up|VPC.full")
    >>> inline.forms, inline.expressions
    (('gave', 'it', 'up'), (Group(words=(0, 2), label='VPC.full'),))
    """

    def __init__(self, text: str, line: int = 0, start: int = 0) -> None:
        """Parse `text`, which stands at `line` and `start`, both counted from 0."""
        self.words: list[InlineWord] = []
        self.links: dict[int, MweLink] = {}
        self.problems: list[Problem] = []
        self._open: list[tuple[int, Lexeme]] = []
        for piece in re.finditer(r"\S+", text):
            self._read_piece(Lexeme(piece[0], line, start + piece.start()))
        self._abandon_gaps(0)

    @property
    def forms(self) -> tuple[str, ...]:
        return tuple(word.form for word in self.words)

    @property
    def labelled(self) -> Groups:
        """Each label, with the word or the strong expression that it belongs to."""
        strong = (group.words for group in from_links(self.links) if not is_weak(group))
        units = {word: words for words in strong for word in words}
        labels = enumerate(word.label for word in self.words)
        return ordered(Group(units.get(n, (n,)), label) for n, label in labels if label)

    @property
    def expressions(self) -> Groups:
        """The line's expressions, with their labels as categories."""
        labelled = self.labelled
        named = {group.words for group in labelled}
        return ordered([*labelled, *(g for g in from_links(self.links) if g.words not in named)])

    def _read_piece(self, piece: Lexeme) -> None:
        linked = _LINKED_WORDS.fullmatch(piece.text)
        for match in (_WORD if linked else _ODD_WORD).finditer(piece.text):
            if match["sign"] and match.start():
                self.links[len(self.words)] = MweLink(len(self.words) - 1, match["sign"])
            elif match["sign"]:
                self._close_gap(_part(piece, match, "sign"))
            form, label = _unescape(match["form"]), _unescape(match["label"] or "")
            label_at = _part(piece, match, "label") if label else None
            self.words.append(InlineWord(form, label, _part(piece, match, "form"), label_at))
        if linked and linked["opening"]:
            self._open.append((len(self.words) - 1, _part(piece, linked, "opening")))

    def _close_gap(self, sign: Lexeme) -> None:
        depths = [n for n, (_, opening) in enumerate(self._open) if opening.text == sign.text]
        if depths:
            self._abandon_gaps(depths[-1] + 1)
            self.links[len(self.words)] = MweLink(self._open.pop()[0], sign.text)
        else:
            self._report(sign, f"closes a gap that no earlier `word{sign.text}` opens")

    def _abandon_gaps(self, depth: int) -> None:
        for _, sign in self._open[depth:]:
            self._report(sign, f"opens a gap that no later `{sign.text}word` closes")
        del self._open[depth:]

    def _report(self, sign: Lexeme, fault: str) -> None:
        self.problems.append(
            Problem("error", f"this `{sign.text}` {fault}", sign.place, fixes=("",))
        )


def write_inline(forms: Sequence[str], value: Groups, labels: Mapping[int, str]) -> str:
    """Write the sentence with its links inline, and `labels` after the words of those numbers.

    `value` must be `inlinable`.
    """
    links = to_links(value)
    openings = {link.earlier: link.sign for word, link in links.items() if word > link.earlier + 1}
    text = ""
    for word, form in enumerate(forms):
        earlier, sign = links.get(word, (None, ""))
        text += ("" if earlier == word - 1 else " ") + sign + escape(form)
        text += (f"|{escape(labels[word])}" if labels.get(word) else "") + openings.get(word, "")
    return text.removeprefix(" ")


def _categories(value: Groups) -> dict[int, str]:
    """The labels that links do not tell, by the word after which each is written."""
    return {
        group.words[-1]: group.label
        for group in value
        if len(group.words) == 1 or not (is_weak(group) or group.label == STRONG)
    }


def inlinable(value: Groups) -> Groups:
    """Keep the expressions that fit on one line: not those that overlap or interleave."""

    def survive(kept: Groups) -> bool:
        forms = "x" * max((group.extent.stop for group in kept), default=0)
        inline = Inline(write_inline(forms, kept, _categories(kept)))
        return not inline.problems and inline.expressions == kept

    return fitting_strong_first(value, survive)


@lru_cache(maxsize=4096)
def escape(name: str) -> str:
    return re.sub(r"[_~|\\]", r"\\\g<0>", spell_name(name))


def _unescape(typed: str) -> str:
    return read_name(re.sub(r"\\([_~|\\])", r"\1", typed))


def _part(piece: Lexeme, match: re.Match[str], name: str) -> Lexeme:
    return Lexeme(match[name], piece.line, piece.start + match.start(name))


_ADVICE = "this line holds the whole sentence, whose words only the token tools change"


def read(text: str, sentence: Sentence) -> Reading[Groups]:
    _, line, below = _cut(text)
    if line is None:
        return Reading(())
    inline = Inline(line.text.removesuffix(line.comment), line.number)
    if mismatch := _mismatch(inline, sentence):
        return Reading(None, (mismatch,))
    entries, problems = read_lines(below, Phrases(sentence))
    return reading([*_entries(inline), *entries], [*inline.problems, *problems])


def write(value: Groups, sentence: Sentence) -> str:
    (inline, rest), phrases = _divided(value, sentence), Phrases(sentence)
    return "\n".join([inline, *(write_line(group, phrases) for group in rest)])


def revise(text: str, wanted: Groups, change: Retokenisation) -> str:
    above, line, below = _cut(text)
    inline, rest = _divided(wanted, change.new)
    comments = [each.text for each in above if each.comment]
    inline += f"  {line.comment}" if line and line.comment else ""
    return "\n".join([*comments, inline, *revise_lines(below, rest, change)])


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
    return write_inline(sentence.words, shown, _categories(shown)), rest


def _entries(inline: Inline) -> Iterator[GroupLine]:
    for group in inline.expressions:
        words = [inline.words[word] for word in group.words]
        labels = (w.label_at.place for w in words if w.label_at and w.label == group.label)
        yield GroupLine(group, tuple(word.form_at.place for word in words), next(labels, None))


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
