"""The cores that words spell by themselves: their lemmas, numbers, dates and names."""

import re
from collections.abc import Iterator

from parser_backend.layers.amr.aligning import literals
from parser_backend.layers.amr.aligning.cues import CUES, FUNCTION_WORDS, PRONOUNS
from parser_backend.layers.amr.aligning.places import PLACES
from parser_backend.layers.amr.prediction.evidence import Evidence, Proposal
from parser_backend.layers.amr.prediction.fragments import WEEKDAY, Core, date, entity
from parser_backend.layers.amr.prediction.lexicon import Labels
from parser_backend.layers.amr.spelling import is_number, quote
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import Span, spaced_groups, without_clitic

_CONCEPT = re.compile(r"[^\W\d_][^\W_]*(-[^\W\d_]+)*")
_WITHIN_NAMES = {"of", "the", "and", "for", "de", "von", "van", "in", "on", "-", "&", "'s", "."}
_MAY_BE_NAMES = {"PROPN", "NOUN", "X"}
_WEEKDAYS = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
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


def propose_spellings(syntax: Syntax) -> Iterator[Proposal]:
    """Concepts that are spelled like a word, or that a word of a closed class stands for."""
    keys = syntax.keys
    for start, (key, lemma) in enumerate(zip(keys, syntax.lemmas, strict=True)):
        word = Span(start, start + 1)
        for core in _CUE_CORES.get(key) or _CUE_CORES.get(without_clitic(key), []):
            yield Proposal(word, core, {Evidence.CUE: 1})
        if key.endswith("n't"):
            yield Proposal(word, Core("constant", "-"), {Evidence.CUE: 1})
        if key in FUNCTION_WORDS:
            continue
        spellings = [(word, lemma, Evidence.LEMMA), (word, key, Evidence.FORM)]
        if syntax.word_classes[start] == "ADV" and key.endswith("ly"):
            adjective = re.sub("ily$", "y", re.sub("bly$", "ble", key)).removesuffix("ly")
            spellings.append((word, adjective, Evidence.ADJECTIVE_OF_ADVERB))
        if keys[start + 1 : start + 2] == ["-"] and start + 2 < len(keys):
            compound = f"{key}-{syntax.lemmas[start + 2]}"
            spellings.append((Span(start, start + 3), compound, Evidence.LEMMA))
        for span, spelling, evidence in spellings:
            if _CONCEPT.fullmatch(spelling):
                yield Proposal(span, Core("concept", spelling), {evidence: 1})


def propose_literals(syntax: Syntax) -> Iterator[Proposal]:
    """Numbers, dates, and labels such as `3b`."""
    numbers = [(span, Core("constant", text)) for span, text in literals.numbers(syntax.keys)]
    dates = [(span, date(fields)) for span, fields in literals.dates(syntax.keys)]
    for found in (numbers, dates):
        for span, core in found:
            inside = (s != span and s.start <= span.start < span.stop <= s.stop for s, _ in found)
            evidence = {Evidence.NUMBER: 1.0, Evidence.WHOLE_LITERAL: not any(inside)}
            yield Proposal(span, core, evidence)
    for start, key in enumerate(syntax.keys):
        for stop in range(start + 1, min(start + _LONGEST_STRING, len(syntax.keys)) + 1):
            if not key[0].isdigit() or (stop > start + 1 and not syntax.words[stop - 1].glued):
                break
            text = "".join(word.form for word in syntax.words[start:stop])
            if text[-1].isalnum() and not is_number(text):
                yield Proposal(
                    Span(start, stop), Core("constant", quote(text)), {Evidence.STRING: 1}
                )


def propose_listed(syntax: Syntax, labels: Labels) -> Iterator[Proposal]:
    """Places and weekdays, of which a sembank shows too few to learn them all."""
    forms, listed = [word.form for word in syntax.words], {Evidence.LISTED: 1.0}
    for start, lemma in enumerate(syntax.lemmas):
        if lemma in _WEEKDAYS:
            core = Core("concept", lemma)
            yield Proposal(Span(start, start + 1), core, listed, labels.shell_number(WEEKDAY))
        for stop in range(start + 1, min(start + _LONGEST_PLACE, len(forms)) + 1):
            if place := PLACES.get(" ".join(forms[start:stop])):
                shell = labels.shell_number(entity(place.kind))
                yield Proposal(Span(start, stop), Core("name", place.name), listed, shell)


def propose_names(syntax: Syntax) -> Iterator[Proposal]:
    """Any noun, and any run of capitalised words with the little words that join them."""
    words, keys = syntax.words, syntax.keys
    proper = [upos == "PROPN" for upos in syntax.word_classes]
    capital = [word.form != word.form.lower() for word in words]
    named = [
        proper[n] or (capital[n] and (n > 0 or not words[0].form.istitle()))
        for n in range(len(words))
    ]
    for start, upos in enumerate(syntax.word_classes):
        opens = named[start] or upos in _MAY_BE_NAMES or (capital[start] and any(named[1:2]))
        if not (opens or keys[start + 1 : start + 2] == ["-"]) or keys[start] in PRONOUNS:
            continue
        for stop in range(start + 1, min(start + _LONGEST_NAME, len(words)) + 1):
            last = stop - 1
            is_part = last == start or named[last] or words[last].glued or keys[last].isdigit()
            if keys[last] in ",;" or not (is_part or keys[last] in _WITHIN_NAMES):
                break
            can_end = keys[last] not in ("'s", *_WEEKDAYS) and any(map(str.isalnum, keys[last]))
            if is_part and can_end:
                roots = sum(not start <= parent < stop for parent in syntax.parents[start:stop])
                evidence = {
                    Evidence.CAPITALS: sum(capital[start:stop]) / (stop - start),
                    Evidence.PROPER_NOUNS: sum(proper[start:stop]) / (stop - start),
                    Evidence.NAME_BEFORE: start > 0 and named[start - 1],
                    Evidence.NAME_AFTER: any(named[stop : stop + 1]),
                    Evidence.CONSTITUENT: roots <= 1,
                }
                name = " ".join(spaced_groups(words[start:stop])).lstrip("@#")
                yield Proposal(Span(start, stop), Core("name", name), evidence)
