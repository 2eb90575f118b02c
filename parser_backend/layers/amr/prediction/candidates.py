"""The cores that each span of a sentence may evoke, each with the evidence for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import log1p

from parser_backend.layers.amr.prediction import rules
from parser_backend.layers.amr.prediction.evidence import Evidence, Proposal
from parser_backend.layers.amr.prediction.fragments import NOTHING, Core
from parser_backend.layers.amr.prediction.lexicon import Lexicon, Usage
from parser_backend.layers.amr.prediction.rolesets import propose_rolesets
from parser_backend.model.semantic.inputs import UNKNOWN
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import Span

LONGEST_PHRASE = 6


@dataclass
class Candidate:
    span: Span
    core: Core
    shell: int = UNKNOWN
    """The one that the first evidence speaks for."""
    evidence: dict[Evidence, float] = field(default_factory=dict)


def candidates(syntax: Syntax, lexicon: Lexicon) -> list[Candidate]:
    """Each word can evoke nothing, so some of them always cover the sentence."""
    found: dict[tuple[Span, Core], Candidate] = {}
    for span, core, evidence, shell in _proposals(syntax, lexicon):
        candidate = found.get((span, core))
        if candidate is None:
            candidate = found[span, core] = Candidate(span, core)
        candidate.evidence = evidence | candidate.evidence
        candidate.shell = candidate.shell or shell
    for candidate in found.values():
        candidate.evidence |= _circumstances(candidate, syntax, lexicon)
    return list(found.values())


def _proposals(syntax: Syntax, lexicon: Lexicon) -> Iterator[Proposal]:
    keys = syntax.keys
    yield from rules.propose_listed(syntax, lexicon.labels)
    for start, lemma in enumerate(syntax.lemmas):
        yield Proposal(Span(start, start + 1), NOTHING, {})
        for stop in range(start + 1, min(start + LONGEST_PHRASE, len(keys)) + 1):
            if usages := lexicon.phrases.get(" ".join(keys[start:stop])):
                yield from _from_table(Span(start, stop), usages, _BY_PHRASE)
        yield from _from_table(Span(start, start + 1), lexicon.lemmas.get(lemma, ()), _BY_LEMMA)
    yield from propose_rolesets(syntax, lexicon)
    yield from rules.propose_spellings(syntax)
    yield from rules.propose_literals(syntax)
    yield from rules.propose_names(syntax)


_BY_PHRASE = (Evidence.PHRASE_COUNT, Evidence.PHRASE_SHARE, Evidence.PHRASE_SHELL_SHARE)
_BY_LEMMA = (Evidence.LEMMA_COUNT, Evidence.LEMMA_SHARE, Evidence.LEMMA_SHELL_SHARE)


def _from_table(
    span: Span, usages: Sequence[Usage], kinds: Sequence[Evidence]
) -> Iterator[Proposal]:
    total = sum(usage.times for usage in usages)
    for core, times, shell, shell_times in usages:
        if core != NOTHING or len(span.places) == 1:
            values = (log1p(times) / 2, times / total, shell_times / (times + 1))
            yield Proposal(span, core, dict(zip(kinds, values, strict=True)), shell)


def _circumstances(candidate: Candidate, syntax: Syntax, lexicon: Lexicon) -> dict[Evidence, float]:
    start, stop = candidate.span
    words, keys = syntax.words, syntax.keys
    return {
        Evidence.CONCEPT_COUNT: log1p(lexicon.concepts.get(candidate.core.text, 0)) / 3,
        Evidence.FAMILIAR_WORD: syntax.lemmas[start] in lexicon.lemmas,
        Evidence.LENGTH: log1p(stop - start - 1),
        Evidence.CUTS_BEFORE: start > 0 and words[start].glued and keys[start - 1] not in "([\"'",
        Evidence.CUTS_AFTER: stop < len(words)
        and words[stop].glued
        and keys[stop] not in ".,;:?!)",
    }
