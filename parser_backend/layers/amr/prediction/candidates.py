"""Candidate concepts for each span of a sentence, with the evidence for each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import lru_cache
from math import log1p
from typing import NamedTuple, TypeAlias

from parser_backend.layers import inflection
from parser_backend.layers.amr import lexical_cues
from parser_backend.layers.amr.concept_graph import stem
from parser_backend.layers.amr.lexical_cues import (
    CUES,
    FUNCTION_WORDS,
    NEGATIVE_PREFIXES,
    PLACES,
    PRONOUNS,
    shared_prefix,
    stems,
)
from parser_backend.layers.amr.prediction.first_pass import CONTINUED, NO_CORE, SPELLED, FirstPass
from parser_backend.layers.amr.prediction.lexicon import (
    ADDRESS,
    KINDS,
    NEGATED,
    NOTHING,
    OPENING,
    POSSIBLE,
    WEEKDAY,
    AmrLabels,
    AmrLexicon,
    ConceptUsage,
    Core,
    Shell,
    date,
    entity,
    nominal,
)
from parser_backend.layers.amr.value import is_number, is_roleset, quote
from parser_backend.model.semantic.heads import UNKNOWN
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan, spaced_groups, without_clitic

# The reasons that speak for a core, whose weights the network learns.


class ConceptEvidence(IntEnum):
    """The kinds of evidence for a candidate concept.

    The numbers index the network's inputs, so a change calls for training again.
    """

    PHRASE_COUNT = 0
    PHRASE_SHARE = auto()
    PHRASE_SHELL_SHARE = auto()
    LEMMA_COUNT = auto()
    LEMMA_SHARE = auto()
    LEMMA_SHELL_SHARE = auto()
    CONCEPT_COUNT = auto()
    FAMILIAR_WORD = auto()

    LENGTH = auto()
    CUTS_BEFORE = auto()
    CUTS_AFTER = auto()

    SENSE_COUNT = auto()
    SENSE_SHARE = auto()
    FIRST_SENSE = auto()
    SAME_WORD_CLASS = auto()
    SAME_STEM = auto()
    HAS_VERB = auto()
    WITH_PARTICLE = auto()
    WITH_AFFIX = auto()
    INVENTED_SENSE = auto()

    LEMMA = auto()
    FORM = auto()
    ADJECTIVE_OF_ADVERB = auto()
    CUE = auto()
    NUMBER = auto()
    WHOLE_LITERAL = auto()
    STRING = auto()

    LISTED = auto()
    """A place, a weekday or a web address, whose shell is beyond doubt."""
    CAPITALS = auto()
    PROPER_NOUNS = auto()
    NAME_BEFORE = auto()
    NAME_AFTER = auto()
    CONSTITUENT = auto()


class ConceptProposal(NamedTuple):
    span: ContentSpan
    core: Core
    evidence: dict[ConceptEvidence, float]
    shell: int = UNKNOWN


_WORD = ContentSpan(0, 1)
"""Stands for the span of a word whose proposals do not depend on its sentence."""


# The rolesets that words may evoke according to PropBank, whether a sembank has them or not.


_LETTERS = {"VERB": "v", "AUX": "v", "NOUN": "n", "PROPN": "n", "ADJ": "j", "ADV": "j"}
_MOST_SENSES = 6
_LONGEST_IDIOM = 3
_MOST_RELATIVES = 2

_DERIVING = re.compile(
    "(|[iut]?(al|ous|an|ic|ical|ary)|a?t?(ion|ive)|ity|ness|y|ish|ern|[ae]n(t|ce)|ment|ful|is[tm]"
    "|[eo]r|ed|ing)(ly|s)?"
)
"""What may follow the letters that a word shares with its relative."""
_AGENT = nominal("person", ":ARG0")
_SUFFIXES = {
    "NOUN": (("er", _AGENT), ("or", _AGENT), ("ness", None), ("ity", None), ("ation", None)),
    "ADJ": (("able", POSSIBLE), ("less", NEGATED), ("ed", None), ("ing", None), ("ive", None)),
    "ADV": (("ly", None), ("ally", None)),
}


def _propose_idioms(
    syntax: Syntax, lexicon: AmrLexicon, silent: Sequence[bool]
) -> Iterator[ConceptProposal]:
    """The rolesets of a word with those after it, or with its particle."""
    keys, particles = syntax.keys, syntax.dependent_by("compound:prt")
    for start, (lemma, upos) in enumerate(zip(syntax.lemmas, syntax.word_classes, strict=True)):
        if upos == "PUNCT" or silent[start] or lemma not in lexicon.idiom_openings:
            continue
        for stop in range(start + 2, min(start + _LONGEST_IDIOM, len(keys)) + 1):
            idiom = " ".join([lemma, *(key for key in keys[start + 1 : stop] if key != "-")])
            if keys[stop - 1] != "-":
                adjoins = {ConceptEvidence.WITH_PARTICLE: float(particles.get(start) == stop - 1)}
                yield from _senses(ContentSpan(start, stop), idiom, upos, lexicon, adjoins)
        if particles.get(start, 0) > start + 1:
            word, phrasal = ContentSpan(start, start + 1), f"{lemma} {keys[particles[start]]}"
            yield from _senses(word, phrasal, upos, lexicon, {ConceptEvidence.WITH_PARTICLE: 1})


def _propose_rolesets(
    key: str, lemma: str, upos: str, lexicon: AmrLexicon
) -> Iterator[ConceptProposal]:
    yield from _senses(_WORD, lemma, upos, lexicon, {})
    others = _other_lemmas(key, lemma, upos, lexicon)
    for other in others:
        yield from _senses(_WORD, other, upos, lexicon, {ConceptEvidence.WITH_AFFIX: 1})
    if lemma not in lexicon.senses and not others:
        yield from _derivations(lemma, upos, lexicon)


def _other_lemmas(key: str, lemma: str, upos: str, lexicon: AmrLexicon) -> list[str]:
    """List what else a word may be a form of, since the lemmatiser errs on rare words."""
    if upos not in _LETTERS or upos == "AUX" or (upos != "VERB" and lemma in lexicon.senses):
        return []
    forms = dict.fromkeys(base for base, classes in inflection.lemmas(key) if "v" in classes)
    return [base for base in forms if base != lemma and base in lexicon.senses]


def _propose_relatives(key: str, lexicon: AmrLexicon) -> Iterator[ConceptProposal]:
    """The concepts that begin like a word: `ecology` for `ecological`."""
    fits = [
        (shared_prefix(key, base), key.startswith(base), concept)
        for base, concept in lexicon.concepts_by_opening.get(key[:OPENING], ())
        if key.startswith(base[:-2]) and _DERIVING.fullmatch(key, shared_prefix(key, base))
    ]
    for *_, concept in sorted(fits, reverse=True)[:_MOST_RELATIVES]:
        yield ConceptProposal(_WORD, Core("concept", concept), {ConceptEvidence.WITH_AFFIX: 1})


def _derivations(lemma: str, upos: str, lexicon: AmrLexicon) -> Iterator[ConceptProposal]:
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
                yield ConceptProposal(
                    _WORD, Core("concept", base), {ConceptEvidence.WITH_AFFIX: 1}, number
                )
    for base, shell in bases.items():
        number = lexicon.labels.shell_number(shell) if shell else UNKNOWN
        for proposal in _senses(_WORD, base, upos, lexicon, {ConceptEvidence.WITH_AFFIX: 1}):
            yield proposal._replace(shell=number)
    if upos == "VERB" and lemma.isalpha():
        yield ConceptProposal(
            _WORD, Core("concept", f"{lemma}-01"), {ConceptEvidence.INVENTED_SENSE: 1}
        )


def _senses(
    span: ContentSpan,
    lemma: str,
    upos: str,
    lexicon: AmrLexicon,
    more: dict[ConceptEvidence, float],
) -> Iterator[ConceptProposal]:
    senses = lexicon.senses.get(lemma)
    if not senses:
        return
    letter = _LETTERS.get(upos, "p")
    fitting = sorted(senses, key=lambda sense: letter not in sense.word_classes)[:_MOST_SENSES]
    total = sum(sense.times + 1 for sense in fitting)
    for rank, (concept, word_classes, times, shell) in enumerate(fitting):
        evidence = {
            ConceptEvidence.SENSE_COUNT: log1p(times + 1) / 3,
            ConceptEvidence.SENSE_SHARE: (times + 1) / total,
            ConceptEvidence.FIRST_SENSE: rank == 0,
            ConceptEvidence.SAME_WORD_CLASS: letter in word_classes,
            ConceptEvidence.SAME_STEM: stem(concept) == lemma,
            ConceptEvidence.HAS_VERB: "v" in word_classes,
        }
        yield ConceptProposal(span, Core("concept", concept), evidence | more, shell)


# The cores that words spell by themselves: their lemmas, numbers, dates and names.


_CONCEPT = re.compile(r"[^\W\d_][^\W_]*(-[^\W\d_]+)*")
_WITHIN_NAMES = {"of", "the", "and", "for", "de", "von", "van", "in", "on", "-", "&", "'s", "."}
_MAY_BE_NAMES = {"PROPN", "NOUN", "X"}
_WEEKDAYS = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
_LIKELY = 0.1
_LONGEST_NAME = 8
_LONGEST_PLACE = 2
_LONGEST_STRING = 3


def _cue_cores() -> dict[str, list[Core]]:
    cores = {form: [Core("concept", pronoun)] for form, pronoun in PRONOUNS.items()}
    for label, phrases in CUES.items():
        core = Core("concept" if label[0].isalpha() else "constant", label)
        for word in (phrase[0] for phrase in phrases if len(phrase) == 1):
            cores.setdefault(word, []).append(core)
    return cores


_CUE_CORES = _cue_cores()

_FIXED_EXPRESSIONS = """
a-few a-little after-all all-over all-right and-so-on as-if as-long-as as-of as-well at-all at-first
at-last at-least at-most at-once by-far even-if in-fact in-front-of kind-of less-than let-alone
more-than next-to no-longer no-one of-course so-far sort-of up-to
"""
_FIXED = frozenset(_FIXED_EXPRESSIONS.split())
_FIXED_OPENINGS = {concept.partition("-")[0] for concept in _FIXED}


def _propose_spellings(
    key: str, lemma: str, upos: str, lexicon: AmrLexicon
) -> Iterator[ConceptProposal]:
    """Concepts that are spelled like a word, or that a word of a closed class stands for."""
    for core in _CUE_CORES.get(key) or _CUE_CORES.get(without_clitic(key), []):
        yield ConceptProposal(_WORD, core, {ConceptEvidence.CUE: 1})
    if key.endswith("n't"):
        yield ConceptProposal(_WORD, Core("constant", "-"), {ConceptEvidence.CUE: 1})
    spellings = [(lemma, ConceptEvidence.LEMMA), (key, ConceptEvidence.FORM)]
    if upos == "NOUN" and lemma not in lexicon.concepts:
        known = (base for base, _ in inflection.lemmas(key) if base in lexicon.concepts)
        spellings += [(base, ConceptEvidence.LEMMA) for base in known if base != key]
    if upos == "ADV" and key.endswith("ly"):
        adjective = re.sub("ily$", "y", re.sub("bly$", "ble", key)).removesuffix("ly")
        if adjective not in lexicon.lemmas:
            adjective = re.sub("(?<=[^g]ic)al$", "", adjective)
        spellings.append((adjective, ConceptEvidence.ADJECTIVE_OF_ADVERB))
    for spelling, kind in () if key in FUNCTION_WORDS else spellings:
        if _CONCEPT.fullmatch(spelling):
            yield ConceptProposal(_WORD, Core("concept", spelling), {kind: 1})


def _propose_compounds(syntax: Syntax) -> Iterator[ConceptProposal]:
    """Concepts that several words spell: fixed expressions, and words joined by a hyphen."""
    keys = syntax.keys
    for start, key in enumerate(keys):
        for stop in (start + 2, start + 3) if key in _FIXED_OPENINGS else ():
            if stop <= len(keys) and (fixed := "-".join(keys[start:stop])) in _FIXED:
                evidence = {ConceptEvidence.CUE: 1.0, ConceptEvidence.FORM: 1.0}
                yield ConceptProposal(ContentSpan(start, stop), Core("concept", fixed), evidence)
        if start + 2 < len(keys) and keys[start + 1] == "-" and key not in FUNCTION_WORDS:
            core = Core("concept", f"{key}-{syntax.lemmas[start + 2]}")
            if _CONCEPT.fullmatch(core.text):
                yield ConceptProposal(
                    ContentSpan(start, start + 3), core, {ConceptEvidence.LEMMA: 1}
                )


def _propose_literals(syntax: Syntax) -> Iterator[ConceptProposal]:
    """Numbers, dates, and labels such as `3b`."""
    numbers = [(span, Core("constant", text)) for span, text in lexical_cues.numbers(syntax.keys)]
    dates = [(span, date(fields)) for span, fields in lexical_cues.dates(syntax.keys)]
    for found in (numbers, dates):
        for span, core in found:
            inside = (s != span and s.start <= span.start < span.stop <= s.stop for s, _ in found)
            evidence = {ConceptEvidence.NUMBER: 1.0, ConceptEvidence.WHOLE_LITERAL: not any(inside)}
            yield ConceptProposal(span, core, evidence)
    for start, key in enumerate(syntax.keys):
        for stop in range(start + 1, min(start + _LONGEST_STRING, len(syntax.keys)) + 1):
            if not key[0].isdigit() or (stop > start + 1 and not syntax.words[stop - 1].glued):
                break
            text = "".join(word.form for word in syntax.words[start:stop])
            if text[-1].isalnum() and not is_number(text):
                yield ConceptProposal(
                    ContentSpan(start, stop),
                    Core("constant", quote(text)),
                    {ConceptEvidence.STRING: 1},
                )


def is_address(key: str) -> bool:
    return key.startswith(("http://", "https://", "www."))


def _propose_listed(syntax: Syntax, labels: AmrLabels) -> Iterator[ConceptProposal]:
    """Places, weekdays and web addresses, of which a sembank shows too few to learn them all."""
    forms, listed = [word.form for word in syntax.words], {ConceptEvidence.LISTED: 1.0}
    for start, lemma in enumerate(syntax.lemmas):
        if is_address(syntax.keys[start]):
            core = Core("constant", quote(forms[start]))
            yield ConceptProposal(
                ContentSpan(start, start + 1), core, listed, labels.shell_number(ADDRESS)
            )
        if lemma in _WEEKDAYS:
            core = Core("concept", lemma)
            yield ConceptProposal(
                ContentSpan(start, start + 1), core, listed, labels.shell_number(WEEKDAY)
            )
        for stop in range(start + 1, min(start + _LONGEST_PLACE, len(forms)) + 1):
            if place := PLACES.get(" ".join(forms[start:stop])):
                shell = labels.shell_number(entity(place.kind))
                yield ConceptProposal(
                    ContentSpan(start, stop), Core("name", place.name), listed, shell
                )


def _propose_names(syntax: Syntax, first: FirstPass) -> Iterator[ConceptProposal]:
    """Runs of words that look like a name's, with the little words that join them.

    Without a first pass to rule them out, any noun may be a name.
    """
    words, keys = syntax.words, syntax.keys
    proper = [upos == "PROPN" for upos in syntax.word_classes]
    capital = [word.form != word.form.lower() for word in words]
    named = [
        proper[n] or (capital[n] and (n > 0 or not words[0].form.istitle()))
        for n in range(len(words))
    ]
    predicted = [odds.get("name", 0) + odds.get(CONTINUED + "name", 0) for odds in first.cores]
    for start, upos in enumerate(syntax.word_classes):
        opens = named[start] or predicted[start] or (capital[start] and any(named[1:2]))
        if not (opens or first.cores[start]):
            opens = upos in _MAY_BE_NAMES or keys[start + 1 : start + 2] == ["-"]
        if not opens or keys[start] in PRONOUNS:
            continue
        for stop in range(start + 1, min(start + _LONGEST_NAME, len(words)) + 1):
            last = stop - 1
            is_part = last == start or named[last] or words[last].glued or keys[last].isdigit()
            is_part = is_part or predicted[last] > _LIKELY
            if keys[last] in ",;" or not (is_part or keys[last] in _WITHIN_NAMES):
                break
            can_end = keys[last] not in ("'s", *_WEEKDAYS) and any(map(str.isalnum, keys[last]))
            if is_part and can_end:
                roots = sum(not start <= parent < stop for parent in syntax.parents[start:stop])
                evidence = {
                    ConceptEvidence.CAPITALS: sum(capital[start:stop]) / (stop - start),
                    ConceptEvidence.PROPER_NOUNS: sum(proper[start:stop]) / (stop - start),
                    ConceptEvidence.NAME_BEFORE: start > 0 and named[start - 1],
                    ConceptEvidence.NAME_AFTER: any(named[stop : stop + 1]),
                    ConceptEvidence.CONSTITUENT: roots <= 1,
                }
                name = " ".join(spaced_groups(words[start:stop])).lstrip("@#")
                yield ConceptProposal(ContentSpan(start, stop), Core("name", name), evidence)


def _propose_predicted(
    syntax: Syntax, lexicon: AmrLexicon, first: FirstPass
) -> Iterator[ConceptProposal]:
    """The concepts that the first pass finds likely, whether or not the word has evoked them."""
    for start, (lemma, odds) in enumerate(zip(syntax.lemmas, first.cores, strict=True)):
        for label, probability in odds.items():
            if probability <= _LIKELY / 2 or label in KINDS:
                continue
            concept = lemma + label[1:] if label.startswith(SPELLED) else label
            known = lexicon.arguments if is_roleset(concept) else lexicon.labels.concepts
            if concept in known and concept[0].isalpha():
                yield ConceptProposal(ContentSpan(start, start + 1), Core("concept", concept), {})


LONGEST_PHRASE = 6


@dataclass(slots=True)
class ConceptCandidate:
    span: ContentSpan
    core: Core
    shell: int = UNKNOWN
    """The one that the first evidence speaks for."""
    evidence: dict[ConceptEvidence, float] = field(default_factory=dict)


_Found: TypeAlias = dict[tuple[ContentSpan, Core], ConceptCandidate]


def candidates(
    syntax: Syntax, lexicon: AmrLexicon, first: FirstPass, *, pruned: bool = False
) -> list[ConceptCandidate]:
    """List the concepts that each span may evoke.

    Each word can evoke nothing, so some of them always cover the sentence. If `pruned`, a roleset
    is left out where the first pass rules out its sense, and training never saw the word evoke it.
    """
    keys = syntax.keys
    found: _Found = {}
    silent = [
        key in FUNCTION_WORDS and odds.keys() == {NO_CORE}
        for key, odds in zip(keys, first.cores, strict=True)
    ]
    for start, word in enumerate(
        zip(keys, syntax.lemmas, syntax.word_classes, silent, strict=True)
    ):
        span, odds = ContentSpan(start, start + 1), first.cores[start]
        senses = (
            {label[-2:] for label in (*odds, *first.rolesets[start])} if pruned and odds else None
        )
        for core, shell, evidence, sense in _word_candidates(lexicon, *word):
            if not sense or senses is None or sense in senses:
                found[span, core] = ConceptCandidate(span, core, shell, evidence)
    for proposals in (
        _propose_listed(syntax, lexicon.labels),
        _propose_phrases(syntax, lexicon),
        _propose_idioms(syntax, lexicon, silent),
        _propose_compounds(syntax),
        _propose_literals(syntax),
        _propose_names(syntax, first),
        _propose_predicted(syntax, lexicon, first),
    ):
        _gather(found, proposals, lexicon)
    for place in (place for place, key in enumerate(keys) if is_address(key)):
        for span, core in [each for each in found if place in each[0].places]:
            if core != NOTHING and ConceptEvidence.LISTED not in found[span, core].evidence:
                del found[span, core]
    circumstances = {span: _circumstances(span, syntax, lexicon) for span in dict(found.keys())}
    for candidate in found.values():
        candidate.evidence = candidate.evidence | circumstances[candidate.span]
    return list(found.values())


@lru_cache(maxsize=10_000)
def _word_candidates(
    lexicon: AmrLexicon, key: str, lemma: str, upos: str, is_silent: bool
) -> list[tuple[Core, int, dict[ConceptEvidence, float], str]]:
    """List what a word may evoke in any sentence. A roleset that it never did has its sense."""
    found: _Found = {}
    _gather(found, [ConceptProposal(_WORD, NOTHING, {})], lexicon)
    _gather(found, _from_table(_WORD, lexicon.phrases.get(key, ()), _BY_PHRASE), lexicon)
    _gather(found, _from_table(_WORD, lexicon.lemmas.get(lemma, ()), _BY_LEMMA), lexicon)
    seen = {core for _, core in found}
    if upos != "PUNCT" and not is_silent:
        _gather(found, _propose_rolesets(key, lemma, upos, lexicon), lexicon)
    if upos in ("NOUN", "ADJ", "ADV") and not (lemma in lexicon.lemmas or lemma in lexicon.senses):
        _gather(found, _propose_relatives(key, lexicon), lexicon)
    _gather(found, _propose_spellings(key, lemma, upos, lexicon), lexicon)
    return [
        (core, x.shell, x.evidence, core.text[-2:] * (core not in seen and is_roleset(core.text)))
        for (_, core), x in found.items()
    ]


def _gather(found: _Found, proposals: Iterable[ConceptProposal], lexicon: AmrLexicon) -> None:
    """Add proposals to the candidates. The first shell stands, unless a list settles it."""
    for span, core, evidence, shell in proposals:
        if candidate := found.get((span, core)):
            candidate.evidence = candidate.evidence | evidence
            is_listed = shell and ConceptEvidence.LISTED in evidence
            candidate.shell = shell if is_listed else candidate.shell or shell
        else:
            count = {ConceptEvidence.CONCEPT_COUNT: log1p(lexicon.concepts.get(core.text, 0)) / 3}
            found[span, core] = ConceptCandidate(span, core, shell, evidence | count)


def _propose_phrases(syntax: Syntax, lexicon: AmrLexicon) -> Iterator[ConceptProposal]:
    """What training saw several words evoke together."""
    keys = syntax.keys
    for start, key in enumerate(keys):
        longest = lexicon.phrase_lengths.get(key, 1)
        for stop in range(start + 2, min(start + min(longest, LONGEST_PHRASE), len(keys)) + 1):
            if usages := lexicon.phrases.get(" ".join(keys[start:stop])):
                yield from _from_table(ContentSpan(start, stop), usages, _BY_PHRASE)


_BY_PHRASE = (
    ConceptEvidence.PHRASE_COUNT,
    ConceptEvidence.PHRASE_SHARE,
    ConceptEvidence.PHRASE_SHELL_SHARE,
)
_BY_LEMMA = (
    ConceptEvidence.LEMMA_COUNT,
    ConceptEvidence.LEMMA_SHARE,
    ConceptEvidence.LEMMA_SHELL_SHARE,
)


def _from_table(
    span: ContentSpan, usages: Sequence[ConceptUsage], kinds: Sequence[ConceptEvidence]
) -> Iterator[ConceptProposal]:
    total = sum(usage.times for usage in usages)
    for core, times, shell, shell_times in usages:
        if core != NOTHING or len(span.places) == 1:
            values = (log1p(times) / 2, times / total, shell_times / (times + 1))
            yield ConceptProposal(span, core, dict(zip(kinds, values, strict=True)), shell)


def _circumstances(
    span: ContentSpan, syntax: Syntax, lexicon: AmrLexicon
) -> dict[ConceptEvidence, float]:
    start, stop = span
    words, keys = syntax.words, syntax.keys
    found = {}
    if syntax.lemmas[start] in lexicon.lemmas:
        found[ConceptEvidence.FAMILIAR_WORD] = 1.0
    if stop - start > 1:
        found[ConceptEvidence.LENGTH] = log1p(stop - start - 1)
    if start > 0 and words[start].glued and keys[start - 1] not in "([\"'":
        found[ConceptEvidence.CUTS_BEFORE] = 1.0
    if stop < len(words) and words[stop].glued and keys[stop] not in ".,;:?!)":
        found[ConceptEvidence.CUTS_AFTER] = 1.0
    return found
