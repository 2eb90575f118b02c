"""An ELAN file's tiers, with each annotation in order under its parent."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from parser_backend.formats.interlinear.xml import line_of


@dataclass(eq=False)
class Tier:
    """A tier. `kind` is its name without its speaker's, which is the same for all speakers."""

    name: str
    kind: str
    type: str
    participant: str
    parent: "Tier | None" = None
    spans: list["Span"] = field(default_factory=list)

    def lies_under(self, other: "Tier") -> bool:
        return self.parent is not None and (self.parent is other or self.parent.lies_under(other))


@dataclass(eq=False)
class Span:
    """An annotation. Only one that is aligned with the recording has times, in milliseconds."""

    tier: Tier
    line: int
    value: str
    start: int | None = None
    end: int | None = None
    parent: "Span | None" = None
    children: list["Span"] = field(default_factory=list)

    def below(self) -> Iterator["Span"]:
        """Itself and all that lies under it, with each tier's annotations in order."""
        yield self
        for child in self.children:
            yield from child.below()

    def above(self) -> Iterator["Span"]:
        """Itself and its ancestors, nearest first."""
        yield self
        if self.parent:
            yield from self.parent.above()

    @property
    def times(self) -> tuple[int | None, int | None]:
        """Its own times, or else those of the nearest ancestor that has them."""
        starts, ends = [s.start for s in self.above()], [s.end for s in self.above()]
        start, end = (next((t for t in each if t is not None), None) for each in (starts, ends))
        return start, end


_DEEPEST = 30


def read_tiers(document: Element) -> list[Tier]:
    """The tiers, parents first. An annotation whose parent is missing has none."""
    slots = {
        slot.get("TIME_SLOT_ID", ""): int(value)
        for slot in document.iter("TIME_SLOT")
        if re.fullmatch("[0-9]{1,12}", value := slot.get("TIME_VALUE", "").strip())
    }
    left = document.findall("TIER")
    names = {element.get("TIER_ID") for element in left}
    tiers: dict[str | None, Tier] = {}
    linker = _Linker(slots)
    for depth in range(_DEEPEST, -1, -1):
        waiting = {name for name in names if name not in tiers} if depth else set()
        for element in [each for each in left if each.get("PARENT_REF", "") not in waiting]:
            left.remove(element)
            tier = _tier(element, tiers.get(element.get("PARENT_REF", "")) if depth else None)
            tiers[tier.name] = tier
            linker.fill(tier, element)
    return list(tiers.values())


def _tier(element: Element, parent: Tier | None) -> Tier:
    name, type = element.get("TIER_ID", ""), element.get("LINGUISTIC_TYPE_REF", "")
    participant = element.get("PARTICIPANT", "").strip("* ")
    kind, _, speaker = name.partition("@")
    if prefixed := re.fullmatch(r"(.+?)_((?:phrase|word|morph|\w+(?=-txt-|-gls-))-.*)", kind):
        speaker, kind = speaker or prefixed[1], prefixed[2]
    participant = participant or (parent.participant if parent else "") or speaker
    if participant:
        own = re.escape(participant)
        kind = re.sub(rf"^{own}(?:[-_ .]+|$)|[-_ .]+{own}$| ?\({own}\)$", "", kind)
    return Tier(name, kind or type, type, participant, parent)


@dataclass
class _Linker:
    """Makes each tier's annotations, once those of its parent are made."""

    slots: Mapping[str, int]
    _by_id: dict[str, Span] = field(default_factory=dict)
    _by_start: dict[tuple[Tier, str], Span] = field(default_factory=dict)

    def fill(self, tier: Tier, element: Element) -> None:
        self._add_aligned(tier, element.findall("ANNOTATION/ALIGNABLE_ANNOTATION"))
        references = element.findall("ANNOTATION/REF_ANNOTATION")
        before = {e.get("ANNOTATION_ID", ""): e.get("PREVIOUS_ANNOTATION", "") for e in references}
        for each in sorted(
            references, key=lambda e: len(_chain(e.get("ANNOTATION_ID", ""), before))
        ):
            parent = self._by_id.get(each.get("ANNOTATION_REF", ""))
            self._add(tier, each, parent if parent and parent.tier is tier.parent else None)

    def _add_aligned(self, tier: Tier, elements: Sequence[Element]) -> None:
        """A time subdivision's inner slots may have no time: only their chain gives its order."""
        ends = [(e.get("TIME_SLOT_REF1", ""), e.get("TIME_SLOT_REF2", "")) for e in elements]
        before = {end: start for start, end in ends if end not in self.slots}
        chains = [_chain(start, before) for start, _ in ends]
        parents = [s for s in (tier.parent.spans if tier.parent else ()) if s.start is not None]
        starts = [span.start or 0 for span in parents]
        by_end: dict[str, Span] = {}
        places = [(self.slots.get(chain[-1], 0), len(chain)) for chain in chains]
        for number in sorted(range(len(elements)), key=places.__getitem__):
            start, end = ends[number]
            parent = self._by_start.get((tier.parent, start)) if tier.parent else None
            time = self.slots.get(start)
            if parent is None and time is not None and (place := bisect_right(starts, time)):
                around = parents[place - 1]
                parent = around if around.end is None or time < around.end else None
            if parent is None and time is None and start in by_end:
                parent = by_end[start].parent
            span = by_end[end] = self._by_start[tier, start] = self._add(
                tier, elements[number], parent
            )
            span.start, span.end = time, self.slots.get(end)

    def _add(self, tier: Tier, element: Element, parent: Span | None) -> Span:
        value = " ".join(element.findtext("ANNOTATION_VALUE", "").split())
        span = Span(tier, line_of(element), value, parent=parent)
        self._by_id[element.get("ANNOTATION_ID", "")] = span
        tier.spans.append(span)
        if parent:
            parent.children.append(span)
        return span


def _chain(id: str, before: Mapping[str, str]) -> list[str]:
    """Follow the links back from an id. A cycle is followed once."""
    chain = {id: None}
    while (id := before.get(id, "")) and id not in chain:
        chain[id] = None
    return list(chain)
