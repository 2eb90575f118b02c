"""ELAN's annotation files, `.eaf`.

Each annotation of a tier with the role `text` is a sentence, and all speakers' are read in the
order of time. A sentence gets what lies under it, and what overlaps it on independent tiers.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from parser_backend.formats.base import Format, Roles
from parser_backend.formats.elan.document import Span, Tier, read_tiers
from parser_backend.formats.interlinear import roles as role
from parser_backend.formats.interlinear.alignment import Line, glossed_words
from parser_backend.formats.interlinear.words import (
    MISSING,
    Record,
    Word,
    analysed,
    refuse_writing,
    seconds,
)
from parser_backend.formats.interlinear.xml import has_element, read_xml, unreadable
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import Place, Problem

_ROLES = (role.TEXT, role.WORDS, *role.OF_WORDS, role.TRANSLATION, role.ID)
_ROOT, _UNIT = "ANNOTATION_DOCUMENT", "ANNOTATION"
_NO_BREAK = "\xa0"
"""Keeps an annotation that has spaces one entry of a line."""
_NEAREST = 4

TierRoles = Mapping[Tier, str]


def _roles_in(tiers: Sequence[Tier], source: Source) -> Roles:
    """A role goes to a kind of tier. The user may also name a type of tier, or a single tier."""
    sizes = Counter[str]()
    for tier in tiers:
        sizes[tier.kind] += sum(bool(span.value) for span in tier.spans)
    sizes = +sizes
    for tier in (tier for tier in tiers if tier.kind in sizes):
        for name in (tier.type, tier.name):
            sizes.setdefault(name, 0)
    names, found = role.choose_roles(sizes, _ROLES, source)
    chosen = dict(found)

    def values(name: str | None) -> list[str]:
        return [s.value for tier in _named(tiers, name) for s in tier.spans if s.value]

    # People type the transcription into the tier that ELAN makes for FLEx's phrase numbers.
    ids = values(chosen[role.ID])
    if role.ID not in source.roles and sum(any(map(str.isdigit, id)) for id in ids) < len(ids) / 2:
        chosen[role.ID] = None
    if not source.roles.keys() & {role.TEXT, role.WORDS}:
        if not chosen[role.WORDS] and _are_words(_named(tiers, chosen[role.TEXT])):
            chosen[role.TEXT], chosen[role.WORDS] = None, chosen[role.TEXT]
        under_words = (t for name in role.OF_WORDS for t in _named(tiers, chosen[name]))
        above = (t.parent.kind for t in under_words if t.parent and _are_words([t.parent]))
        unused = (kind for kind in above if kind not in chosen.values())
        chosen[role.WORDS] = chosen[role.WORDS] or next(unused, None)
        free = {t.kind for t in tiers if not t.parent and sizes[t.kind]} - set(chosen.values())
        if not chosen[role.TEXT] and len(free) == 1:
            chosen[role.TEXT] = free.pop()
    return Roles([name for name in names if name], chosen)


def _named(tiers: Iterable[Tier], name: str | None) -> list[Tier]:
    return [t for t in tiers if t.kind == name] or [t for t in tiers if name in (t.name, t.type)]


def _are_words(tiers: Collection[Tier]) -> bool:
    """Whether the tiers divide their parents into single words, as Toolbox's `tx` does in ELAN."""
    spans = [span for tier in tiers for span in tier.spans]
    is_divided = len(spans) > len({span.parent for span in spans}) and all(t.parent for t in tiers)
    return is_divided and sum(" " in span.value for span in spans) < len(spans) / 10


def _tiers_in(root: Element) -> list[Tier]:
    return [tier for document in root.iter(_ROOT) for tier in read_tiers(document)]


def _roles(source: Source) -> Roles:
    return _roles_in(_tiers_in(read_xml(source, _UNIT)[0]), source)


def _read(source: Source) -> Iterator[Item | Problem]:
    root, problems = read_xml(source, _UNIT)
    roles = _roles_in(_tiers_in(root), source)
    if not (roles.chosen[role.TEXT] or roles.chosen[role.WORDS]):
        raise unreadable(source, problems, role.no_text(source, roles))
    for document in root.iter(_ROOT):
        tiers = read_tiers(document)
        by_tier = {t: name for name, kind in roles.chosen.items() for t in _named(tiers, kind)}
        files = [
            e.get("RELATIVE_MEDIA_URL") or e.get("MEDIA_URL")
            for e in document.iter("MEDIA_DESCRIPTOR")
        ]
        left = {span: None for tier in tiers for span in tier.spans if span.value}
        sentences = _sentences(tiers, by_tier)
        is_dialogue = len({sentence.tier for sentence in sentences}) > 1
        for sentence, spans in sentences.items():
            record = _record(sentence, spans, by_tier)
            if record.text or record.words:
                tier, (start, end) = sentence.tier, sentence.times
                record.add("speaker", tier.participant or (tier.name if is_dialogue else ""))
                record.add("start_time", seconds(start))
                record.add("end_time", seconds(end))
                record.add("media", next(filter(None, files), ""))
                yield record.item("elan", source.letters)
                for span in spans:
                    left.pop(span, None)
        yield from _left_out(left)
    yield from problems


def _left_out(spans: Iterable[Span]) -> Iterator[Problem]:
    lines: dict[Tier, list[int]] = {}
    for span in spans:
        lines.setdefault(span.tier, []).append(span.line)
    for tier, found in lines.items():
        message = f"left out of the tier `{tier.name}`: annotations that belong to no sentence"
        yield Problem("warning", f"{message} ({len(found):,})", Place(min(found)))


def _sentences(tiers: Sequence[Tier], roles: TierRoles) -> dict[Span, list[Span]]:
    """The annotations that are sentences, in the order of time, each with all that is about it."""
    texts = [tier for tier in tiers if roles.get(tier) == role.TEXT]
    above_words = {tier.parent or tier for tier in tiers if roles.get(tier) == role.WORDS}
    anchors = texts or [tier for tier in tiers if tier in above_words]
    sentences = sorted((s for tier in anchors for s in tier.spans), key=lambda s: s.times[0] or 0)
    uses = Counter(span for sentence in sentences for span in sentence.above())
    found = {}
    for sentence in sentences:
        own = [span for span in sentence.above() if uses[span] == 1]
        shared = [span for span in sentence.above() if uses[span] > 1]
        found[sentence] = [*shared, *(own[-1] if own else sentence).below()]
    starts = [sentence.times[0] or 0 for sentence in sentences]
    for tier in tiers:
        if not tier.parent and not any(a is tier or a.lies_under(tier) for a in anchors):
            for span in tier.spans:
                place = bisect_left(starts, span.end or 0)
                if best := _most_overlapped(span, sentences[max(0, place - _NEAREST) : place]):
                    found[best] += span.below()
    return found


def _most_overlapped(span: Span, sentences: Iterable[Span]) -> Span | None:
    def overlap(sentence: Span) -> int:
        (start, end), speakers = sentence.times, {span.tier.participant, sentence.tier.participant}
        if len(speakers - {""}) > 1:
            return 0
        return min(end or 0, span.end or 0) - max(start or 0, span.start or 0)

    return max((each for each in sentences if overlap(each) > 0), key=overlap, default=None)


def _record(sentence: Span, spans: Sequence[Span], roles: TierRoles) -> Record:
    def of(name: str, among: Iterable[Span] = spans) -> list[Span]:
        return [span for span in among if roles.get(span.tier) == name]

    record = Record(sentence.line, sentence.value if roles.get(sentence.tier) == role.TEXT else "")
    record.id = next((span.value for span in of(role.ID) if span.value), None)
    record.add("translation", " ".join(span.value for span in of(role.TRANSLATION)))
    words = [word for word in of(role.WORDS) if word.value]
    under_words = {span for word in words for span in word.below()}
    record.words = [_word(word, roles) for word in words]
    loose = {name: [s for s in of(name) if s not in under_words] for name in role.OF_WORDS}
    unfitting: list[str] = []
    if lines := _lines(
        {name: found for name, found in loose.items() if any(s.value for s in found)}
    ):
        forms = " ".join(word.value.replace(" ", _NO_BREAK) for word in words) or record.text
        glossed, unfitting = glossed_words(Line(forms, has_morphemes=False), lines)
        if words:
            pairs = zip(record.words, glossed, strict=True)
            record.words = [replace(own, misc={**new.misc, **own.misc}) for own, new in pairs]
        elif any(word.misc for word in glossed):
            record.words = glossed
    for name in unfitting:
        cause = f"the tier `{loose[name][0].tier.name}` does not line up with the words"
        record.warn(f"{cause}, so it is kept as metadata", loose[name][0].line)
    others: dict[str, list[str]] = {}
    for span in spans:
        if span.tier not in roles or any(span in loose[name] for name in unfitting):
            others.setdefault(span.tier.kind, []).append(span.value)
    for kind, values in others.items():
        record.add(kind, " ".join(value or MISSING for value in values) if any(values) else "")
    return record


def _lines(spans: Mapping[str, Sequence[Span]]) -> dict[str, Line]:
    """Make lines of the tiers that hang from the sentence, and not from its words."""
    morphemes = spans.get(role.MORPHEMES, ())
    lines = {}
    for name, found in spans.items():
        values = [span.value for span in found]
        if len(morphemes) > 1 and all(span.parent in morphemes for span in found):
            values = [" ".join(s.value for s in found if s.parent is each) for each in morphemes]
        is_divided = len(values) > 1
        entries = (v.replace(" ", _NO_BREAK) or MISSING if is_divided else v for v in values)
        lines[name] = Line(" ".join(entries))
    return lines


def _word(word: Span, roles: TierRoles) -> Word:
    def values(name: str, under: Span) -> list[str]:
        return [span.value for span in under.below() if roles.get(span.tier) == name]

    parts = [span for span in word.below() if roles.get(span.tier) == role.MORPHEMES]
    morphemes = [part.value for part in parts]
    glosses = [" ".join(values(role.MORPHEME_GLOSSES, part)) for part in parts]
    if not any(glosses):
        glosses = values(role.MORPHEME_GLOSSES, word)
    gloss = " ".join(values(role.GLOSSES, word)).strip()
    found = analysed(word.value, morphemes, glosses, gloss, values(role.POS, word))
    if word.start is None or word.end is None:
        return found
    return replace(
        found, misc={**found.misc, "AlignBegin": str(word.start), "AlignEnd": str(word.end)}
    )


def _sniff(opening: list[str]) -> float:
    return float(has_element(opening, _ROOT))


FORMAT = Format("elan", "ELAN", ".eaf", (), _sniff, _read, refuse_writing, roles=_roles)
