"""What annotated sentences add to the lexicons: counts of use, and new frames, roles and units."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from parser_backend.layers.frames.prediction.knowledge import Knowledge
from parser_backend.layers.frames.prediction.lexicon import (
    LIGHT_VERB,
    RELATIVE,
    UNLISTED,
    Dictionary,
    Repertoire,
    Usage,
    Use,
)
from parser_backend.layers.frames.prediction.targets import Target, places_of, words_and_phrases
from parser_backend.layers.frames.prediction.valence import ValenceCounts, realisations
from parser_backend.layers.frames.value import INVENTORIES, FrameInstance, Inventory
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole, plain_name
from parser_backend.training.tasks.frames.sentences import ParsedSentence


class Occurrence(NamedTuple):
    """A word or a phrase in a sentence. `entry` is blank where it is no target."""

    lemma: str
    word_class: str
    entry: str
    is_possible: bool
    realisations: tuple[str, ...] = ()


def occurrences(
    sentence: ParsedSentence, dictionary: Dictionary, repertoire: Repertoire
) -> Iterator[Occurrence]:
    """List a sentence's targets, and if it is exhaustive its other words and phrases too."""
    syntax = sentence.syntax
    evoked = {places_of(instance, syntax): instance for instance in sentence.instances}
    for places, instance in evoked.items():
        lemma, _, word_class = Target.at(places, syntax, dictionary).headword
        is_counted = instance.inventory == "framenet" and sentence.has_elements
        roles = tuple(realisations(instance)) if is_counted else ()
        yield Occurrence(lemma, word_class, _entry_name(instance, repertoire), True, roles)
    for target in words_and_phrases(syntax, dictionary) if sentence.exhaustive else ():
        if target.places not in evoked:
            lemma, _, word_class = target.headword
            yield Occurrence(lemma, word_class, "", target.is_possible)


def _entry_name(instance: FrameInstance, repertoire: Repertoire) -> str:
    if entry := repertoire.number(instance.frame):
        return repertoire.entries[entry].name
    return plain_name(instance.frame) if instance.frame.endswith(LIGHT_VERB) else ""


def added_usage(old: Usage, seen: Sequence[Occurrence]) -> Usage:
    """Add to the counts of use. A lemma that can never be a target needs none."""
    wanted = {each.lemma for each in seen if each.is_possible} | old.keys()
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (lemma, word_class, entry), times in Counter(each[:3] for each in seen).items():
        if lemma in wanted:
            counts[lemma, word_class][entry] = times
    usage = dict(old)
    for (lemma, word_class), entries in sorted(counts.items()):
        use = Use(entries.total(), {name: times for name, times in entries.most_common() if name})
        known = usage.get(lemma, {})
        usage[lemma] = {**known, word_class: Use.total([use, known.get(word_class, Use(0, {}))])}
    return usage


def added_valence(old: ValenceCounts, seen: Iterable[Occurrence]) -> ValenceCounts:
    counts = {frame: {x: Counter(tally) for x, tally in by.items()} for frame, by in old.items()}
    for each in seen:
        if each.entry and each.realisations:
            by_lemma = counts.setdefault(each.entry, {})
            by_lemma.setdefault(each.lemma, Counter()).update(each.realisations)
    return {frame: {x: dict(tally) for x, tally in by.items()} for frame, by in counts.items()}


def extended_repertoire(
    old: Knowledge, sentences: Mapping[Inventory, Sequence[ParsedSentence]]
) -> Repertoire:
    """With every frame, role and evoking word that the sentences show."""
    return Repertoire(
        {
            name: _extended(old.repertoire.lexicons[name], sentences[name], old.dictionaries[name])
            for name in INVENTORIES
        }
    )


def novelties(
    old: Repertoire, sentences: Mapping[Inventory, Sequence[ParsedSentence]]
) -> Iterator[tuple[str, ...]]:
    """Each use of a new frame or roleset, or of a new role in a known one."""
    for instance in (x for some in sentences.values() for each in some for x in each.instances):
        entry = old.number(instance.frame)
        if entry is None or entry == UNLISTED:
            yield (instance.frame,)
        else:
            roles = (each.role.removeprefix(RELATIVE) for each in instance.elements)
            yield from ((instance.frame, x) for x in roles if x not in old.role_set(entry).names)


def _extended(
    lexicon: Lexicon, sentences: Sequence[ParsedSentence], dictionary: Dictionary
) -> Lexicon:
    changed: dict[str, Entry] = {}
    is_roleset = dictionary.inventory == "propbank"
    for syntax, instances in ((each.syntax, each.instances) for each in sentences):
        for instance in instances:
            name = plain_name(instance.frame) if is_roleset else instance.frame
            entry = changed.get(name) or lexicon.entries.get(name) or Entry(name, "")
            headword = Target.at(places_of(instance, syntax), syntax, dictionary).headword
            unit = instance.unit or f"{headword.lemma.replace('-', ' ')}.{headword.part_of_speech}"
            used = dict.fromkeys(each.role.removeprefix(RELATIVE) for each in instance.elements)
            known = {role.name for role in entry.roles}
            # PropBank's modifiers belong to no one roleset.
            new = (x for x in used if x not in known and (x[3:].isdecimal() or not is_roleset))
            changed[name] = entry._replace(
                lemmas=tuple(dict.fromkeys([*entry.lemmas, plain_name(headword.lemma)])),
                units=entry.units if is_roleset else tuple(dict.fromkeys([*entry.units, unit])),
                roles=(*entry.roles, *(LexiconRole(role, "") for role in new)),
            )
    return lexicon.extended(changed.values(), ())
