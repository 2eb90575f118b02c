"""The notation of relations: a line for each span, and for each arc. Words are named as in frames.

Sony = Organization
formed = Merger Negated Confidence=low
formed -Agent-> Sony
formed -Before-> #closed-7fqa2      // a span of another sentence
it <-Same-> Sony = note=unsure      // a symmetric relation
.. and Ericsson = Organization #Sony-k2b5c    // goes on from an earlier sentence
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.phrases import (
    EQUALS,
    THROUGH,
    Lexeme,
    Line,
    PhraseError,
    Phrases,
    plain_lines,
    read_name,
    spell_name,
)
from parser_backend.layers.relations.value import (
    LABEL,
    Attributes,
    Letters,
    Markable,
    Pieces,
    Relation,
    Relations,
    edges_of,
    feature_of,
    is_name,
    node_ids,
    sorted_attributes,
    unused_name,
)
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

NAMED, NO_LABEL = "#", "_"
ARROW = re.compile(r"(<?)-(\S+)->")

_LIKE_AN_ARROW = re.compile(r"<?-.*>|<-.*-")


class RelationPhrases(Phrases):
    """A word that looks like a sign of this notation is named with its index."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        names = Phrases(self.sentence).names
        return tuple(f"{n}~1" if _is_sign(n) or _is_reference(n) else n for n in names)


def _is_sign(text: str) -> bool:
    return text == EQUALS or bool(ARROW.fullmatch(text))


def _is_reference(text: str) -> bool:
    return text.startswith(NAMED) and is_name(text[1:])


def sign_in(line: Line) -> int | None:
    """The place of a line's `=` or arrow among its lexemes."""
    return next((n for n, lexeme in enumerate(line.words) if _is_sign(lexeme.text)), None)


class _Said(NamedTuple):
    """A line, and the span or the relation that it gives. `mentions` are by name and feature."""

    line: Line
    thing: Markable | Relation
    mentions: Sequence[tuple[Lexeme, str, str | None]]


def read(text: str, sentence: Sentence) -> Reading[Relations]:
    reader = _Reader(RelationPhrases(sentence), Letters(sentence))
    value = reader.read(text)
    ids, mentions = node_ids(value), []
    slots = {r[:3]: e.head_slot for r, e in zip(value.relations, edges_of(value), strict=True)}
    for _, _, said in reader.said:
        mentions += [Mention(lexeme.place, ids[name], feature) for lexeme, name, feature in said]
    for line, thing, _ in reader.said:
        if isinstance(thing, Relation):
            source, label, target = thing[:3]
            ends = (source, label, target) if thing[:3] in slots else (target, label, source)
            arrow = line.words[sign_in(line) or 0]
            mentions.append(Mention(arrow.place, ids[ends[0]], slots[ends]))
    problems = sorted(reader.problems, key=lambda problem: problem.place or ())
    return Reading(None if problems else value, tuple(problems), tuple(mentions))


@dataclass
class _Reader:
    phrases: Phrases
    letters: Letters
    spans: dict[str, Markable] = field(default_factory=dict)
    said: list[_Said] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    _on: defaultdict[Pieces, list[str]] = field(default_factory=lambda: defaultdict(list))

    def read(self, text: str) -> Relations:
        """Spans come first, and of them those with a name, so that the lines' order is free."""

        def turn(line: Line) -> tuple[bool, bool]:
            sign = sign_in(line) or 0
            is_named = any(_is_reference(lexeme.text) for lexeme in line.words[sign:])
            return line.words[sign].text != EQUALS, not is_named

        for line in sorted((line for line in plain_lines(text) if line.words), key=turn):
            try:
                self.said.append(self._line(line))
            except PhraseError as error:
                self.problems.append(error.problem)
        relations = (each.thing for each in self.said if isinstance(each.thing, Relation))
        return Relations.of(self.spans.values(), relations)

    def _line(self, line: Line) -> _Said:
        if (at := sign_in(line)) is None:
            if arrow := next((x for x in line.words if _LIKE_AN_ARROW.fullmatch(x.text)), None):
                raise PhraseError(arrow, "write an arrow as `-label->`, or as `<-label->`")
            advice = "write `words = label` or `words -relation-> words`, with those spaces"
            raise PhraseError(line.covering(line.words), advice)
        before, sign, after = line.words[:at], line.words[at], line.words[at + 1 :]
        if not before or not after:
            wanted = "a label" if sign.text == EQUALS and before else "the words"
            side = "after" if before else "before"
            raise PhraseError(sign, f"give {wanted} {side} {quoted(sign.text)}")
        if sign.text == EQUALS:
            return self._span(line, before, after)
        return self._relation(line, before, sign, after)

    def _span(self, line: Line, words: tuple[Lexeme, ...], after: tuple[Lexeme, ...]) -> _Said:
        continued = words[0].text == THROUGH and len(words) > 1
        pieces = self._pieces(words[continued:])
        label, *rest = after
        names = [lexeme for lexeme in after if lexeme.text.startswith(NAMED)]
        if label in names or EQUALS in label.text:
            raise PhraseError(label, f"give the label first, or `{NO_LABEL}` for none")
        if names[1:] or (names and not _is_reference(names[0].text)):
            raise PhraseError(names[-1], "a span has one name, of letters, digits and hyphens")
        if names and names[0].text[1:] in self.spans:
            raise PhraseError(names[0], f"another span here is named {quoted(names[0].text)}")
        if continued and not names:
            raise PhraseError(words[0], f"name the span that this continues, as `{NAMED}name`")
        said = [lexeme for lexeme in rest if lexeme not in names]
        span = Markable(
            pieces,
            names[0].text[1:] if names else self._new_name(pieces),
            "" if label.text == NO_LABEL else read_name(label.text),
            _attributes(said),
            continued,
        )
        self._add(span)
        features = [(x, span.name, feature_of(_attributes([x])[0][0])) for x in said]
        whole = line.covering(words)
        return _Said(line, span, [(whole, span.name, None), (label, span.name, LABEL), *features])

    def _relation(
        self, line: Line, before: tuple[Lexeme, ...], arrow: Lexeme, after: tuple[Lexeme, ...]
    ) -> _Said:
        stop = next((n for n, x in enumerate(after) if x.text == EQUALS), len(after))
        if not stop or stop == len(after) - 1:
            raise PhraseError(after[stop], f"give the words, then `{EQUALS}`, then attributes")
        source, target = self._end(line, before), self._end(line, after[:stop])
        if source not in self.spans:
            raise PhraseError(before[0], "a relation is written in the sentence of its source")
        both_ways, _, label = arrow.text.removesuffix("->").partition("-")
        attributes = _attributes(after[stop + 1 :])
        relation = Relation(source, read_name(label), target, bool(both_ways), attributes)
        ends = (line.covering(before), source, None), (line.covering(after[:stop]), target, None)
        return _Said(line, relation, ends)

    def _end(self, line: Line, lexemes: tuple[Lexeme, ...]) -> str:
        """The name of a relation's end. Words that are no span become one, without a label."""
        if len(lexemes) == 1 and _is_reference(lexemes[0].text):
            return lexemes[0].text[1:]
        pieces, whole = self._pieces(lexemes), line.covering(lexemes)
        if not self._on[pieces]:
            self._add(Markable(pieces, self._new_name(pieces)))
        if len(names := self._on[pieces]) > 1:
            message = f"several spans are on {quoted(whole.text)}: give the name of one"
            raise PhraseError(whole, message, [NAMED + name for name in names[:5]])
        return names[0]

    def _pieces(self, lexemes: Sequence[Lexeme]) -> Pieces:
        if not (pieces := self.letters.tidied(self.phrases.read(lexemes))):
            raise PhraseError(lexemes[0], "a span needs at least one character")
        return pieces

    def _new_name(self, pieces: Pieces) -> str:
        return unused_name(self.letters.usual_name(pieces), self.spans)

    def _add(self, span: Markable) -> None:
        self.spans[span.name] = span
        self._on[span.pieces].append(span.name)


def _attributes(lexemes: Iterable[Lexeme]) -> Attributes:
    found = []
    for lexeme in lexemes:
        key, equals, value = lexeme.text.partition(EQUALS)
        if not key or (equals and not value):
            raise PhraseError(lexeme, "write an attribute as `name` or `name=value`, with no space")
        found.append((read_name(key), read_name(value)))
    return sorted_attributes(found)


def write(value: Relations, sentence: Sentence) -> str:
    return "\n".join(text for _, text in _lines(value, sentence))


def rewrite(text: str, old: Sentence, value: Relations, sentence: Sentence) -> str:
    """Write `value`, keeping the comments that `text` has of the `old` sentence."""
    commented = [line for line in plain_lines(text) if line.comment]
    if not commented:
        return write(value, sentence)
    reader = _Reader(RelationPhrases(old), Letters(old))
    reader.read(text)
    comments = {_key(thing): line for line, thing, _ in reader.said if line.comment}
    lines, placed = [], set()
    for thing, written in _lines(value, sentence):
        if line := comments.get(_key(thing)):
            placed.add(line.number)
        lines.append(f"{written}  {line.comment}" if line else written)
    return "\n".join([*(line.comment for line in commented if line.number not in placed), *lines])


def _key(thing: Markable | Relation) -> object:
    return thing.name if isinstance(thing, Markable) else frozenset((thing.source, thing.target))


def _lines(value: Relations, sentence: Sentence) -> Iterator[tuple[Markable | Relation, str]]:
    phrases, letters = RelationPhrases(sentence), Letters(sentence)
    on_same_words = Counter(span.pieces for span in value.spans)
    related = {name for each in value.relations for name in (each.source, each.target)}
    ends = {}
    for span in value.spans:
        words, is_alone = phrases.write(span.pieces), on_same_words[span.pieces] == 1
        is_plain = is_alone and not span.continued and span.name == letters.usual_name(span.pieces)
        ends[span.name] = words if is_alone else NAMED + span.name
        if span.label or span.attributes or not is_plain or span.name not in related:
            label = spell_label(span.label) or NO_LABEL
            parts = [words, EQUALS, label, *_written(span.attributes)]
            parts = [THROUGH] * span.continued + parts + [NAMED + span.name] * (not is_plain)
            yield span, " ".join(parts)
    for each in value.relations:
        arrow = f"{'<' * each.symmetric}-{spell_name(each.label)}->"
        parts = [ends[each.source], arrow, ends.get(each.target, NAMED + each.target)]
        yield (
            each,
            " ".join([*parts, *[EQUALS] * bool(each.attributes), *_written(each.attributes)]),
        )


def spell_label(label: str) -> str:
    """Escape a span's label or an attribute's name, which must not look like a sign.

    >>> spell_label("a=b"), spell_label("#1"), spell_label("Place of birth")
    ('a~u003db', '~u00231', 'Place␣of␣birth')
    """
    return re.sub("=|^#|^_$", lambda found: f"~u{ord(found[0]):04x}", spell_name(label))


def _written(attributes: Attributes) -> list[str]:
    return [spell_label(key) + (value and EQUALS + spell_name(value)) for key, value in attributes]
