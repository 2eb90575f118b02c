"""A sentence as STREUSLE sees it, which both `conllulex` and `mwe` write.

Each word is in one *unit*: by itself, or in a strong expression. A unit has a lexical category and
perhaps a supersense. The category of a verbal expression is PARSEME's, after `V.`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple, Self

from parser_backend.formats.base import Output
from parser_backend.item import Annotation
from parser_backend.layers.mwe.value import STRENGTHS, STRONG, WEAK, is_weak
from parser_backend.layers.spans.value import Group, Groups, are_apart, fitting, ordered
from parser_backend.layers.ud.value import BLANK, Row
from parser_backend.sentence import Sentence

Words = tuple[int, ...]

LAYERS = ("mwe", "supersenses")
VERBAL = "V."

_BY_UPOS = {"NOUN": "N", "PROPN": "N", "VERB": "V", "ADP": "P", "PART": "ADV"}
_BY_XPOS = {"PRP$": "PRON.POSS", "WP$": "PRON.POSS", "POS": "POSS", "TO": "INF"}
_WITH_SENSE = {"n.": ("N",), "v.": ("V",), "p.": ("P", "PP", "INF.P", "POSS", "PRON.POSS")}


class Unit(NamedTuple):
    words: Words
    category: str = ""
    sense: str = ""

    @property
    def label(self) -> str:
        """
        >>> Unit((0, 1), "V.VID", "v.social").label
        'V.VID-v.social'
        """
        return "-".join(filter(None, (self.category, self.sense)))


class Lexis(NamedTuple):
    """The units in the order of their first words, and the weak expressions."""

    units: Sequence[Unit]
    weak: Sequence[Words]

    @classmethod
    def of(
        cls,
        expressions: Groups,
        senses: Groups,
        syntax: Sequence[Row],
        known: Mapping[Words, str],
        output: Output,
    ) -> Self:
        """`expressions` must be `writable`. `known` has the categories that a file gave."""
        labels = {group.words: group.label for group in expressions if not is_weak(group)}
        inside = {word for words in labels for word in words}
        labels |= {(word,): STRONG for word in range(len(syntax)) if word not in inside}
        by_words = {words: "_".join(label.split()) for words, label in senses if words in labels}
        astray = len(senses) - len(by_words)
        output.left_out.update(["supersenses of neither a lone word nor an expression"] * astray)
        units = []
        for words, label in sorted(labels.items()):
            unit = Unit(words, known.get(words, ""), by_words.get(words, ""))
            is_plain = label == STRONG
            category = _category(unit, syntax) if is_plain else VERBAL + "_".join(label.split())
            units.append(unit._replace(category=category))
        return cls(units, [group.words for group in expressions if is_weak(group)])

    @property
    def values(self) -> dict[str, Groups]:
        """The annotations' values, by layer."""
        strong = (
            Group(words, category.removeprefix(VERBAL) if category.startswith(VERBAL) else STRONG)
            for words, category, _ in self.units
            if len(words) > 1 or category.startswith(VERBAL)
        )
        return {
            "mwe": ordered([*strong, *(Group(words, WEAK) for words in self.weak)]),
            "supersenses": ordered(Group(words, sense) for words, _, sense in self.units if sense),
        }


class Original(NamedTuple):
    """A sentence as its file had it."""

    forms: Sequence[str]
    lexis: Lexis

    def says(self, sentence: Sentence, expressions: Groups, senses: Groups) -> bool:
        values = tuple(self.lexis.values.values())
        return tuple(self.forms) == sentence.words and values == (expressions, senses)


def known_categories(originals: Iterable[Original], sentence: Sentence) -> dict[Words, str]:
    """Those of the units that the sentence still has, by the numbers that their words now have."""
    known = {}
    for forms, lexis in originals:
        blocks = SequenceMatcher(None, forms, sentence.words, False).get_matching_blocks()
        images = {old + n: new + n for old, new, size in blocks for n in range(size)}
        for words, category, _ in lexis.units:
            if all(word in images for word in words):
                known[tuple(images[word] for word in words)] = category
    return known


def lexical_categories(lexis: Lexis) -> Iterator[str]:
    """A name for each category that no layer holds."""
    for unit in lexis.units:
        if unit.category and not unit.category.startswith(VERBAL):
            yield "lexical categories"


def syntax_of(tree: Annotation | None, sentence: Sentence) -> Sequence[Row]:
    rows: Sequence[Row] = tree.value.words if tree and tree.value else ()
    return rows or [Row()] * len(sentence.words)


def values_to_write(mwe: Annotation | None, senses: Annotation | None) -> tuple[Groups, Groups]:
    """The multiword expressions and the supersenses to write.

    Without an annotation of expressions, those that the supersenses imply stand in.
    """
    labelled: Groups = senses.value if senses else ()
    implied = (Group(group.words, STRONG) for group in labelled if len(group.words) > 1)
    return mwe.value if mwe else fitting(implied, are_apart), labelled


def writable(expressions: Groups) -> Groups:
    """The expressions that STREUSLE's columns can hold.

    No word is in two strong expressions, nor in two weak ones.
    """
    whole = [group for group in expressions if len(group.words) > 1 or group.label not in STRENGTHS]
    strong, weak = ([g for g in whole if is_weak(g) == weakness] for weakness in (False, True))
    return ordered([*fitting(strong, are_apart), *fitting(weak, are_apart)])


def count_unfit(expressions: Groups, fit: Groups, output: Output) -> None:
    unfit = len(expressions) - len(fit)
    output.left_out.update(["expressions that overlap, interleave or are one word"] * unfit)


def _category(unit: Unit, syntax: Sequence[Row]) -> str:
    """The one that it came with, if that suits its supersense. Else a guess from its head's tag."""
    guesses = [unit.category, *_guesses(unit.words, syntax)]
    guesses = [guess for guess in guesses if guess and not guess.startswith(VERBAL)]
    if due := _WITH_SENSE.get(unit.sense[:2]):
        return next((guess for guess in guesses if guess in due), due[0])
    return next(iter(guesses), "")


def _guesses(words: Words, syntax: Sequence[Row]) -> Iterable[str]:
    rows = [syntax[word] for word in words]
    head = next((row for row in rows if (row.head or 0) - 1 not in words), rows[0])
    if head.upos != BLANK:
        category = _BY_XPOS.get(head.xpos) or _BY_UPOS.get(head.upos, head.upos)
        yield "PP" if category == "N" and rows[0].upos == "ADP" else category
        yield f"{category}.P"
