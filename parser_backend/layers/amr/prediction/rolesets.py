"""The rolesets that words may evoke according to PropBank, whether a sembank has them or not."""

from collections.abc import Iterator
from math import log1p

from parser_backend.layers.amr.aligning.concepts import stem
from parser_backend.layers.amr.aligning.cues import NEGATIVE_PREFIXES
from parser_backend.layers.amr.aligning.stemming import stems
from parser_backend.layers.amr.prediction.evidence import Evidence, Proposal
from parser_backend.layers.amr.prediction.fragments import (
    NEGATED,
    POSSIBLE,
    Core,
    Shell,
    nominal,
)
from parser_backend.layers.amr.prediction.lexicon import Lexicon
from parser_backend.model.semantic.inputs import UNKNOWN
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import Span

_LETTERS = {"VERB": "v", "AUX": "v", "NOUN": "n", "PROPN": "n", "ADJ": "j", "ADV": "j"}
_MOST_SENSES = 6
_LONGEST_IDIOM = 3

_AGENT = nominal("person", ":ARG0")
_SUFFIXES = {
    "NOUN": (("er", _AGENT), ("or", _AGENT), ("ness", None), ("ity", None), ("ation", None)),
    "ADJ": (("able", POSSIBLE), ("less", NEGATED), ("ed", None), ("ing", None), ("ive", None)),
    "ADV": (("ly", None), ("ally", None)),
}


def propose_rolesets(syntax: Syntax, lexicon: Lexicon) -> Iterator[Proposal]:
    particles = syntax.dependent_by("compound:prt")
    for start, (lemma, upos) in enumerate(zip(syntax.lemmas, syntax.word_classes, strict=True)):
        word = Span(start, start + 1)
        if upos == "PUNCT":
            continue
        for stop in range(start + 2, min(start + _LONGEST_IDIOM, len(syntax.keys)) + 1):
            idiom = " ".join([lemma, *(key for key in syntax.keys[start + 1 : stop] if key != "-")])
            if syntax.keys[stop - 1] != "-":
                adjoins = {Evidence.WITH_PARTICLE: float(particles.get(start) == stop - 1)}
                yield from _senses(Span(start, stop), idiom, upos, lexicon, adjoins)
        if particles.get(start, 0) > start + 1:
            phrasal = f"{lemma} {syntax.keys[particles[start]]}"
            yield from _senses(word, phrasal, upos, lexicon, {Evidence.WITH_PARTICLE: 1})
        yield from _senses(word, lemma, upos, lexicon, {})
        if lemma not in lexicon.senses:
            yield from _derivations(word, lemma, upos, lexicon)


def _derivations(word: Span, lemma: str, upos: str, lexicon: Lexicon) -> Iterator[Proposal]:
    """For a lemma that PropBank lacks: the rolesets of what it is derived from, or a new one."""
    bases: dict[str, Shell | None] = {}
    for suffix, shell in _SUFFIXES.get(upos, ()):
        if lemma.endswith(suffix) and len(lemma) > len(suffix) + 2:
            bases |= dict.fromkeys(sorted(stems(f"{lemma.removesuffix(suffix)}ed")), shell)
    for prefix in NEGATIVE_PREFIXES if upos in ("ADJ", "ADV") else ():
        if lemma.startswith(prefix) and len(lemma) > len(prefix) + 3:
            base = lemma.removeprefix(prefix)
            bases |= dict.fromkeys(sorted(stems(base)), NEGATED)
            if base in lexicon.concepts:
                number = lexicon.labels.shell_number(NEGATED)
                yield Proposal(word, Core("concept", base), {Evidence.WITH_AFFIX: 1}, number)
    for base, shell in bases.items():
        number = lexicon.labels.shell_number(shell) if shell else UNKNOWN
        for proposal in _senses(word, base, upos, lexicon, {Evidence.WITH_AFFIX: 1}):
            yield proposal._replace(shell=number)
    if upos == "VERB" and lemma.isalpha():
        yield Proposal(word, Core("concept", f"{lemma}-01"), {Evidence.INVENTED_SENSE: 1})


def _senses(
    span: Span, lemma: str, upos: str, lexicon: Lexicon, more: dict[Evidence, float]
) -> Iterator[Proposal]:
    senses = lexicon.senses.get(lemma)
    if not senses:
        return
    letter = _LETTERS.get(upos, "p")
    fitting = sorted(senses, key=lambda sense: letter not in sense.word_classes)[:_MOST_SENSES]
    total = sum(sense.times + 1 for sense in fitting)
    for rank, (concept, word_classes, times, shell) in enumerate(fitting):
        evidence = {
            Evidence.SENSE_COUNT: log1p(times + 1) / 3,
            Evidence.SENSE_SHARE: (times + 1) / total,
            Evidence.FIRST_SENSE: rank == 0,
            Evidence.SAME_WORD_CLASS: letter in word_classes,
            Evidence.SAME_STEM: stem(concept) == lemma,
            Evidence.HAS_VERB: "v" in word_classes,
        }
        yield Proposal(span, Core("concept", concept), evidence | more, shell)
