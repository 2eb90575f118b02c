"""Scores for frames, and agreement and adjudication on them.

Claims hold character offsets, so they can be compared whatever the tokens. A claim's offsets are
those of the target's pieces and then of the element's, and its label starts with how many of them
are the target's.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from parser_backend.layers.base import Claim, Tally
from parser_backend.layers.frames.value import INVENTORIES, FrameInstance, Frames, Inventory
from parser_backend.layers.offsets import Span, WordOffsets, merged
from parser_backend.lexicons.base import plain_name
from parser_backend.review.referee import Coding, Measure, Overlap, Referee, Statement, contents
from parser_backend.scoring.pairing import token_spans
from parser_backend.sentence import Sentence

Claims = Mapping[str, Collection[Claim]]

_STAGES = ("targets", "frames", "elements")
_EXHAUSTIVE = {"conll12": "propbank"}
"""The formats in which a sentence without instances has none, rather than none annotated yet."""


def used_inventories(value: Frames, sentence: Sentence) -> list[Inventory]:
    """List the inventories in which a sentence has been annotated."""
    used = {instance.inventory for instance in value.instances} | {_EXHAUSTIVE.get(sentence.origin)}
    return [name for name in INVENTORIES if name in used]


def claims(value: Frames, sentence: Sentence) -> dict[str, list[Claim]]:
    """What each metric counts. An inventory that the value does not use has no metrics."""
    placed = zip(sentence.tokens, token_spans([sentence]), strict=True)
    ruler = WordOffsets(Sentence("", tuple(t._replace(start=a, end=b) for t, (a, b) in placed)))
    used = used_inventories(value, sentence)
    found: dict[str, list[Claim]] = {f"{name}_{stage}": [] for name in used for stage in _STAGES}
    for instance in value.instances:
        for stage, claim in _instance_claims(instance, ruler):
            found[f"{instance.inventory}_{stage}"].append(claim)
    return found


def tally(gold: Claims, found: Claims) -> dict[str, Tally]:
    """Count shared claims, in the inventories that the gold standard uses."""
    tallies = {}
    for name in (name for name in INVENTORIES if f"{name}_targets" in gold):
        sides = [[Counter(side.get(f"{name}_{s}", ())) for side in (gold, found)] for s in _STAGES]
        for stage, (ours, theirs) in zip(_STAGES, sides, strict=True):
            tallies[f"{name}_{stage}"] = _tally(ours, theirs)
        for earlier, stage in enumerate(_STAGES[1:]):
            matched = sides[earlier][0] & sides[earlier][1]
            ours, theirs = (
                Counter({claim: n for claim, n in side.items() if _premise(claim) in matched})
                for side in sides[earlier + 1]
            )
            tallies[f"{name}_{stage}_given_{_STAGES[earlier]}"] = _tally(ours, theirs)
    return tallies


def _instance_claims(instance: FrameInstance, ruler: WordOffsets) -> Iterator[tuple[str, Claim]]:
    def offsets(spans: Iterable[Span]) -> tuple[int, ...]:
        return tuple(offset for span in spans for offset in ruler.stretch(span))

    target, is_roleset = offsets(instance.target), instance.inventory == "propbank"
    frame = f"{len(target)}\t{plain_name(instance.frame) if is_roleset else instance.frame}"
    yield "targets", Claim(target, str(len(target)))
    yield "frames", Claim(target, frame)
    for element in instance.elements:
        # FrameNet's files cannot tell one element in two pieces from two elements.
        wholes = [merged(element.spans)] if is_roleset else [(span,) for span in element.spans]
        for spans in filter(None, wholes):
            yield "elements", Claim(target + offsets(spans), f"{frame}\t{element.role}")


def _premise(claim: Claim) -> Claim:
    """The frame that an element belongs to, or the target that a frame does."""
    return Claim(
        claim.words[: int(claim.label.partition("\t")[0])], claim.label.rpartition("\t")[0]
    )


def _tally(gold: Counter[Claim], found: Counter[Claim]) -> Tally:
    return Tally((gold & found).total(), gold.total(), found.total())


# Several people's frames. Where they differ on a target's frame, its elements go with it.


class FramesReferee(Referee[Frames]):
    measures = (
        Measure("frames", "F1 on frames"),
        Measure("targets", "F1 on targets"),
        Measure("elements", "F1 on elements"),
        Measure("frame_alpha", "Alpha on frames", "alpha"),
        Measure("role_alpha", "Alpha on roles", "alpha"),
    )
    aspects = ("frame", "element", "unit")

    def overlaps(self, one: Frames, other: Frames, sentence: Sentence) -> Mapping[str, Overlap]:
        """Score agreement, counting FrameNet's and PropBank's instances together."""
        found = super().overlaps(one, other, sentence)
        overlaps = {}
        for stage in _STAGES:
            parts = (found.get(f"{name}_{stage}", Overlap()) for name in ("framenet", "propbank"))
            overlaps[stage] = Overlap(*map(sum, zip(*parts, strict=True)))
        return overlaps

    def codings(self, value: Frames, sentence: Sentence) -> Mapping[str, Coding]:
        """List frame and role labels for alpha. Roles are compared only within one frame."""
        return {
            "frame_alpha": {(i.inventory, i.target): i.frame for i in value.instances},
            "role_alpha": {
                (instance.target, instance.frame, element.spans): element.role
                for instance in value.instances
                for element in instance.elements
                if element.spans
            },
        }

    def statements(self, values: Sequence[Frames], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(value, WordOffsets(sentence))) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Frames:
        elements, units = contents(statements, "element"), dict(contents(statements, "unit"))

        def filled(evoked: tuple[FrameInstance, int]) -> FrameInstance:
            own = tuple(element for owner, element in elements if owner == evoked)
            return replace(evoked[0], unit=units.get(evoked, ""), elements=own)

        return Frames(tuple(map(filled, contents(statements, "frame"))))


def _statements(value: Frames, ruler: WordOffsets) -> Iterator[Statement]:
    seen: list[FrameInstance] = []
    for instance in value.instances:
        bare, target = FrameInstance(instance.target, instance.frame), ruler.text(instance.target)
        evoked = bare, seen.count(bare)
        seen.append(bare)
        says = f"{target} = {instance.frame}"
        places = [(instance.inventory, word) for word in instance.words]
        frame = Statement("frame", evoked, says, instance.frame, instance.words, places)
        yield frame
        if unit := instance.unit:
            yield Statement("unit", (evoked, unit), unit, unit, instance.words, [evoked], [frame])
        for element in instance.elements:
            role, words = element.role, element.words or instance.words
            says = f"{role} of {target}: {element.null or ruler.text(element.spans)}"
            topics: list[Hashable] = [(evoked, part) for part in (role, *element.words)]
            yield Statement("element", (evoked, element), says, role, words, topics, [frame])
